package loadgen

import (
	"bytes"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
)

// verbatim answers /next with 401, and all else with these bytes. It then hangs
// up, or with stall set waits for the client to do so.
func verbatim(answer string, stall bool) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		if r.URL.Path == "/next" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		conn, _, err := http.NewResponseController(w).Hijack()
		if err != nil {
			return
		}
		defer conn.Close()
		fmt.Fprint(conn, answer)
		if stall {
			_, _ = io.Copy(io.Discard, conn)
		}
	}
}

const forgeries = 2

// forge sends only invalid requests, and returns the summary and that of the results.
func forge(t *testing.T, a *Attack, stall bool) (s, read *Summary) {
	t.Helper()
	a.Scheme = core.Canonical
	a.Invalid = 1
	a.Pacer = vegeta.Rate{Freq: forgeries, Per: time.Millisecond}
	a.Duration = time.Millisecond
	a.Client.TLS = &tls.Config{InsecureSkipVerify: true}
	if a.Engine == Vegeta {
		a.Client.Redirects = vegeta.DefaultRedirects
	}
	if stall {
		a.Timeout = 100 * time.Millisecond
	}
	var file bytes.Buffer
	for {
		file.Reset()
		a.Results = vegeta.NewEncoder(&file)
		s = mustRun(t, a)
		if !stall || s.StatusCodes["0"] == 0 || a.Timeout > 5*time.Second {
			break
		}
		a.Timeout *= 4 // a busy machine may need longer to get as far as the status
	}
	read, err := ReadResults(&file, "f")
	if err != nil {
		t.Fatal(err)
	}
	return s, read
}

func TestAForgeryIsJudgedByItsFirstStatus(t *testing.T) {
	const (
		n     = forgeries
		empty = "Connection: close\r\nContent-Length: 0\r\n\r\n"
		cut   = "Content-Length: 9\r\n\r\nabc"
		other = "Connection: Upgrade\r\nUpgrade: x\r\n\r\n"
		hints = "HTTP/1.1 103 Early Hints\r\n\r\n"
	)
	for name, c := range map[string]struct {
		answer            string
		stall             bool
		status            string
		accepted, refused uint64
	}{
		"redirect to a 401": {"HTTP/1.1 303 See\r\nLocation: /next\r\n" + empty, false, "303", n, 0},
		"redirect loop":     {"HTTP/1.1 307 Again\r\nLocation: /\r\n" + empty, false, "307", n, 0},
		"broken redirect":   {"HTTP/1.1 302 Found\r\nLocation: http://[\r\n" + empty, false, "302", n, 0},
		"cut body":          {"HTTP/1.1 200 OK\r\n" + cut, false, "200", n, 0},
		"stalled body":      {"HTTP/1.1 200 OK\r\n" + cut, true, "200", n, 0},
		"cut head":          {"HTTP/1.1 201 Created\r\nA: b", false, "201", n, 0},
		"stalled head":      {hints + "HTTP/1.1 200 OK\r\n", true, "200", n, 0},
		"malformed head":    {"HTTP/1.1 200 OK\r\nContent-Length: 1\r\n" + empty, false, "200", n, 0},
		"upgrade":           {"HTTP/1.1 101 Go\r\n" + other, true, "101", n, 0},
		"hints, then 401":   {hints + "HTTP/1.1 401 No\r\n" + empty, false, "401", 0, n},
		"cut refusal":       {"HTTP/1.1 403 No\r\n" + cut, false, "403", 0, n},
		"only hints":        {hints, false, "0", 0, 0},
		"a proxy's refusal": {"HTTP/1.1 407 Who\r\n" + empty, false, "407", 0, 0},
	} {
		for scheme, start := range map[string]func(http.Handler) *httptest.Server{
			"http": httptest.NewServer, "https": httptest.NewTLSServer,
		} {
			t.Run(name+"/"+scheme, func(t *testing.T) {
				t.Parallel()
				server := start(verbatim(c.answer, c.stall))
				t.Cleanup(server.Close)
				eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
					s, read := forge(t, attackOf(server.URL, n), c.stall)
					judged := s.InvalidAccepted == c.accepted && s.InvalidRefused == c.refused
					if !judged || s.StatusCodes[c.status] != n {
						t.Errorf("got %+v, %v, %v", s.Counts, s.StatusCodes, s.Errors)
					}
					if read.Counts != s.Counts {
						t.Errorf("the result file gives %+v", read.Counts)
					}
				})
			})
		}
	}
}

func TestOverHTTP2OnlyValidRequestsFollowARedirect(t *testing.T) {
	var followed atomic.Int64
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.ProtoMajor != 2:
			w.WriteHeader(http.StatusHTTPVersionNotSupported)
		case r.URL.Path == "/next":
			followed.Add(1)
			w.WriteHeader(http.StatusUnauthorized)
		default:
			http.Redirect(w, r, "/next", http.StatusSeeOther)
		}
	}))
	server.EnableHTTP2 = true
	server.StartTLS()
	defer server.Close()
	a := attackOf(t, server.URL, 10)
	a.Scheme = core.Canonical
	a.Invalid = 0.5
	a.Client = Client{TLS: &tls.Config{InsecureSkipVerify: true}, Redirects: 1}
	if s := mustRun(t, a); s.InvalidAccepted != 5 || s.StatusCodes["401"] != 5 || followed.Load() != 5 {
		t.Errorf("got %+v, %v, %v", s.Counts, s.StatusCodes, s.Errors)
	}
}

func TestAForgeryIsNeverSentTwice(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		url, received := rawServer(t, func(c *net.TCPConn, n int) {
			if n == 0 {
				fmt.Fprint(c, "HTTP/1.1 401 No\r\nContent-Length: 0\r\n\r\n")
			} else {
				_ = c.Close()
			}
		})
		a := attackOf(url, 10)
		a.Targets, _ = NewTargets(vegeta.Target{Method: "GET", URL: url})
		a.Scheme = core.Mashery
		a.Invalid = 1
		a.MaxWorkers = 1
		s := mustRun(t, a)
		for seq, times := range received() {
			if times != 1 {
				t.Errorf("request %s came %d times", seq, times)
			}
		}
		if s.StatusCodes["0"] == 0 || s.InvalidRefused+s.StatusCodes["0"] != 10 {
			t.Errorf("got %+v, %v", s.Counts, s.StatusCodes)
		}
	})
}
