package ascii

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/core/internal/isa"
)

// inEverySet ends with the best instruction set in use again.
func inEverySet(t *testing.T, check func(*testing.T)) {
	for _, set := range slices.Backward(isa.Available) {
		isa.Use(set)
		t.Run(set.String(), check)
	}
}

func TestAllFromSeesOneByteAnywhere(t *testing.T) { inEverySet(t, checkAllFrom) }

func checkAllFrom(t *testing.T) {
	const lowest = '$'
	for size := range 100 {
		for at := range size {
			for _, c := range []byte{0, lowest - 1, lowest, '~', Del, 0x80, 0xa4, 0xff} {
				text := bytes.Repeat([]byte("q"), size)
				text[at] = c
				if want := c == lowest || c == '~'; AllFrom(text, lowest) != want {
					t.Fatalf("%q: want %v", text, want)
				}
			}
		}
	}
}

func TestCutWordPassesAnyNumberOfSpaces(t *testing.T) {
	for spaces := 1; spaces < 30; spaces++ {
		for _, want := range []string{"", "b", "b         c"} {
			first, rest := CutWord([]byte("a" + strings.Repeat(" ", spaces) + want))
			if string(first) != "a" || string(rest) != want {
				t.Errorf("%d spaces: got %q and %q", spaces, first, rest)
			}
		}
	}
}
