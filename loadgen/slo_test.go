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
