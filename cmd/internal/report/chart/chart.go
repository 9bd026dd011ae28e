// Package chart draws SVG charts with gonum/plot. Their colours suit light and
// dark pages alike, and their legends are left to the page, where text can wrap.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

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

var (
	colours = []color.NRGBA{
		{0x2b, 0x83, 0xc9, 255}, {0xe0, 0x7b, 0x1a, 255}, {0x1a, 0xa1, 0x79, 255}, {0xc9, 0x5f, 0x9f, 255},
		{0x8d, 0x77, 0xe0, 255}, {0xa8, 0x96, 0x1d, 255}, {0xde, 0x4b, 0x4b, 255},
	}
	markers = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.PlusGlyph{}}
	symbols = []string{"●", "■", "▲", "×", "○", "□", "+"}
	grey    = color.NRGBA{0x7d, 0x85, 0x90, 255}
)

// filledMarkers come first. The outlines after them must be larger to be seen.
const filledMarkers = 3

// A Key is one entry of a legend.
type Key struct {
	Name, Symbol string
	Colour       string // as #rrggbb
}

// Legend returns a key for each series that has points.
func (c *Chart) Legend() (keys []Key) {
	for i, s := range c.Series {
		rgb, symbol := colours[i%len(colours)], map[Style]string{Line: "━", Dashed: "╌"}[s.Style]
		if symbol == "" {
			symbol = symbols[i%len(symbols)]
		}
		if len(c.drawable(s)) > 0 {
			keys = append(keys, Key{s.Name, symbol, fmt.Sprintf("#%02x%02x%02x", rgb.R, rgb.G, rgb.B)})
		}
	}
	return keys
}

func (a Axis) holds(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) && (v > 0 || !a.Log) }

func (c *Chart) drawable(s Series) []Point {
	return slices.DeleteFunc(slices.Clone(s.Points), func(p Point) bool { return !c.X.holds(p.X) || !c.Y.holds(p.Y) })
}

// SVG returns an svg element. The chart must have a legend, and so some points.
func (c *Chart) SVG() ([]byte, error) {
	p := plot.New()
	p.BackgroundColor = nil
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.NRGBA{grey.R, grey.G, grey.B, 70}, color.NRGBA{grey.R, grey.G, grey.B, 70}
	p.Add(grid)
	for i, s := range c.Series {
		if err := c.addSeries(p, i, s); err != nil {
			return nil, err
		}
	}
	c.X.apply(&p.X)
	c.Y.apply(&p.Y)
	canvas := vgsvg.New(310, 215)
	p.Draw(draw.Crop(draw.New(canvas), 2, -10, 2, -4))
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	return out.Bytes()[max(bytes.Index(out.Bytes(), []byte("<svg")), 0):], err
}

func (c *Chart) addSeries(p *plot.Plot, i int, s Series) error {
	colour, points := colours[i%len(colours)], c.drawable(s)
	if len(points) == 0 {
		return nil
	}
	var all plotter.XYs
	for _, point := range points {
		all = append(all, plotter.XY{X: point.X, Y: point.Y})
		if point.High > point.Low && c.X.holds(point.Low) && c.X.holds(point.High) {
			interval := plotter.XYs{{X: point.Low, Y: point.Y}, {X: point.High, Y: point.Y}}
			p.Add(&plotter.Line{XYs: interval, LineStyle: draw.LineStyle{Color: colour, Width: 1.2}})
		}
	}
	line, dots, err := plotter.NewLinePoints(all)
	if err != nil {
		return err
	}
	line.Color, line.Width = colour, 1.4
	radius := vg.Length(2.6)
	if i%len(markers) >= filledMarkers {
		radius = 3.6
	}
	dots.GlyphStyle = draw.GlyphStyle{Color: colour, Radius: radius, Shape: markers[i%len(markers)]}
	if s.Style == Dashed {
		line.Dashes = []vg.Length{5, 3}
	}
	if s.Style != Markers {
		p.Add(line)
	}
	if s.Style == Markers || s.Style == Joined || len(all) == 1 {
		p.Add(dots)
	}
	return nil
}

func (a Axis) apply(axis *plot.Axis) {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
	axis.Label.Text, axis.Label.Padding = a.Label, 4
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = face, face
	axis.Color, axis.Tick.Color, axis.Tick.Label.Color, axis.Label.TextStyle.Color = grey, grey, grey, grey
	axis.Padding, axis.Tick.Length = 3, 4
	ticks := a.Ticks
	switch {
	case a.Log:
		axis.Scale, axis.Min, axis.Max = plot.LogScale{}, axis.Min/1.05, axis.Max*1.05
		if ticks == nil {
			ticks = logTicks(axis.Min, axis.Max)
			axis.Min, axis.Max = min(axis.Min, ticks[0].At), max(axis.Max, ticks[len(ticks)-1].At)
		}
	case ticks == nil:
		ticks = linearTicks(axis.Max)
		axis.Min, axis.Max = min(axis.Min, 0), ticks[len(ticks)-1].At
	default:
		axis.Min, axis.Max = min(axis.Min, ticks[0].At-0.5), max(axis.Max, ticks[len(ticks)-1].At+0.5)
	}
	var marks plot.ConstantTicks
	for _, t := range ticks {
		if t.At >= axis.Min && t.At <= axis.Max {
			marks = append(marks, plot.Tick{Value: t.At, Label: t.Label})
		}
	}
	axis.Tick.Marker = marks
}
