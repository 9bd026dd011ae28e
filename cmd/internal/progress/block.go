package progress

import (
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"
)

// What a terminal is told.
const (
	clearToEnd = "\x1b[J"
	up         = "\x1b[%dA"
	wrapOff    = "\x1b[?7l" // a line that wraps could not be rewritten
	wrapOn     = "\x1b[?7h"
)

// A Block is a few lines that rewrite themselves on a terminal. Between writes the cursor
// rests at their start, so a message that comes meanwhile takes their place and stays.
type Block struct {
	out     *os.File
	isShown bool
}

// NewBlock returns nil unless out is a terminal that can move its cursor.
func NewBlock(out *os.File) *Block {
	if !term.IsTerminal(int(out.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return &Block{out: out}
}

// Set replaces the lines, of which there must be at least two.
func (b *Block) Set(lines []string) {
	text := wrapOff + clearToEnd + strings.Join(lines, "\r\n") + wrapOn
	fmt.Fprintf(b.out, "\r%s\r"+up, text, len(lines)-1)
	b.isShown = true
}

// Clear removes the lines.
func (b *Block) Clear() {
	if b.isShown {
		fmt.Fprint(b.out, "\r"+clearToEnd)
	}
}
