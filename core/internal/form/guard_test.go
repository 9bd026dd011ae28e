//go:build unix

package form

import (
	"slices"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/core/internal/guarded"
	"github.com/sigbench/sigbench/core/internal/isa"
)

func TestFormCodeReadsNothingOutsideItsText(t *testing.T) {
	page := guarded.Page(t)
	copy(page, strings.Repeat("a=b&", len(page)/4))
	for _, set := range slices.Backward(isa.Available) {
		isa.Use(set)
		for size := range 300 {
			for _, text := range [][]byte{page[:size], page[len(page)-size:]} {
				var f Form
				decoded, ok := AppendDecoded(nil, text)
				if !ok || string(decoded) != string(text) || !f.Parse(text, nil, 1000) || len(f.params) < size/4 {
					t.Fatalf("%v, %d bytes: got %q and %d parameters", set, size, decoded, len(f.params))
				}
			}
		}
	}
}
