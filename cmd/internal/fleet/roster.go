package fleet

import (
	"sync"
	"time"
)

// A roster is what the coordinator has heard from each worker.
type roster struct {
	mu      sync.Mutex
	step    int
	members []member
}

type member struct {
	heard time.Time // zero if never
	assembly
	result *result

	// offset is the highest of its clock less ours on arrival: its true offset
	// less the quickest delivery.
	offset    time.Duration
	lastClock time.Time
	lastAt    time.Time
	// live is set once two clock lines have arrived as far apart as they were
	// sent. A log that is read afterwards says nothing about a clock.
	live bool
}

func newRoster(workers int) *roster { return &roster{members: make([]member, workers)} }

// expect forgets the results of the step before.
func (r *roster) expect(step int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.step = step
	for i := range r.members {
		r.members[i].assembly, r.members[i].result = assembly{}, nil
	}
}

// hear reports whether the line was a worker's.
func (r *roster) hear(line string, now time.Time) bool {
	msg, ok := parseLine(line)
	if !ok || msg.index >= len(r.members) {
		return false
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	m := &r.members[msg.index]
	switch m.heard = now; {
	case !msg.clock.IsZero():
		m.noteClock(msg.clock, now)
	case msg.step == r.step && m.result == nil:
		if m.result = m.add(msg); m.result != nil {
			m.assembly = assembly{}
		}
	}
	return true
}

func (m *member) noteClock(clock, now time.Time) {
	offset := clock.Sub(now.Round(0))
	if m.lastAt.IsZero() || offset > m.offset {
		m.offset = offset
	}
	sentApart := clock.Sub(m.lastClock)
	m.live = m.live || !m.lastAt.IsZero() && sentApart > 0 && (now.Sub(m.lastAt)-sentApart).Abs() < sentApart/4
	m.lastClock, m.lastAt = clock, now
}

// count returns how many members are as is says.
func (r *roster) count(is func(*member) bool) (n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i := range r.members {
		if is(&r.members[i]) {
			n++
		}
	}
	return n
}

// results returns a result or nil for each worker, with its clock's offset filled in.
func (r *roster) results() []*result {
	r.mu.Lock()
	defer r.mu.Unlock()
	all := make([]*result, len(r.members))
	for i, m := range r.members {
		if all[i] = m.result; m.live && m.result != nil && m.result.Summary != nil && len(m.result.Summary.Shards) == 1 {
			m.result.Summary.Shards[0].ClockOffset = new(m.offset.Seconds())
		}
	}
	return all
}
