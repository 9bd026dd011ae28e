package loadgen

import (
	"net/url"
	"sync"
	"time"
)

// A hostQueue is where requests of the vegeta engine wait for one of
// -max-connections. net/http has such a queue too, but a wait in there would
// pass for the target's service time, and could outlast the attack by far.
type hostQueue struct {
	places chan struct{} // holds a token for each request that is under way
	lifted chan struct{} // closed once the host speaks HTTP/2, where requests share a connection
	lift   func()
}

func newHostQueue(places int) *hostQueue {
	q := &hostQueue{places: make(chan struct{}, places), lifted: make(chan struct{})}
	q.lift = sync.OnceFunc(func() { close(q.lifted) })
	return q
}

// queueFor returns nil if requests need not queue.
func (e *vegetaEngine) queueFor(u *url.URL) *hostQueue {
	if e.Client.MaxConnections == 0 || e.Client.H2C {
		return nil
	}
	host := u.Scheme + "://" + u.Host
	e.mu.Lock()
	defer e.mu.Unlock()
	q := e.queues[host]
	if q == nil {
		q = newHostQueue(e.Client.MaxConnections)
		e.queues[host] = q
	}
	return q
}

// await reports whether it became the turn of x in time.
func (e *vegetaEngine) await(q *hostQueue, x *exchange) (inTime bool) {
	select {
	case q.places <- struct{}{}:
		x.queue = q
		return true
	case <-q.lifted:
		return true
	default:
	}
	since := e.elapsed()
	tooLate := time.NewTimer(e.lastChance(&x.ticket) - since)
	defer tooLate.Stop()
	select {
	case q.places <- struct{}{}:
		x.queue = q
		inTime = true
	case <-q.lifted:
		inTime = true
	case <-tooLate.C:
	case <-e.ctx.Done():
	}
	x.ready += e.elapsed() - since
	x.queued = true
	if e.unpaced() {
		x.due = x.ready
	}
	return inTime
}

func (q *hostQueue) leave() { <-q.places }
