// Package dial opens the connections of an attack.
//
// The time to connect counts as the target's latency, so none may be spent on an address that hangs.
// A [Dialer] caches a host's addresses, spreads connections over them, races those that it knows
// nothing good of, and remembers how each did. It stands in for vegeta's, whose rotation of addresses
// is not safe for concurrent use and whose options undo one another.
package dial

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

// A Func opens a connection, like [net.Dialer.DialContext].
type Func func(ctx context.Context, network, addr string) (net.Conn, error)

// An Endpoint is what connections can be shared by.
type Endpoint struct {
	Addr   string // host:port
	Secure bool   // it speaks TLS
}

// Options say where connections go. The zero value dials as package net does, with a cache of names.
type Options struct {
	Timeout    time.Duration       // of one attempt; zero means none
	LocalAddr  net.Addr            // nil leaves it to the system
	UnixSocket string              // if set, it stands in for every address
	ConnectTo  map[string][]string // host:port to the addresses that stand in for it
	Resolver   *net.Resolver       // nil means the default
	DNSTTL     time.Duration       // zero caches for ever, a negative value not at all
}

// A Dialer opens connections, for any number of goroutines.
type Dialer struct {
	options Options
	connect Func                      // to one address
	turns   map[string]*atomic.Uint64 // through ConnectTo
	// life ends the attempts that have outlasted the request that began them.
	life context.Context
	end  context.CancelFunc

	mu     sync.Mutex
	hosts  map[string]*cachedHost
	health map[string]health // by IP address and port
}

type cachedHost struct {
	found time.Time
	ips   []netip.Addr
	turn  int
}

// New returns a Dialer, which must be closed.
func New(options Options) *Dialer {
	direct := &net.Dialer{Resolver: options.Resolver, Timeout: options.Timeout, LocalAddr: options.LocalAddr}
	d := &Dialer{
		options: options,
		connect: direct.DialContext,
		turns:   map[string]*atomic.Uint64{},
		hosts:   map[string]*cachedHost{},
		health:  map[string]health{},
	}
	d.life, d.end = context.WithCancel(context.Background())
	for addr := range options.ConnectTo {
		d.turns[addr] = new(atomic.Uint64)
	}
	return d
}

// Close ends the attempts that are still running. It closes no connection.
func (d *Dialer) Close() { d.end() }

// Dial is a [Func].
func (d *Dialer) Dial(ctx context.Context, network, addr string) (net.Conn, error) {
	if d.options.UnixSocket != "" {
		return d.connect(ctx, "unix", d.options.UnixSocket)
	}
	if others := d.options.ConnectTo[addr]; len(others) > 0 {
		turn := d.turns[addr].Add(1)
		addr = others[turn%uint64(len(others))]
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

// lookUp returns the entry of a name, with addresses that are fresh.
func (d *Dialer) lookUp(ctx context.Context, name string) (*cachedHost, error) {
	d.mu.Lock()
	host := d.hosts[name]
	if host == nil {
		host = new(cachedHost)
		d.hosts[name] = host
	}
	fresh := host.ips != nil && (d.options.DNSTTL == 0 || time.Since(host.found) < d.options.DNSTTL)
	d.mu.Unlock()
	if fresh {
		return host, nil
	}
	resolver := cmp.Or(d.options.Resolver, net.DefaultResolver)
	ips, err := resolver.LookupNetIP(ctx, "ip", name)
	if err != nil {
		return nil, err
	}
	if len(ips) == 0 {
		return nil, &net.DNSError{Err: "no such host", Name: name, IsNotFound: true}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	host.ips = ips
	host.found = time.Now()
	return host, nil
}

// inTurn orders a host's addresses so that connections are spread over them.
// Those that hang come last.
func (d *Dialer) inTurn(host *cachedHost, port string) []string {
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
