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
	heard    time.Time // zero if never
	clock    remoteClock
	assembly assembly // of the current step's result
	result   *result  // nil until that is whole
}

func (m *member) hasStarted() bool { return !m.heard.IsZero() }

func (m *member) hasAnswered() bool { return m.result != nil }

// isSettled reports whether there is no point in waiting for more from the worker.
func (m *member) isSettled() bool { return m.hasAnswered() || time.Since(m.heard) > silence }

func newRoster(workers int) *roster { return &roster{members: make([]member, workers)} }

// expect forgets the results of the step before.
func (r *roster) expect(step int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.step = step
	for i := range r.members {
		r.members[i].assembly = assembly{}
		r.members[i].result = nil
	}
}

// hear takes in a line that arrived at now, and reports whether it was a worker's.
func (r *roster) hear(line string, now time.Time) bool {
	msg, ok := parseLine(line)
	if !ok || msg.index >= len(r.members) {
		return false
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	m := &r.members[msg.index]
	m.heard = now
	switch {
	case msg.isClock():
		m.clock.note(msg.clock, now)
	case msg.step == r.step && !m.hasAnswered():
		m.result = m.assembly.add(msg)
		if m.hasAnswered() {
			m.assembly = assembly{} // its parts can be large
		}
	}
	return true
}

// count returns how many members pass a test.
func (r *roster) count(test func(*member) bool) (n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for i := range r.members {
		if test(&r.members[i]) {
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
		all[i] = m.result
		if m.hasAnswered() && m.clock.live {
			m.result.setClockOffset(m.clock.offset)
		}
	}
	return all
}
