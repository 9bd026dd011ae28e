package target

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
)

var (
	keys = credential.Set{credential.Demo}
	key  = credential.Prepare(credential.Demo)
)

func newVerifier() *core.Verifier {
	return &core.Verifier{
		Keys:   core.Keys(key),
		Limits: core.Limits{Body: 64 << 10, Head: 4 << 10, Params: 20},
	}
}

func autoIfDetected(scheme core.Scheme) core.Scheme {
	if scheme.Traits().Detected {
		return core.Auto
	}
	return scheme
}

func start(t *testing.T, c Config) (s *Server, addr string, stop func()) {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s = New(c)
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- s.Serve(ctx, l) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return s, l.Addr().String(), stop
}

// eachServer runs test against every way of verifying.
func eachServer(t *testing.T, scheme core.Scheme, test func(t *testing.T, addr string)) {
	t.Helper()
	verifier := newVerifier()
	verifier.Scheme = scheme
	configs := map[string]Config{
		"fast":  {},
		"batch": {Batch: BatchAlways},
		"plain": {PlainKeys: keys.Lookup()},
	}
	for name, c := range configs {
		c.Verifier = verifier
		_, addr, _ := start(t, c)
		t.Run(name, func(t *testing.T) { test(t, addr) })
	}
	accept := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	server := httptest.NewServer(Middleware(verifier, accept))
	defer server.Close()
	t.Run("middleware", func(t *testing.T) { test(t, server.Listener.Addr().String()) })
}

// wire signs a request and writes it out by hand, with lower-case header names.
func wire(t *testing.T, scheme core.Scheme, uri, contentType, body string) string {
	t.Helper()
	r := &core.Request{
		Method:  []byte("POST"),
		URI:     []byte(uri),
		Headers: []core.Header{{Name: []byte("Content-Length"), Value: fmt.Append(nil, len(body))}},
		Body:    []byte(body),
		Host:    []byte("x"),
	}
	if contentType != "" {
		r.Headers = append(r.Headers, core.Header{Name: []byte("Content-Type"), Value: []byte(contentType)})
	}
	var signed core.Signed
	signer := core.Signer{Scheme: scheme}
	if err := signer.Sign(&signed, r, key); err != nil {
		t.Fatal(err)
	}
	text := "POST " + string(signed.URI) + " HTTP/1.1\r\nhost: x\r\n"
	for _, h := range signed.Headers {
		text += fmt.Sprintf("%s: %s\r\n", strings.ToLower(string(h.Name)), h.Value)
	}
	return text + "\r\n" + body
}

func dial(t *testing.T, addr, text string) net.Conn {
	t.Helper()
	c, err := net.Dial("tcp", addr)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	_ = c.SetDeadline(time.Now().Add(20 * time.Second))
	if _, err := io.WriteString(c, text); err != nil {
		t.Fatal(err)
	}
	return c
}

// outcome returns the status and the reason of the next answer, and hangs up.
func outcome(t *testing.T, c net.Conn) string {
	t.Helper()
	defer c.Close()
	resp, err := http.ReadResponse(bufio.NewReader(c), nil)
	if err != nil {
		t.Fatal(err)
	}
	defer resp.Body.Close()
	var body struct {
		Error struct{ Message, Reason string }
	}
	err = json.NewDecoder(resp.Body).Decode(&body)
	hasMessage := err == nil && body.Error.Message != ""
	if resp.StatusCode != http.StatusOK && !hasMessage {
		t.Errorf("status %d has no message (%v)", resp.StatusCode, err)
	}
	return strings.TrimSpace(fmt.Sprint(resp.StatusCode, " ", body.Error.Reason))
}

// scrape returns the text of the server's metrics.
func scrape(s *Server) string {
	w := httptest.NewRecorder()
	s.Admin().ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/metrics", nil))
	return w.Body.String()
}

func TestRawBytesAreVerified(t *testing.T) {
	const multipart = "--b\r\nContent-Disposition: form-data; name=a\r\n\r\n1\r\n--b--\r\n"
	for _, scheme := range core.Schemes() {
		texts := []string{
			wire(t, scheme, "/a/../b//c%2Fd/%7e?z=1;2&a=x+y", "", ""),
			wire(t, scheme, "//x", "application/x-www-form-urlencoded", "b=1&a=2"),
		}
		if scheme != core.Mixpanel { // which cannot sign the fields
			texts = append(texts, wire(t, scheme, "/", "multipart/form-data; boundary=b", multipart))
		}
		t.Run(scheme.String(), func(t *testing.T) {
			eachServer(t, autoIfDetected(scheme), func(t *testing.T, addr string) {
				for _, text := range texts {
					if got := outcome(t, dial(t, addr, text)); got != "200" {
						t.Errorf("got %s for\n%s", got, text)
					}
				}
			})
		})
	}
}

func TestRefusals(t *testing.T) {
	good := wire(t, core.Canonical, "/a/b", "", "{}")
	eachServer(t, core.Auto, func(t *testing.T, addr string) {
		for _, c := range []struct{ want, text string }{
			{"401 mismatch", strings.Replace(good, "/a/b", "/a/./b", 1)},
			{"401 mismatch", strings.Replace(good, "json\r\n", "json\r\n ; folded\r\n", 1)},
			{"401 malformed_key", strings.Replace(good, "host: x", "host: x\r\nX-API-KEY: other", 1)},
			{"401 malformed_signature", strings.Replace(good, "signature ", `signature "md5\ `, 1)},
			{"401 missing_key", "GET / HTTP/1.1\r\nHost: x\r\n\r\n"},
			{"413 oversized", "POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 9999999999\r\n\r\n"},
			{"413 oversized", wire(t, core.Canonical, "/", "", strings.Repeat("x", 100<<10))},
			{"431 oversized", wire(t, core.Canonical, "/", strings.Repeat("x", 4<<10), "{}")},
			{"431 oversized", wire(t, core.Canonical, "/", strings.Repeat("x", 20<<10), "{}")},
			{"400 oversized", wire(t, core.Canonical, "/?"+strings.Repeat("a&", 21), "", "")},
		} {
			if got := outcome(t, dial(t, addr, c.text)); got != c.want {
				t.Errorf("got %s, want %s for\n%.300s", got, c.want, c.text)
			}
		}
	})
}

