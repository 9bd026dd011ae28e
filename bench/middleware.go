package bench

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
	"github.com/sigbench/sigbench/internal/guard"
)

var middlewareImpls = []impl{
	{name: "plain", loop: guardPlain, needsTwin: true},
	{name: "fast", loop: guardFast},
}

// guardFast measures the handler that target.Middleware returns.
func guardFast(w *workload) (loop, error) {
	passed := new(passCounter)
	return serveInTurn(w, guard.Middleware(w.settledVerifier(), passed), passed)
}

// guardPlain is the least that a user of an SDK would write. Unlike ours, it does
// not tell the next handler whose request it is.
func guardPlain(w *workload) (loop, error) {
	v := w.plainVerifier()
	passed := new(passCounter)
	handler := func(out http.ResponseWriter, r *http.Request) {
		var body []byte
		var err error
		if r.Body != http.NoBody {
			body, err = io.ReadAll(r.Body)
			r.Body = io.NopCloser(bytes.NewReader(body))
		}
		request := plain.Request{Method: r.Method, URI: r.RequestURI, Header: r.Header, Body: body, Host: r.Host}
		if err != nil || v.Verify(&request) != nil {
			out.WriteHeader(http.StatusUnauthorized)
			return
		}
		passed.ServeHTTP(out, r)
	}
	return serveInTurn(w, http.HandlerFunc(handler), passed)
}

// A passCounter is the handler behind a guard.
type passCounter struct{ n int }

func (c *passCounter) ServeHTTP(http.ResponseWriter, *http.Request) { c.n++ }

// A nowhere takes the answers of a guard.
type nowhere struct{}

func (nowhere) Header() http.Header         { return http.Header{} }
func (nowhere) Write(p []byte) (int, error) { return len(p), nil }
func (nowhere) WriteHeader(int)             {}

var errNotPassed = errors.New("a correctly signed request was not passed on")

func serveInTurn(w *workload, handler http.Handler, passed *passCounter) (loop, error) {
	var requests [variants]*reusedRequest
	for i, in := range w.inputs {
		r, err := asReceived(in.signed)
		if err != nil {
			return nil, err
		}
		requests[i] = reuse(r, in.signed.Body)
	}
	return func(from, to int) error {
		passed.n = 0
		for i := from; i < to; i++ {
			handler.ServeHTTP(nowhere{}, requests[i%variants].rewound())
		}
		if passed.n != to-from {
			return errNotPassed
		}
		return nil
	}, nil
}

// asReceived has net/http's server code read the head of a request.
func asReceived(view *core.Request) (*http.Request, error) {
	var wire bytes.Buffer
	fmt.Fprintf(&wire, "%s %s HTTP/1.1\r\n", view.Method, view.URI)
	header := plain.FromView(view).Header
	header.Set("Host", hostOf(view))
	if len(view.Body) > 0 {
		header.Set("Content-Length", fmt.Sprint(len(view.Body)))
	}
	_ = header.Write(&wire) // a buffer takes it all
	wire.WriteString("\r\n")
	return http.ReadRequest(bufio.NewReader(&wire))
}
