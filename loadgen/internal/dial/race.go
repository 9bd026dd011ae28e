package dial

import (
	"context"
	"net"
	"os"
	"time"
)

// A health is what the latest attempt showed of an address.
type health uint8

const (
	unproven health = iota // never tried, or it failed at once, which costs no time
	answering
	hanging
)

// headStart is how long an address that has answered before has to itself, as in
// RFC 8305. Any other has none, or the wait would count as the target's latency.
const headStart = 250 * time.Millisecond

type attempt struct {
	addr string
	conn net.Conn
	err  error
}

// race starts on the addresses in order, and returns the first connection.
func (d *Dialer) race(ctx context.Context, network string, addrs []string) (net.Conn, error) {
	ended := make(chan attempt, len(addrs))
	running := map[string]int{} // attempts by address, which a host may list twice
	defer d.outlast(running, ended)
	var failure error
	for len(addrs) > 0 || len(running) > 0 {
		var overdue <-chan time.Time
		if len(addrs) > 0 {
			addr := addrs[0]
			addrs = addrs[1:]
			running[addr]++
			go func() {
				conn, err := d.connect(d.life, network, addr)
				ended <- attempt{addr: addr, conn: conn, err: err}
			}()
			if d.healthOf(addr) != answering {
				continue
			}
			overdue = time.After(headStart)
		}
		select {
		case <-overdue:
		case <-ctx.Done():
			return nil, &net.OpError{Op: "dial", Net: network, Err: ctx.Err()}
		case a := <-ended:
			d.settle(a, running)
			if a.err == nil {
				return a.conn, nil
			}
			// An unusable address family looks like a lack of ports; any other error says more.
			if failure == nil || Exhausted(failure.Error()) == NoPorts {
				failure = a.err
			}
		}
	}
	return nil, failure
}

// outlast lets the attempts that lost run on. Their addresses count as hanging
// until they prove to have been only slower.
func (d *Dialer) outlast(running map[string]int, ended <-chan attempt) {
	if len(running) == 0 {
		return
	}
	for addr := range running {
		d.setHealth(addr, hanging)
	}
	go func() {
		for len(running) > 0 {
			a := <-ended
			d.settle(a, running)
			if a.err == nil {
				a.conn.Close()
			}
		}
	}()
}

// settle learns from an attempt that has ended.
func (d *Dialer) settle(a attempt, running map[string]int) {
	running[a.addr]--
	if running[a.addr] == 0 {
		delete(running, a.addr)
	}
	switch {
	case a.err == nil:
		d.setHealth(a.addr, answering)
	case os.IsTimeout(a.err):
		d.setHealth(a.addr, hanging)
	default:
		d.setHealth(a.addr, unproven)
	}
}

func (d *Dialer) healthOf(addr string) health {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.health[addr]
}

func (d *Dialer) setHealth(addr string, h health) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.health[addr] = h
}
