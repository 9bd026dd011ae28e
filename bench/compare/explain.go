package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sigbench/sigbench/internal/table"
)

// explainTooFew says how many samples it would take to judge every row.
func (c *comparison) explainTooFew(least leastPs, families ...*family) {
	chances := 0
	fewest := math.MaxInt
	for _, f := range families {
		if f.short > 0 {
			chances = max(chances, f.chances, 1)
			fewest = min(fewest, f.fewest)
		}
	}
	if chances == 0 {
		return
	}
	rows := "a row takes"
	if chances > 1 {
		rows = fmt.Sprintf("%d rows that vary take", chances)
	}
	needed := least.enough(errorRate / float64(chances))
	const (
		spare = 2  // at the bare minimum, one stray sample hides any change
		usual = 10 // the least count that benchstat recommends
	)
	cure := fmt.Sprintf("use -count %d, or compare fewer benchmarks", max(needed+spare, usual))
	if c.quick {
		cure = "use sigbench run without --quick"
	}
	c.doubt(fmt.Sprintf("too few samples: %s at least %d a side, not %d; %s", rows, needed, fewest, cure))
}

// explainChance names the rows that would be Slower if each stood alone.
func (c *comparison) explainChance() {
	var suspects []pair
	for _, p := range c.pairs {
		significantAlone := p.Verdict == Same && p.P != nil && *p.P < errorRate
		if significantAlone && !p.repeats && p.bySize(c.Threshold) == Slower {
			suspects = append(suspects, p)
		}
	}
	if len(suspects) == 0 {
		return
	}
	slices.SortStableFunc(suspects, func(a, b pair) int { return cmp.Compare(*a.P, *b.P) })
	var names []string
	for _, p := range suspects {
		names = append(names, p.Name+" "+p.Unit)
	}
	c.warn(fmt.Sprintf("worse with p < %g, which among so many rows may be chance; "+
		"measure these again on their own: %s", errorRate, firstFew(names)))
}

// explainUnjudged names the units without a direction. If no other row was
// judged, the comparison must not pass.
func (c *comparison) explainUnjudged() {
	var units []string
	judged := false
	for _, p := range c.pairs {
		judged = judged || p.Verdict != Unjudged
		lacksDirection := p.Verdict == Unjudged && p.P != nil // a single figure has no P
		if lacksDirection && !slices.Contains(units, p.Unit) {
			units = append(units, p.Unit)
		}
	}
	if len(units) == 0 {
		return
	}
	why := fmt.Sprintf(`it is not known whether more or less is better of %s; `+
		`to have that judged, add a line such as "Unit %s better=lower"`, firstFew(units), units[0])
	if judged {
		c.warn(why)
	} else {
		c.doubt(why)
	}
}

func firstFew(names []string) string {
	const most = 10 // to keep a message to a few lines
	return table.FirstFew(names, most)
}
