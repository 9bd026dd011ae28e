package dial

import (
	"context"
	"errors"
	"maps"
	"net"
	"net/netip"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

type namedConn struct {
	net.Conn
	addr string
}

func (namedConn) Close() error { return nil }

// Delays of a made-up network that stand for no connection.
const (
	hangs   = time.Hour
	refuses = 0
)

// dialerOver returns a dialer to the host "h", whose addresses connect after these delays.
func dialerOver(t *testing.T, delays func(ip string) time.Duration, ips ...string) *Dialer {
	t.Helper()
	d := New(Options{})
	t.Cleanup(d.Close)
	d.hosts["h"] = new(cachedHost)
	for _, ip := range ips {
		d.hosts["h"].ips = append(d.hosts["h"].ips, netip.MustParseAddr(ip))
	}
	d.connect = func(ctx context.Context, _, addr string) (net.Conn, error) {
		ip, _, _ := net.SplitHostPort(addr)
		if delays(ip) == refuses {
			return nil, syscall.ECONNREFUSED
		}
		select {
		case <-time.After(delays(ip)):
			return namedConn{addr: ip}, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return d
}

// dialMany returns where n connections went, and the longest that one took.
func dialMany(t *testing.T, d *Dialer, n int) (counts map[string]int, longest time.Duration) {
	t.Helper()
	counts = map[string]int{}
	for range n {
		began := time.Now()
		conn, err := d.Dial(t.Context(), "tcp", "h:80")
		if err != nil {
			t.Fatal(err)
		}
		counts[conn.(namedConn).addr]++
		longest = max(longest, time.Since(began))
		time.Sleep(time.Second)
	}
	return counts, longest
}

func TestAnAddressThatHangsCostsNoTime(t *testing.T) {
	for _, dead := range []time.Duration{hangs, refuses} {
		synctest.Test(t, func(t *testing.T) {
			d := dialerOver(t, func(ip string) time.Duration {
				if strings.Contains(ip, ":") {
					return dead
				}
				return time.Millisecond
			}, "::1", "::2", "127.0.0.1")
			if counts, longest := dialMany(t, d, 9); counts["127.0.0.1"] != 9 || longest != time.Millisecond {
				t.Errorf("got %v, the slowest after %v", counts, longest)
			}
		})
	}
}

func TestConnectionsAreSpreadOverAddressesUntilOneHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		outage := time.Now().Add(time.Minute)
		d := dialerOver(t, func(ip string) time.Duration {
			switch {
			case ip == "127.0.0.1":
				return time.Millisecond
			case time.Now().Before(outage):
				return 5 * time.Millisecond
			}
			return hangs
		}, "::1", "127.0.0.1")
		dialMany(t, d, 2)
		if counts, _ := dialMany(t, d, 10); !maps.Equal(counts, map[string]int{"::1": 5, "127.0.0.1": 5}) {
			t.Errorf("with both up: got %v", counts)
		}
		time.Sleep(time.Minute)
		if _, longest := dialMany(t, d, 2); longest != headStart+time.Millisecond {
			t.Errorf("noticing the outage took %v", longest)
		}
		if counts, longest := dialMany(t, d, 10); counts["127.0.0.1"] != 10 || longest != time.Millisecond {
			t.Errorf("after it: got %v, the slowest after %v", counts, longest)
		}
	})
}

func TestDialingEndsWithItsRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		d := dialerOver(t, func(string) time.Duration { return hangs }, "::1", "127.0.0.1")
		if _, err := d.Dial(ctx, "tcp", "h:80"); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %v", err)
		}
	})
}
