package gate

import (
	"os"
	"strings"
	"testing"
)

const placed = `package repo

import (
	"fmt"
	"testing"
)

var word string

func BenchmarkPlace(b *testing.B) {
	fmt.Printf("%s %v %p %p\n", word, changed, BenchmarkPlace, fmt.Sprint)
}
`

func TestLaterLayoutsAreEachSidesOwnProgramInANewOrder(t *testing.T) {
	f := newPinnedFixture(t, placed)
	f.goFlags("-ldflags=-X=example.com/repo.word=given")
	g, benchmarks := f.measured(Options{All: true})
	b := benchmarks["Place"]
	seen := map[string]bool{}
	linkAnother := func() {
		t.Helper()
		l, err := g.link(t.Context(), b.pkg)
		f.check(err)
		for side, want := range []string{"given false ", "given true "} {
			out := f.sh(l.binaries[side] + " -test.bench=Place -test.benchtime=1x")
			first, _, _ := strings.Cut(out, "\n")
			if !strings.HasPrefix(first, want) || seen[first] {
				t.Errorf("layout %d of %s prints %q", l.number, sideNames[side], first)
			}
			seen[first] = true
		}
	}
	linkAnother() // the model
	path := os.Getenv("PATH")
	t.Setenv("PATH", f.top+"/tools") // which has no go
	f.check(os.Mkdir(f.top+"/tools", 0o777))
	f.check(os.Symlink("/bin/sh", f.top+"/tools/sh"))
	linkAnother()
	linkAnother()
	t.Setenv("PATH", path)
	f.sh("rm -r " + g.scratch + "/go-build*") // without the linker's input, go takes over
	linkAnother()
}
