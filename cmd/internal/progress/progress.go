// Package progress tells a waiting person what is going on, without filling a log
// when nobody is watching.
package progress

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

// logEvery shows that a CI job is alive, and keeps its log short.
const logEvery = 5 * time.Second

// A Line is a status that rewrites itself on a terminal. Elsewhere it is a
// trickle of ordinary lines, fit for a log.
type Line struct {
	out *os.File

	mu      sync.Mutex
	shown   int // columns in use
	printed time.Time
	last    string   // that was printed
	phases  []string // that have begun
}

// New returns a Line on out.
func New(out *os.File) *Line { return &Line{out: out} }

// isLive reports whether the line is on a terminal.
func (l *Line) isLive() bool { return term.IsTerminal(int(l.out.Fd())) }

// Set replaces the status.
func (l *Line) Set(status string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.isLive() {
		l.overwrite(status)
	} else if time.Since(l.printed) > logEvery {
		fmt.Fprintln(l.out, status)
		l.printed = time.Now()
	}
}

// A job in phases can take an hour, so its log is sparser.
const (
	newsEvery   = 15 * time.Second
	repeatEvery = 2 * time.Minute
)

// SetInPhases is Set for a status whose first word names a phase of the job.
// A log gets the first status of each phase at once.
func (l *Line) SetInPhases(status string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.isLive() {
		l.overwrite(status)
	} else {
		l.logInPhases(status, time.Now())
	}
}

func (l *Line) logInPhases(status string, now time.Time) {
	phase, _, _ := strings.Cut(status, " ")
	wait := newsEvery
	if status == l.last {
		wait = repeatEvery
	}
	if !slices.Contains(l.phases, phase) {
		l.phases = append(l.phases, phase)
	} else if now.Sub(l.printed) < wait {
		return
	}
	fmt.Fprintln(l.out, status)
	l.printed = now
	l.last = status
}

// overwrite stops short of the last column: a line that wraps cannot be rewritten.
func (l *Line) overwrite(status string) {
	text := []rune(status)
	if width, _, err := term.GetSize(int(l.out.Fd())); err == nil && width > 1 {
		text = text[:min(len(text), width-1)]
	}
	fmt.Fprintf(l.out, "\r%-*s", l.shown, string(text))
	l.shown = len(text)
}

// Clear removes the status, so that other output starts on a clean line.
func (l *Line) Clear() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.shown > 0 {
		fmt.Fprintf(l.out, "\r%s\r", strings.Repeat(" ", l.shown))
		l.shown = 0
	}
}
