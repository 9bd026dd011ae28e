package loadgen

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A dialer opens connections as a Client says. It stands in for vegeta's, whose
// rotation of addresses is not safe for concurrent use and whose options undo
// one another.
type dialer struct {
	*Client
	connect dialFunc                  // to one address
	turns   map[string]*atomic.Uint64 // through ConnectTo
	// life ends the attempts that have outlasted the request that began them.
	life  context.Context
	close context.CancelFunc

	mu     sync.Mutex
	hosts  map[string]*cachedHost
	health map[string]health // by IP address and port
}

type cachedHost struct {
	found time.Time
	ips   []netip.Addr
	turn  int
}

func newDialer(c *Client, timeout time.Duration) *dialer {
	direct := &net.Dialer{Resolver: c.Resolver, Timeout: timeout}
	if c.bindsAddress() {
		direct.LocalAddr = &net.TCPAddr{IP: c.LocalAddr.IP, Zone: c.LocalAddr.Zone}
	}
	d := &dialer{
		Client:  c,
		connect: direct.DialContext,
		turns:   map[string]*atomic.Uint64{},
		hosts:   map[string]*cachedHost{},
		health:  map[string]health{},
	}
	d.life, d.close = context.WithCancel(context.Background())
	for addr := range c.ConnectTo {
		d.turns[addr] = new(atomic.Uint64)
	}
	return d
}

func (d *dialer) dial(ctx context.Context, network, addr string) (net.Conn, error) {
	if d.UnixSocket != "" {
		return d.connect(ctx, "unix", d.UnixSocket)
	}
	if others := d.ConnectTo[addr]; len(others) > 0 {
		addr = others[d.turns[addr].Add(1)%uint64(len(others))]
	}
	name, port, err := net.SplitHostPort(addr)
	if err != nil {
		return nil, err
	}
	if _, err := netip.ParseAddr(name); err == nil {
		return d.connect(ctx, network, addr)
	}
	host, err := d.lookUp(ctx, name)
	if err != nil {
		return nil, err
	}
	addrs := d.inTurn(host, port)
	if len(addrs) == 1 {
		return d.connect(ctx, network, addrs[0])
	}
	return d.race(ctx, network, addrs)
}

func (d *dialer) lookUp(ctx context.Context, name string) (*cachedHost, error) {
	d.mu.Lock()
	host := d.hosts[name]
	if host == nil {
		host = new(cachedHost)
		d.hosts[name] = host
	}
	fresh := host.ips != nil && (d.DNSTTL == 0 || time.Since(host.found) < d.DNSTTL)
	d.mu.Unlock()
	if fresh {
		return host, nil
	}
	ips, err := cmp.Or(d.Resolver, net.DefaultResolver).LookupNetIP(ctx, "ip", name)
	if err != nil {
		return nil, err
	}
	if len(ips) == 0 {
		return nil, &net.DNSError{Err: "no such host", Name: name, IsNotFound: true}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	host.found, host.ips = time.Now(), ips
	return host, nil
}

// inTurn orders a host's addresses so that connections are spread over them.
// Those that hang come last.
func (d *dialer) inTurn(host *cachedHost, port string) []string {
	d.mu.Lock()
	defer d.mu.Unlock()
	var usable, last []string
	for _, ip := range host.ips {
		addr := net.JoinHostPort(ip.Unmap().String(), port)
		if d.health[addr] == hanging {
			last = append(last, addr)
		} else {
			usable = append(usable, addr)
		}
	}
	host.turn++
	first := host.turn % max(len(usable), 1)
	return slices.Concat(usable[first:], usable[:first], last)
}
