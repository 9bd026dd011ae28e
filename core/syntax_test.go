package core

import (
	"bytes"
	"testing"
)

func TestEveryByteIsJudgedAtEveryPlace(t *testing.T) {
	for size := 1; size <= 75; size++ {
		for at := range size {
			for c := range 256 {
				text := bytes.Repeat([]byte("/"), size)
				text[at] = byte(c)
				control := c < 0x20 || c == 0x7f
				if _, _, f := originForm(text); (f == badTarget) != (control || c == '#') {
					t.Fatalf("the target %q: %v", text, f)
				}
				if got := isHeaderValue(text); got != (!control || c == '\t') {
					t.Fatalf("the value %q is allowed: %v", text, got)
				}
			}
		}
	}
}
