package loadgen

import (
	"testing"
	"time"
)

func TestQuickRefusalsDoNotMeetAnSLO(t *testing.T) {
	// Of 100 valid requests, five are slow and one of those fails.
	s := &Summary{Histograms: newHistograms()}
	s.Counts = Counts{Requests: 1000, Successes: 999, InvalidSent: 900, InvalidRefused: 900}
	for range 995 {
		s.Histograms.Latency.add(time.Millisecond)
	}
	for range 5 {
		s.Histograms.Latency.add(time.Second)
	}
	for text, met := range map[string]bool{
		"p95<20ms,errors<=1%": true,
		"p96<20ms,errors<=1%": false,
		"errors<0.5%":         false,
	} {
		slo, err := ParseSLO(text)
		if got := slo.Check(s); err != nil || got.Met != met {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
}

func TestSLO(t *testing.T) {
	s := &Summary{Counts: Counts{Requests: 1000, Successes: 999}, Histograms: newHistograms()}
	for d := time.Duration(0); d < time.Second; d += time.Millisecond {
		s.Histograms.Latency.add(d)
		s.Histograms.Lag.add(d / 2)
	}
	for text, want := range map[string]string{
		"p50<600ms, errors<=0.1%": "met",
		"P999 < 1s,errors<1%":     "met",
		"p50<600ms":               "missed",
		"p99.5<100ms,errors<1%":   "missed",
		"max<900ms,errors<1%":     "doubtful",
		"errors<0":                "missed",
		"p99<20":                  "error",
		"p101<1s":                 "error",
		"p99>1s":                  "error",
		"errors<0.1":              "error",
		"":                        "error",
	} {
		slo, err := ParseSLO(text)
		r := slo.Check(s)
		got := "missed"
		switch {
		case err != nil:
			got = "error"
		case r.Doubtful:
			got = "doubtful"
		case r.Met:
			got = "met"
		}
		if got != want {
			t.Errorf("%q: got %s (%v, %v), want %s", text, got, r.Missed, err, want)
		}
	}
}

func FuzzSLO(f *testing.F) {
	f.Add("p99.9<=20ms,errors<1%")
	f.Fuzz(func(t *testing.T, text string) {
		if slo, err := ParseSLO(text); err == nil {
			if again, err := ParseSLO(slo.String()); err != nil || again.String() != slo.String() {
				t.Errorf("%q is written as %q, which reads as %q, %v", text, slo, again, err)
			}
		}
	})
}
