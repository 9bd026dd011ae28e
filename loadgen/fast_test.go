package loadgen

import (
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
	verifying "github.com/sigbench/sigbench/target"
)

// answers attacks with "METHOD /path" targets, and lists the distinct outcomes.
func answers(t *testing.T, a *Attack, base string, requests ...string) string {
	t.Helper()
	var targets []vegeta.Target
	for _, r := range requests {
		method, path, _ := strings.Cut(r, " ")
		targets = append(targets, vegeta.Target{Method: method, URL: base + path})
	}
	a.Targets, _ = NewTargets(targets...)
	seen := map[string]bool{}
	a.Client.MaxBody = -1
	a.Results = func(r *vegeta.Result) error {
		path := strings.TrimPrefix(r.URL, base)
		seen[fmt.Sprintf("%s %s=%d/%d", r.Method, path, r.Code, len(r.Body))] = true
		return nil
	}
	mustRun(t, a)
	return strings.ReplaceAll(fmt.Sprint(seen), ":true", "")
}

func TestEnginesAgreeOnNetHTTP(t *testing.T) {
	big := strings.Repeat("x", 100<<10)
	handler := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/chunked":
			w.Header().Set("Trailer", "Sum")
			fmt.Fprint(w, "ab")
			_ = http.NewResponseController(w).Flush()
			fmt.Fprint(w, big)
			w.Header().Set("Sum", "1")
		case "/empty":
			w.WriteHeader(http.StatusNoContent)
		case "/close":
			w.Header().Set("Connection", "close")
			fmt.Fprint(w, "bye")
		case "/hints":
			w.Header().Set("Link", big)
			w.WriteHeader(http.StatusEarlyHints)
			w.WriteHeader(http.StatusTeapot)
		default:
			fmt.Fprint(w, "hello")
		}
	})
	const want = "map[GET /=200/5 GET /chunked=200/102402 GET /close=200/3 " +
		"GET /hints=418/0 HEAD /=200/0 POST /empty=204/0]"
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		for _, server := range []*httptest.Server{httptest.NewServer(handler), httptest.NewTLSServer(handler)} {
			a := attackOf(server.URL, 60)
			a.Client.TLS = &tls.Config{InsecureSkipVerify: true}
			got := answers(t, a, server.URL,
				"GET /", "HEAD /", "GET /chunked", "POST /empty", "GET /close", "GET /hints")
			if got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
			server.Close()
		}
	})
}

func TestLargeBodiesAndEarlyAnswers(t *testing.T) {
	verifier := &core.Verifier{Keys: core.Keys(testKeys...), Limits: core.Limits{Body: 1 << 20}}
	url := serve(t, verifying.Middleware(verifier, answerOK))
	for size, want := range map[int]string{500 << 10: "200", 4 << 20: "413"} {
		a := attackOf(t, url, 6)
		a.Engine = Fast
		a.Scheme = core.Mixpanel
		a.Targets, _ = NewTargets(vegeta.Target{
			Method: "POST", URL: url, Body: []byte("sig=old&a=" + strings.Repeat("x", size)),
			Header: http.Header{"Content-Type": {"application/x-www-form-urlencoded"}},
		})
		if s := mustRun(t, a); s.StatusCodes[want] != 6 {
			t.Errorf("%d bytes: got %v, %v", size, s.StatusCodes, s.Errors)
		}
	}
}

func TestNoRequestIsSentTwice(t *testing.T) {
	for name, drop := range map[string]func(*net.TCPConn){
		"close": func(*net.TCPConn) {},
		"reset": func(c *net.TCPConn) { _ = c.SetLinger(0) },
		"cut":   func(c *net.TCPConn) { fmt.Fprint(c, "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nabc") },
	} {
		url, received := rawServer(t, func(c *net.TCPConn, n int) {
			if n == 0 {
				fmt.Fprint(c, okAnswer)
				return
			}
			drop(c)
			_ = c.Close()
		})
		a := attackOf(t, url, 20)
		a.Engine = Fast
		a.MaxWorkers = 1
		s := mustRun(t, a)
		text := fmt.Sprint(received())
		eachOnce := len(received()) == 20 && !strings.Contains(text, ":2")
		dropped := s.StatusCodes["0"]
		if !eachOnce || dropped == 0 || dropped+s.Successes != 20 {
			t.Errorf("%s: the server got %s, and we count %v", name, text, s.StatusCodes)
		}
	}
}