func TestBatchedRequestsGetTheirOwnVerdicts(t *testing.T) {
	byVerifier := map[core.Scheme][]core.Scheme{}
	for _, scheme := range core.Schemes() {
		verifier := autoIfDetected(scheme)
		byVerifier[verifier] = append(byVerifier[verifier], scheme)
	}
	for verifier, schemes := range byVerifier {
		t.Run(verifier.String(), func(t *testing.T) { verifyInBatches(t, verifier, schemes) })
	}
}

func verifyInBatches(t *testing.T, verifier core.Scheme, schemes []core.Scheme) {
	const clients, repeats = 3 * largestBatch, 50
	v := newVerifier()
	v.Scheme = verifier
	s := New(Config{Verifier: v, Batch: BatchAlways})
	var wg sync.WaitGroup
	for i := range clients {
		signingKey := key
		want := http.StatusOK
		if i%2 == 1 {
			signingKey = core.NewKey(key.ID(), "badc0ffe")
			want = http.StatusUnauthorized
		}
		var signed core.Signed
		signer := core.Signer{Scheme: schemes[i%len(schemes)]}
		r := &core.Request{Method: []byte("POST"), URI: []byte("/"), Host: []byte("x"), Body: make([]byte, i)}
		if err := signer.Sign(&signed, r, signingKey); err != nil {
			t.Fatal(err)
		}
		wg.Go(func() {
			x := &exchange{request: signed.Request, woken: make(chan bool, 1)}
			for range repeats {
				x.Status = 0
				s.verify(x)
				if x.Status != want {
					t.Errorf("request %d: got %d, want %d", i, x.Status, want)
				}
			}
		})
	}
	wg.Wait()
	text := scrape(s)
	onceEach := strings.Contains(text, fmt.Sprintf("batch_size_sum %d\n", clients*repeats))
	neverTogether := strings.Contains(text, fmt.Sprintf("batch_size_count %d\n", clients*repeats))
	if !onceEach || neverTogether {
		t.Error("the requests were not verified once each, or never together")
	}
}

func TestASlowClientTimesOutAndIsNoVerdict(t *testing.T) {
	s, addr, _ := start(t, Config{Verifier: newVerifier(), ReadTimeout: 50 * time.Millisecond})
	for _, text := range []string{"", "GET / HTTP/1.1\r\nHo"} {
		if got := outcome(t, dial(t, addr, text)); got != "408 malformed_request" {
			t.Errorf("%q: got %s", text, got)
		}
	}
	if n := s.metrics.verdicts[core.Auto][core.MalformedRequest].Load(); n != 0 {
		t.Errorf("%d time-outs count as requests", n)
	}
}

func TestStoppingFinishesARequestUnderWay(t *testing.T) {
	entered := make(chan struct{})
	release := make(chan struct{})
	v := newVerifier()
	v.Keys = func([]byte) *core.Key {
		close(entered)
		<-release
		return key
	}
	_, addr, stop := start(t, Config{Verifier: v})
	c := dial(t, addr, wire(t, core.SuprSend, "/", "", "{}"))
	<-entered
	stop()
	waitUntilClosed(addr)
	close(release)
	if got := outcome(t, c); got != "200" {
		t.Errorf("got %s", got)
	}
}

func waitUntilClosed(addr string) {
	for {
		probe, err := net.Dial("tcp", addr)
		if err != nil {
			return
		}
		probe.Close()
		time.Sleep(time.Millisecond)
	}
}

func TestMetrics(t *testing.T) {
	s, addr, _ := start(t, Config{Verifier: newVerifier()})
	good := wire(t, core.Mixpanel, "/?a=1", "", "")
	for _, text := range []string{good, good, strings.Replace(good, "a=1", "a=2", 1)} {
		outcome(t, dial(t, addr, text))
	}
	text := scrape(s)
	for _, want := range []string{
		`sigbench_verdicts_total{reason="ok",scheme="mixpanel"} 2`,
		`sigbench_verdicts_total{reason="mismatch",scheme="mixpanel"} 1`,
		`sigbench_verify_seconds_count{scheme="mixpanel"} 3`,
		"\nsigbench_cpu_seconds_total ",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the metrics lack %s", want)
		}
	}
}

func FuzzHeaders(f *testing.F) {
	f.Add("a: b\r\nDate:c \r\na:\r\n")
	f.Fuzz(func(t *testing.T, block string) {
		got := http.Header{}
		for _, h := range appendHeaders(nil, []byte(block)) {
			got.Add(string(h.Name), strings.Trim(string(h.Value), " \t"))
		}
		response := strings.NewReader("HTTP/1.1 204 x\r\n" + block + "\r\n")
		want, err := http.ReadResponse(bufio.NewReader(response), nil)
		if err != nil {
			return
		}
		defer want.Body.Close()
		// Unlike net/http, we keep a fold in the value, and trim blanks from the name.
		folded := strings.Contains(got.Get("Date"), "\n")
		blankBeforeColon := strings.Contains(block, " :")
		if folded || blankBeforeColon {
			return
		}
		if date := want.Header.Get("Date"); date != "" && got.Get("Date") != date {
			t.Errorf("%q: got %q, want %q", block, got.Get("Date"), date)
		}
	})
}
