// Package chart draws SVG charts with gonum/plot. A [Chart] is plain data, and points
// that its axes cannot show are left out, so callers need not sift what they measured.
//
// The colours suit light and dark pages alike. The title and the legend are not in the
// SVG but left to the page, where text can wrap.
package chart

import "math"

// A Chart is series of points on two axes.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// An Axis names its unit in Label.
type Axis struct {
	Label string
	Log   bool
	Ticks []Tick // nil to choose them
}

// A Tick is a labelled place on an axis.
type Tick struct {
	At    float64
	Label string
}

// A Style is how a series is drawn.
type Style uint8

// The styles. Each series also has a marker of its own, for print in grey.
const (
	Joined Style = iota // markers on a line
	Line
	Markers
	Dashed
)

// A Series is points that belong together.
type Series struct {
	Name   string
	Style  Style
	Points []Point
}

// A Point may have an interval in X.
type Point struct {
	X, Y      float64
	Low, High float64
}

// holds reports whether a value has a place on the axis.
func (a Axis) holds(v float64) bool {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return false
	}
	return v > 0 || !a.Log
}

// drawable returns the points of s that have a place on both axes.
func (c *Chart) drawable(s Series) []Point {
	var points []Point
	for _, p := range s.Points {
		if c.X.holds(p.X) && c.Y.holds(p.Y) {
			points = append(points, p)
		}
	}
	return points
}
