package form

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sigbench/sigbench/core/internal/seeded"
)

// Names share prefixes that end around the edges of leads and stretches, and
// are spelt in different ways.
func TestTiedNamesSortAsStringsDo(t *testing.T) {
	spellings := []func(string) string{
		url.QueryEscape,
		func(name string) string { return name },
		strings.NewReplacer("p", "%70", " ", "+").Replace,
		func(name string) string { return strings.Replace(name, "p", "%70", 5) },
	}
	seeded.Check(t, 150, func(t *rapid.T) {
		count := rapid.SampledFrom([]int{2, 3, 50, 70, 1100}).Draw(t, "count")
		stretch := max(tieBytes/count, shortestStretch)
		shared := rapid.SampledFrom([]int{0, 7, 15, stretch - 2, 2*stretch - 1, 3 * stretch}).Draw(t, "shared")
		suffix := rapid.StringOfN(rapid.RuneFrom([]rune("p \x00é")), 0, 3, -1)
		var pairs []string
		var want [][2]string
		for i := range count {
			name := strings.Repeat("p", shared) + suffix.Draw(t, "suffix")
			name += strings.Repeat("q", stretch*rapid.IntRange(0, 1).Draw(t, "tail"))
			spell := rapid.SampledFrom(spellings).Draw(t, "spelling")
			pairs = append(pairs, fmt.Sprint(spell(name), "=", i))
			want = append(want, [2]string{name, fmt.Sprint(i)})
		}
		slices.SortStableFunc(want, func(a, b [2]string) int { return strings.Compare(a[0], b[0]) })

		var f Form
		f.Parse([]byte(strings.Join(pairs, "&")), nil, count)
		f.Sort()
		if len(f.params) != count {
			t.Fatalf("%d of %d parameters are left", len(f.params), count)
		}
		for i, p := range f.params {
			if got := string(f.Value(p)); got != want[i][1] {
				t.Fatalf("place %d has parameter %s, want %s", i, got, want[i][1])
			}
		}
		if most := 2 * max(tieBytes, shortestStretch*count); cap(f.tied.stretches) > most {
			t.Fatalf("%d bytes of names were decoded at once, want at most %d", cap(f.tied.stretches), most)
		}
	})
}
