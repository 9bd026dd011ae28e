package compare

import (
	"math"
	"slices"

	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// errorRate is the chance that noise makes any row of a family Slower or Faster.
// Only Slower fails, so the two families together fail by chance no more often.
const errorRate = 0.05

const allocations = "allocs/op"

// A pair is a row with what its verdict depends on. The verdict of a row that
// needs no test is set from the start.
type pair struct {
	Row
	better   int  // the direction of the unit
	exact    bool // the unit is declared free of noise
	constant bool // all samples of both sides are equal
	repeats  bool // another row holds the same measurement
}

func newPair(key benchdata.Key, old, cur []float64, assumption benchmath.Assumption, better int) pair {
	a, b := benchdata.Sample(old), benchdata.Sample(cur)
	all := slices.Concat(old, cur)
	p := pair{
		Row: Row{
			Package:    key.Pkg,
			Name:       key.Name,
			Unit:       key.Unit,
			Old:        assumption.Summary(a, benchdata.Confidence).Center,
			New:        assumption.Summary(b, benchdata.Confidence).Center,
			OldSamples: len(old),
			NewSamples: len(cur),
			P:          new(assumption.Compare(a, b).P),
		},
		better:   better,
		exact:    assumption == benchmath.AssumeExact,
		constant: slices.Min(all) == slices.Max(all),
	}
	if better == unknownDirection {
		p.Verdict = Unjudged
	}
	return p
}

// isChance reports whether noise in this row could pass for a change.
func (p *pair) isChance() bool { return p.Verdict == "" && !p.exact && !p.constant && !p.repeats }

// A family is rows that share one errorRate. Counts of allocations are a family
// of their own: few of them vary, so a rise shows in few samples however many
// timings there are.
type family struct {
	chances int // rows in which noise could pass for a change
	// Of the rows whose samples are too few, the number and the fewest on a side.
	short, fewest int
}

// limit is what a row's p-value must be below.
func (f *family) limit() float64 { return errorRate / float64(max(f.chances, 1)) }

func (f *family) noteShort(p *pair) {
	samples := min(p.OldSamples, p.NewSamples)
	if f.short == 0 || samples < f.fewest {
		f.fewest = samples
	}
	f.short++
}

// judge gives every row its verdict, and adds it to the report.
func (c *comparison) judge() {
	var counts, others family
	familyOf := func(p *pair) *family {
		if p.Unit == allocations {
			return &counts
		}
		return &others
	}
	for _, p := range c.pairs {
		if p.isChance() {
			familyOf(&p).chances++
		}
	}
	least := leastPs{}
	for i := range c.pairs {
		p := &c.pairs[i]
		if p.Verdict == "" {
			p.Verdict = familyOf(p).test(p, least, c.Threshold)
		}
		c.Add(p.Row)
	}
	c.explainTooFew(least, &others, &counts)
	c.explainChance()
	c.explainUnjudged()
}

func (f *family) test(p *pair, least leastPs, threshold float64) Verdict {
	if p.exact {
		return p.bySize(threshold)
	}
	p.PLimit = f.limit()
	if p.constant {
		p.PLimit = errorRate
	}
	switch {
	case least.of(p.OldSamples, p.NewSamples) >= p.PLimit:
		f.noteShort(p)
		return Inconclusive
	case *p.P >= p.PLimit:
		return Same
	}
	return p.bySize(threshold)
}

// bySize is the verdict if the difference is real.
func (p *pair) bySize(threshold float64) Verdict {
	if p.Unit == allocations {
		threshold = 0
	}
	gain := float64(p.better) * (p.New - p.Old)
	switch {
	case math.Abs(gain) <= threshold*math.Abs(p.Old):
		return Same
	case gain > 0:
		return Faster
	}
	return Slower
}
