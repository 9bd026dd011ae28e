package loadgen

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// A Stage is a stretch of time in which the rate moves in a straight line, from
// where the stage before left it. With no Duration, the rate jumps.
type Stage struct {
	Duration time.Duration
	Rate     float64 // at its end, in requests a second
}

// Stages are a [vegeta.Pacer] that starts from a rate of zero. An attack with
// them ends with the last, and its summary has the figures of each.
type Stages []Stage

// MostStages bounds the memory, as each takes a histogram.
const MostStages = 100

// longestStages is far from overflowing.
const longestStages = 365 * 24 * time.Hour

// ParseStages reads a list such as "30s:100,2m:1000,1m:1000".
func ParseStages(text string) (stages Stages, err error) {
	for item := range strings.SplitSeq(text, ",") {
		left, right, _ := strings.Cut(item, ":")
		duration, errDuration := time.ParseDuration(strings.TrimSpace(left))
		rate, errRate := strconv.ParseFloat(strings.TrimSuffix(strings.TrimSpace(right), "/s"), 64)
		if errDuration != nil || errRate != nil {
			return nil, fmt.Errorf("%q is not a length and the rate at its end, such as 30s:100", item)
		}
		stages = append(stages, Stage{Duration: duration, Rate: rate})
	}
	return stages, stages.check()
}

func (s Stages) check() error {
	if len(s) > MostStages {
		return fmt.Errorf("there can be at most %d stages", MostStages)
	}
	for _, stage := range s {
		rateIsInRange := stage.Rate >= 0 && stage.Rate <= MaxRate // which NaN is not
		if !rateIsInRange {
			return fmt.Errorf("the rate of a stage must be from 0 to %d a second", MaxRate)
		}
		if stage.Duration < 0 || stage.Duration > longestStages {
			return errors.New("the length of a stage must be from 0 to a year")
		}
	}
	if _, hasFirst := s.dueAt(0); !hasFirst {
		return errors.New("the stages come to no request")
	}
	return nil
}

// Duration returns the length of all.
func (s Stages) Duration() (total time.Duration) {
	for _, stage := range s {
		total += stage.Duration
	}
	return total
}

// Rate returns the rate at a time from the start, and zero past the end.
func (s Stages) Rate(elapsed time.Duration) float64 {
	var from float64
	for _, stage := range s {
		if elapsed < stage.Duration {
			return from + (stage.Rate-from)*float64(elapsed)/float64(stage.Duration)
		}
		elapsed -= stage.Duration
		from = stage.Rate
	}
	return 0
}

// Pace returns the wait for the next request, after so many.
func (s Stages) Pace(elapsed time.Duration, hits uint64) (wait time.Duration, stop bool) {
	due, ok := s.dueAt(hits)
	return max(due-elapsed, 0), !ok
}

// dueAt returns when the area under the rate reaches the middle of request number n.
// So each stage gets its own area in requests, rounded to the nearest.
func (s Stages) dueAt(n uint64) (due time.Duration, ok bool) {
	left := float64(n) + 0.5
	var from float64
	for _, stage := range s {
		seconds := stage.Duration.Seconds()
		area := (from + stage.Rate) / 2 * seconds
		if left <= area {
			slope := (stage.Rate - from) / seconds
			reached := math.Sqrt(max(from*from+2*slope*left, 0))
			meanRate := (from + reached) / 2
			return due + min(fromSeconds(left/meanRate), stage.Duration-1), true
		}
		left -= area
		due += stage.Duration
		from = stage.Rate
	}
	return 0, false
}

// byStage holds a part for each stage that has a length.
type byStage struct {
	results []StageResult
	ends    []time.Duration
}

func newByStage(stages Stages) (b byStage) {
	var end time.Duration
	var from float64
	for _, stage := range stages {
		if stage.Duration > 0 {
			end += stage.Duration
			b.ends = append(b.ends, end)
			b.results = append(b.results, StageResult{
				Seconds:  stage.Duration.Seconds(),
				FromRate: from,
				ToRate:   stage.Rate,
				Part:     *newPart(),
			})
		}
		from = stage.Rate
	}
	return b
}

// at returns the part for a request that was due then, and when that part ends.
// The former is nil if there are no stages.
func (b *byStage) at(due time.Duration) (p *Part, end time.Duration) {
	for i := range b.ends {
		p = &b.results[i].Part
		if due < b.ends[i] {
			return p, b.ends[i]
		}
	}
	return p, forever
}

func deriveStages(results []StageResult) []StageResult {
	for i := range results {
		results[i].derived()
	}
	return results
}
