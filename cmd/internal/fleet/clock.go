package fleet

import "time"

// A remoteClock is what a worker's clock lines tell of its clock.
type remoteClock struct {
	// offset is the highest of its clock less ours on arrival: its true offset
	// less the quickest delivery.
	offset time.Duration
	// live is set once two clock lines have arrived as far apart as they were
	// sent. A log that is read afterwards says nothing about a clock.
	live bool

	lastSent, lastArrived time.Time // by its clock and by ours
}

func (c *remoteClock) note(sent, arrived time.Time) {
	isFirst := c.lastArrived.IsZero()
	offset := sent.Sub(arrived.Round(0)) // Round(0) leaves only the wall clock
	if isFirst || offset > c.offset {
		c.offset = offset
	}
	if !isFirst && keptPace(sent.Sub(c.lastSent), arrived.Sub(c.lastArrived)) {
		c.live = true
	}
	c.lastSent = sent
	c.lastArrived = arrived
}

// keptPace reports whether two lines arrived about as far apart as they were sent.
func keptPace(sentApart, arrivedApart time.Duration) bool {
	// A quarter allows for uneven delivery, and still shuts out lines that arrive in a bunch.
	tolerance := sentApart / 4
	return sentApart > 0 && (arrivedApart-sentApart).Abs() < tolerance
}
