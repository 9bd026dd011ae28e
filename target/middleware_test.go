package target

import (
	"bytes"
	"cmp"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
	"github.com/sigbench/sigbench/internal/sample"
)

// plainMiddleware is the guard that a user of an SDK would write.
func plainMiddleware(v *plain.Verifier, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var body []byte
		var err error
		if r.Body != http.NoBody {
			body, err = io.ReadAll(r.Body)
			r.Body = io.NopCloser(bytes.NewReader(body))
		}
		request := plain.Request{
			Method: r.Method,
			URI:    r.RequestURI,
			Header: r.Header,
			Body:   body,
			Host:   r.Host,
		}
		if err != nil || v.Verify(&request) != nil {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r)
	})
}

// BenchmarkMiddleware guards a handler against the suite's small requests, as
// net/http presents them. Compare with benchstat -col /impl.
func BenchmarkMiddleware(b *testing.B) {
	now := func() time.Time { return time.Unix(oracleNow, 0) }
	for _, scheme := range core.Schemes() {
		var signed core.Signed
		unsigned := sample.Request(rand.New(rand.NewPCG(1, 1)), scheme, sample.Shape{})
		signer := core.Signer{Scheme: scheme, Now: now}
		if err := signer.Sign(&signed, unsigned, key); err != nil {
			b.Fatal(err)
		}
		slow := &plain.Verifier{Scheme: scheme, Keys: keys.Lookup(), Now: now}
		b.Run("scheme="+scheme.String()+"/impl=plain", func(b *testing.B) {
			guard := func(next http.Handler) http.Handler { return plainMiddleware(slow, next) }
			serveAgainAndAgain(b, &signed.Request, guard)
		})
		fast := &core.Verifier{Scheme: scheme, Keys: core.Keys(key), Now: now}
		b.Run("scheme="+scheme.String()+"/impl=fast", func(b *testing.B) {
			guard := func(next http.Handler) http.Handler { return Middleware(fast, next) }
			serveAgainAndAgain(b, &signed.Request, guard)
		})
	}
}

func serveAgainAndAgain(b *testing.B, view *core.Request, guard func(http.Handler) http.Handler) {
	body := bytes.NewReader(view.Body)
	r := httptest.NewRequest(string(view.Method), string(view.URI), body)
	r.Header = plain.FromView(view).Header
	r.Host = cmp.Or(r.Header.Get("Host"), string(view.Host), r.Host)
	r.Header.Del("Host") // as net/http's server does
	unread := r.Body
	if len(view.Body) == 0 {
		unread = http.NoBody
	}
	passed := 0
	handler := guard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { passed++ }))
	w := httptest.NewRecorder()
	for b.Loop() {
		body.Reset(view.Body)
		r.Body = unread
		handler.ServeHTTP(w, r)
	}
	if passed != b.N {
		b.Fatalf("%d of %d requests passed", passed, b.N)
	}
}
