//go:build !linux

package sleep

import "time"

// A Sleeper waits with time.Sleep.
type Sleeper struct{}

// New returns a Sleeper.
func New() *Sleeper { return &Sleeper{} }

// Sleep waits for at least d.
func (*Sleeper) Sleep(d time.Duration) { time.Sleep(d) }

// Close does nothing.
func (*Sleeper) Close() {}
