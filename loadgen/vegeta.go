package loadgen

import (
	"cmp"
	"net/http"
	"strconv"
	"sync"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
)

// vegetaEngine drives a vegeta.Attacker through three seams. As its Pacer it
// releases a hit for each ticket; as its Targeter it supplies the tickets'
// targets; as its RoundTripper it signs. Vegeta numbers the hits in the order
// of release, which ties a result back to its ticket.
type vegetaEngine struct {
	*run
	transport *http.Transport

	mu      sync.Mutex
	flying  map[uint64]*outcome // by vegeta's number
	waiting []*target
}

func runVegeta(r *run) {
	e := &vegetaEngine{run: r, transport: newTransport(r), flying: map[uint64]*outcome{}}
	defer e.transport.CloseIdleConnections()
	attacker := vegeta.NewAttacker(
		vegeta.Client(&http.Client{Transport: e}),
		vegeta.Timeout(r.timeout()),
		vegeta.Redirects(r.Client.Redirects),
		vegeta.Workers(uint64(cmp.Or(r.Workers, vegeta.DefaultWorkers))),
		vegeta.MaxWorkers(uint64(cap(r.slots))),
		vegeta.MaxBody(r.Client.MaxBody),
		vegeta.ChunkedBody(r.Client.Chunked),
	)
	for result := range attacker.Attack(e.target, e, 0, r.Name) {
		e.mu.Lock()
		o := e.flying[result.Seq]
		delete(e.flying, result.Seq)
		e.mu.Unlock()
		if o.result, o.done = *result, result.End().Sub(r.began); o.sent == 0 {
			o.sent = result.Timestamp.Sub(r.began)
		}
		r.finish(o)
	}
}

func newTransport(r *run) *http.Transport {
	c := &r.Client
	t := &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		ProxyConnectHeader:  c.ProxyHeader,
		DialContext:         closingSpares(newDialer(c, r.timeout()).dial),
		TLSClientConfig:     c.tlsConfig(),
		DisableKeepAlives:   c.NoKeepAlive,
		MaxIdleConnsPerHost: cmp.Or(c.Connections, vegeta.DefaultConnections),
		MaxConnsPerHost:     c.MaxConnections,
		Protocols:           new(http.Protocols),
	}
	if c.UnixSocket != "" {
		t.Proxy = nil
	}
	t.Protocols.SetHTTP1(!c.H2C)
	t.Protocols.SetHTTP2(!c.NoHTTP2)
	t.Protocols.SetUnencryptedHTTP2(c.H2C)
	return t
}

func (e *vegetaEngine) Rate(time.Duration) float64 { return 0 }

func (e *vegetaEngine) Pace(_ time.Duration, hits uint64) (wait time.Duration, stop bool) {
	t, ok := e.next()
	if ok {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.flying[hits] = &outcome{ticket: t, kind: e.mix.kind(t.seq)}
		e.waiting = append(e.waiting, t.target)
	}
	return 0, !ok
}

// target may give a hit the target of a neighbouring ticket, as workers race
// for their numbers. The result names the one that was sent.
func (e *vegetaEngine) target(t *vegeta.Target) error {
	e.mu.Lock()
	defer e.mu.Unlock()
	*t, e.waiting = e.waiting[0].Target, e.waiting[1:]
	return nil
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(req *http.Request) (*http.Response, error) { return f(req) }

func (e *vegetaEngine) RoundTrip(req *http.Request) (*http.Response, error) {
	began := e.elapsed()
	hit, _ := strconv.ParseUint(req.Header.Get("X-Vegeta-Seq"), 10, 64) // vegeta has just set it
	e.mu.Lock()
	o := e.flying[hit]
	e.mu.Unlock()
	signer, key := e.mix.signer(o.seq)
	send := roundTripper(func(signed *http.Request) (*http.Response, error) {
		if req.Response == nil { // not a redirect
			o.sent = e.elapsed()
			o.signing = o.sent - began
		}
		return e.transport.RoundTrip(signed)
	})
	if signer == nil {
		return send(req)
	}
	return (&core.Transport{Signer: *signer, Key: key, Base: send}).RoundTrip(req)
}
