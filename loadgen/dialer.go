package loadgen

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

// A dialer opens connections as a Client says. It stands in for vegeta's, whose
// rotation of addresses is not safe for concurrent use and whose options undo
// one another.
type dialer struct {
	*Client
	net   net.Dialer
	turns map[string]*atomic.Uint64 // through ConnectTo

	mu    sync.Mutex
	hosts map[string]*cachedHost
}

type cachedHost struct {
	found time.Time
	addrs []string
	turn  atomic.Uint64
}

func newDialer(c *Client, timeout time.Duration) *dialer {
	d := &dialer{
		Client: c, net: net.Dialer{Resolver: c.Resolver, Timeout: timeout},
		turns: map[string]*atomic.Uint64{}, hosts: map[string]*cachedHost{},
	}
	if ip := c.LocalAddr.IP; ip != nil && !ip.IsUnspecified() && c.UnixSocket == "" {
		d.net.LocalAddr = &net.TCPAddr{IP: ip, Zone: c.LocalAddr.Zone}
	}
	for addr := range c.ConnectTo {
		d.turns[addr] = new(atomic.Uint64)
	}
	return d
}

func (d *dialer) dial(ctx context.Context, network, addr string) (net.Conn, error) {
	if d.UnixSocket != "" {
		return d.net.DialContext(ctx, "unix", d.UnixSocket)
	}
	if others := d.ConnectTo[addr]; len(others) > 0 {
		addr = others[d.turns[addr].Add(1)%uint64(len(others))]
	}
	name, port, err := net.SplitHostPort(addr)
	if _, notIP := netip.ParseAddr(name); err != nil || notIP == nil || d.DNSTTL < 0 {
		return d.net.DialContext(ctx, network, addr)
	}
	host, err := d.lookUp(ctx, name)
	if err != nil {
		return nil, err
	}
	// Connections are spread over the addresses; a dead one is passed over.
	first := int(host.turn.Add(1) % uint64(len(host.addrs)))
	for i := range host.addrs {
		conn, failed := d.net.DialContext(ctx, network, net.JoinHostPort(host.addrs[(first+i)%len(host.addrs)], port))
		if failed == nil {
			return conn, nil
		}
		// An unusable address family looks like a lack of ports; any other error says more.
		if err == nil || exhausted(err.Error()) == noPorts {
			err = failed
		}
	}
	return nil, err
}

func (d *dialer) lookUp(ctx context.Context, name string) (*cachedHost, error) {
	d.mu.Lock()
	host := d.hosts[name]
	d.mu.Unlock()
	if host != nil && (d.DNSTTL == 0 || time.Since(host.found) < d.DNSTTL) {
		return host, nil
	}
	addrs, err := cmp.Or(d.Resolver, net.DefaultResolver).LookupHost(ctx, name)
	if err != nil {
		return nil, err
	}
	host = &cachedHost{found: time.Now(), addrs: addrs}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.hosts[name] = host
	return host, nil
}
