package loadgen

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/dial"
	"github.com/sigbench/sigbench/loadgen/internal/tap"
	"github.com/sigbench/sigbench/loadgen/internal/template"
	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// vegetaEngine drives a vegeta.Attacker through three seams. As its Pacer it
// releases a hit for each ticket; as its Targeter it supplies the tickets'
// targets; as its RoundTripper it signs. Vegeta numbers the hits as its workers
// get to them, which is not always the order in which they take their targets. So a
// target carries its ticket's number as the fragment of its URL, which is never sent,
// and which comes back in the request and in the result.
type vegetaEngine struct {
	*run
	transport *http.Transport
	wanted    []byte // in the bodies of the answers

	mu      sync.Mutex
	flying  map[uint64]*exchange  // by the ticket's seq
	waiting []*exchange           // for a worker to take their targets
	queues  map[string]*hostQueue // by scheme and host
}

func runVegeta(r *run) {
	dialer := r.Client.newDialer(r.timeout())
	defer dialer.Close()
	e := &vegetaEngine{
		run:       r,
		transport: newTransport(r, dial.ClosingSpares(dialer.Dial)),
		wanted:    []byte(r.Expect.Body),
		flying:    map[uint64]*exchange{},
		queues:    map[string]*hostQueue{},
	}
	defer e.transport.CloseIdleConnections()
	attacker := vegeta.NewAttacker(
		// The client has no time limit, since an exchange's starts when it has a connection.
		vegeta.Client(&http.Client{Transport: e, CheckRedirect: e.checkRedirect}),
		vegeta.Workers(uint64(cmp.Or(r.Workers, vegeta.DefaultWorkers))),
		vegeta.MaxWorkers(uint64(cap(r.slots))),
		vegeta.MaxBody(r.Client.MaxBody),
		vegeta.ChunkedBody(r.Client.Chunked),
	)
	for result := range attacker.Attack(e.target, e, 0, r.Name) {
		e.receive(result)
	}
}

// receive records a result, and frees its worker.
func (e *vegetaEngine) receive(result *vegeta.Result) {
	seq := seqIn(result.URL[strings.LastIndexByte(result.URL, '#')+1:])
	e.mu.Lock()
	x := e.flying[seq]
	delete(e.flying, seq)
	e.mu.Unlock()
	x.end(result, e.began)
	neverDue := x.unsent && e.unpaced()
	if !neverDue {
		e.record(&x.outcome)
	}
	e.release()
}

func newTransport(r *run, connect dial.Func) *http.Transport {
	c := &r.Client
	t := &http.Transport{
		Proxy:               c.proxyFor,
		ProxyConnectHeader:  c.ProxyHeader,
		DialContext:         connect,
		TLSClientConfig:     c.tlsConfig(),
		DisableKeepAlives:   c.NoKeepAlive,
		DisableCompression:  r.covers.acceptEncoding,
		MaxIdleConnsPerHost: c.idleConnections(),
		MaxConnsPerHost:     c.MaxConnections,
		Protocols:           new(http.Protocols),
	}
	t.Protocols.SetHTTP1(!c.H2C)
	t.Protocols.SetHTTP2(!c.NoHTTP2)
	t.Protocols.SetUnencryptedHTTP2(c.H2C)
	if r.Invalid > 0 && !c.H2C {
		tap.Install(t)
	}
	return t
}

// checkRedirect is vegeta's rule for valid requests. An invalid one has its
// verdict with the redirect, and what the next page says is beside the point.
func (e *vegetaEngine) checkRedirect(next *http.Request, via []*http.Request) error {
	isExpected := e.Expect.names(next.Response.StatusCode)
	switch most := e.Client.Redirects; {
	case most == vegeta.NoFollow || isExpected || e.exchangeOf(via[0]).kind != valid:
		return http.ErrUseLastResponse
	case len(via) > most:
		return fmt.Errorf("stopped after %d redirects", most)
	}
	return nil
}

// Rate completes [vegeta.Pacer]. The attacker does not call it.
func (e *vegetaEngine) Rate(time.Duration) float64 { return 0 }

// Pace does the waiting itself, and returns when there is a ticket for the next hit.
func (e *vegetaEngine) Pace(_ time.Duration, _ uint64) (wait time.Duration, stop bool) {
	t, ok := e.next()
	if !ok {
		return 0, true
	}
	x := &exchange{outcome: outcome{ticket: t, kind: e.mix.kind(t.seq)}}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.flying[t.seq] = x
	e.waiting = append(e.waiting, x)
	return 0, false
}

// target gives a hit that of the next ticket.
func (e *vegetaEngine) target(t *vegeta.Target) error {
	e.mu.Lock()
	x := e.waiting[0]
	e.waiting = e.waiting[1:]
	e.mu.Unlock()
	t.Method = x.target.Method
	t.Header = x.target.Header
	view := &x.target.View
	if x.target.Template != nil {
		view = new(template.Filler).Fill(x.target.Template, view, x.number)
		t.Header = filledHeader(x.target.Header, view)
	}
	var digits [len("18446744073709551615")]byte
	seq := strconv.AppendUint(digits[:0], x.seq, 10)
	t.URL = x.target.Origin + string(view.URI) + "#" + string(seq)
	t.Body = view.Body
	return nil
}

// filledHeader returns a target's header with the values of its view.
func filledHeader(written http.Header, view *core.Request) http.Header {
	header := maps.Clone(written)
	for _, h := range view.Headers {
		delete(header, string(h.Name))
	}
	for _, h := range view.Headers {
		header[string(h.Name)] = append(header[string(h.Name)], string(h.Value))
	}
	return header
}

func seqIn(text string) uint64 {
	seq, _ := strconv.ParseUint(text, 10, 64) // we have written it
	return seq
}

// exchangeOf finds that of the first request, which may have been redirected since.
func (e *vegetaEngine) exchangeOf(req *http.Request) *exchange {
	for req.Response != nil {
		req = req.Response.Request
	}
	seq := seqIn(req.Header.Get(unsigned.SeqHeader))
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.flying[seq]
}

// renumber moves the ticket's number from the URL of a first request to its header.
func renumber(req *http.Request) {
	req.Header[unsigned.SeqHeader][0] = req.URL.Fragment
	req.URL.Fragment = "" // or a redirect would pass it on as the Referer
}
