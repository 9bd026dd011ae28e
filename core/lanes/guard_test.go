//go:build unix

package lanes

import (
	"testing"

	"github.com/sigbench/sigbench/core/internal/guarded"
)

func TestNothingIsReadOutsideAMessage(t *testing.T) {
	page := guarded.Page(t)
	copy(page, noise)
	eachKernel(t, func(t *testing.T, h *Hasher, a *algorithm) {
		for size := range 1101 {
			messages := [][]byte{page[len(page)-size:]}
			for i := range size % 9 { // shorter and longer ones, so that lanes idle beside it
				messages = append(messages, page[len(page)-i*137:], page[:size])
			}
			check(t, h, a, messages)
		}
	})
}
