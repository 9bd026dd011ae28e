package loadgen

import "time"

// A backlog estimates how fast the target's queue grew during an attack.
type backlog struct {
	duration time.Duration
	// The quickest answers in the first and the last tenth of the duration.
	quickest [2]time.Duration
}

func newBacklog(duration time.Duration) backlog {
	return backlog{duration: duration}
}

func (b *backlog) add(o *outcome) {
	for i, inTenth := range [2]bool{o.due < b.duration/10, o.due >= b.duration-b.duration/10} {
		if inTenth && b.duration > 0 && (b.quickest[i] == 0 || o.latency() < b.quickest[i]) {
			b.quickest[i] = max(o.latency(), 1)
		}
	}
}

// growth ignores a rise that is small beside the service time itself.
func (b *backlog) growth() float64 {
	if b.quickest[0] == 0 || b.quickest[1] < 2*b.quickest[0] {
		return 0
	}
	return ratio((b.quickest[1] - b.quickest[0]).Seconds(), 0.9*b.duration.Seconds())
}
