package chart

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestTicksCoverTheRange(t *testing.T) {
	for want, ticks := range map[string][]Tick{
		"0.2 0.5 1 2":         logTicks(0.3, 1.1),
		"100 1k 10k 100k 1M":  logTicks(120, 2e5),
		"0 20k 40k 60k 80k":   linearTicks(73000),
		"0 0.2 0.4 0.6 0.8 1": linearTicks(0),
	} {
		var labels []string
		for _, tick := range ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAwkwardDataStillDraws(t *testing.T) {
	c := Chart{
		X: Axis{Ticks: []Tick{{At: 1, Label: "<script>"}}},
		Y: Axis{Label: "ms", Log: true},
		Series: []Series{
			{Name: "nothing", Points: []Point{{X: 1}, {X: math.NaN(), Y: 1}}},
			{Name: "one", Points: []Point{{X: 1, Y: 5, Low: math.Inf(-1), High: math.Inf(1)}}},
		},
	}
	svg, err := c.SVG()
	if err != nil {
		t.Fatal(err)
	}
	text := string(svg)
	isEscaped := strings.Contains(text, "&lt;script&gt;")
	if !strings.HasPrefix(text, "<svg") || !isEscaped || strings.Contains(text, "NaN") {
		t.Errorf("got %s", text)
	}
	if got := fmt.Sprint(c.Legend()); got != "[{one ■ #e07b1a}]" {
		t.Errorf("the legend is %s", got)
	}
}