func TestAnIdleConnectionThatTheServerClosedIsNotUsed(t *testing.T) {
	url, received := rawServer(t, func(c *net.TCPConn, _ int) {
		fmt.Fprint(c, okAnswer)
		_ = c.Close()
	})
	a := attackOf(t, url, 0)
	a.Engine = Fast
	a.Pacer = vegeta.Rate{Freq: 2, Per: time.Second}
	a.Duration = 1500 * time.Millisecond
	if s := mustRun(t, a); s.Successes != 3 || len(received()) != 3 {
		t.Errorf("got %v, %v", s.StatusCodes, s.Errors)
	}
}

func TestTheFastEngineNamesWhatItLacks(t *testing.T) {
	for option, client := range map[string]Client{
		"-h2c":          {H2C: true},
		"-redirects":    {Redirects: 3},
		"-proxy-header": {ProxyHeader: http.Header{"A": {"b"}}},
	} {
		a := attackOf(t, deadURL(t), 1)
		a.Engine = Fast
		a.Client = client
		if _, err := a.Run(t.Context()); err == nil || !strings.Contains(err.Error(), option) {
			t.Errorf("%s: got %v", option, err)
		}
	}
}

const nginxConfig = `daemon off; master_process off; pid nginx.pid; events {}
http {
	access_log off;
	client_body_temp_path tmp; proxy_temp_path tmp;
	fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
	server {
		listen %s;
		keepalive_requests 7;
		location / { return 200 hello; }
		location /chunked { ssi on; ssi_types *; return 200 chunks; }
		location /empty { return 204; }
		location /close { keepalive_timeout 0; return 200 bye; }
		location /idle { keepalive_timeout 50ms; return 200 idle; }
		location /reset { reset_timedout_connection on; return 444; }
	}
}`

// startNginx returns its URL once it listens.
func startNginx(t *testing.T) string {
	t.Helper()
	if _, err := exec.LookPath("nginx"); err != nil {
		t.Skip("nginx is not on the PATH")
	}
	dir := t.TempDir()
	url := deadURL(t)
	addr := strings.TrimPrefix(url, "http://")
	config := fmt.Appendf(nil, nginxConfig, addr)
	if err := os.WriteFile(filepath.Join(dir, "nginx.conf"), config, 0o600); err != nil {
		t.Fatal(err)
	}
	nginx := exec.CommandContext(t.Context(), "nginx", "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	nginx.Stderr = os.Stderr
	if err := nginx.Start(); err != nil {
		t.Fatal("nginx did not start: ", err)
	}
	t.Cleanup(func() { _ = nginx.Wait() })
	for range 1000 {
		if c, err := net.Dial("tcp", addr); err == nil {
			c.Close()
			break
		}
		time.Sleep(10 * time.Millisecond)
	}
	return url
}

func TestTheFastEngineOnNginx(t *testing.T) {
	url := startNginx(t)
	a := attackOf(t, url, 120)
	a.Engine = Fast
	a.Scheme = core.Canonical
	const want = "map[GET /=200/5 GET /chunked=200/6 GET /close=200/3 " +
		"GET /reset=0/0 HEAD /=200/0 POST /empty=204/0]"
	got := answers(t, a, url, "GET /", "HEAD /", "GET /chunked", "POST /empty", "GET /close", "GET /reset")
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	a.Pacer = vegeta.Rate{Freq: 2, Per: time.Second}
	a.Duration = 1500 * time.Millisecond
	if got := answers(t, a, url, "GET /idle"); got != "map[GET /idle=200/4]" {
		t.Errorf("after idle connections were closed: got %s", got)
	}
}
