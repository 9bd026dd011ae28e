package loadgen

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/sigbench/sigbench/core"
	verifying "github.com/sigbench/sigbench/target"
)

// An arrival is a request as net/http's server read it.
type arrival struct {
	*http.Request
	body string
}

// sendWritten attacks with the targets in text, where $URL is a recording server.
func sendWritten(t *testing.T, a *Attack, f TargetsFile, text string) (arrivals []arrival, warnings string) {
	t.Helper()
	var mu sync.Mutex
	var record http.Handler = http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		mu.Lock()
		defer mu.Unlock()
		arrivals = append(arrivals, arrival{r, string(body)})
	})
	if a.Scheme != core.Auto {
		record = verifying.Middleware(&core.Verifier{Keys: core.Keys(testKeys...)}, record)
	}
	url := serve(t, record)
	text = strings.NewReplacer("$URL", url, "$ADDR", strings.TrimPrefix(url, "http://")).Replace(text)
	var err error
	f.Name = "f"
	if a.Targets, err = f.Read(strings.NewReader(text)); err != nil {
		t.Fatal(err)
	}
	a.Warn = func(message string) { warnings += message + "\n" }
	if s := mustRun(t, a); s.Success != 1 {
		t.Fatalf("%q: got %v", text, s.Errors)
	}
	mu.Lock()
	defer mu.Unlock()
	return arrivals, warnings
}

func TestWhatIsWrittenArrivesOrIsNamed(t *testing.T) {
	uri := func(r arrival) string { return r.RequestURI }
	header := func(name string) func(arrival) string {
		return func(r arrival) string { return strings.Join(r.Header[name], "|") }
	}
	framing := func(r arrival) string { return fmt.Sprint(r.TransferEncoding, r.ContentLength, " ", r.body) }
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		for _, c := range []struct {
			scheme        core.Scheme
			text          string
			part          func(arrival) string
			want, warning string
		}{
			{core.Auto, "GET $URL/a b?q=c d", uri, "/a%20b?q=c%20d", ""},
			{core.Canonical, "GET $URL/é b%2Fc|", uri, "/%C3%A9%20b%2Fc%7C", ""},
			{core.Auto, "GET $URL/?color=#fff", uri, "/?color=", "has a # in its URL"},
			{core.Canonical, "GET $URL/?z=a+b&a=%7e", uri, "/?a=~&z=a%20b", ""},
			{core.Auto, "PUT $URL\ntransfer-encoding: Chunked", framing, "[chunked] -1 hi", ""},
			{core.Canonical, "PUT $URL\nTransfer-Encoding: chunked", framing, "[chunked] -1 hi", ""},
			{core.Auto, "PUT $URL\nContent-Length: 2", framing, "[] 2 hi", ""},
			{core.Auto, "PUT $URL\nContent-Length: 7", framing, "[] 2 hi", "not the length of its body"},
			{core.Auto, "GET $URL\nhost: own", func(r arrival) string { return r.Host }, "flag", "two Host"},
			{core.Auto, "GET $URL\nUser-Agent: a\nuser-agent: b", header("User-Agent"), "a", "two User-Agent"},
			{core.Auto, "GET $URL\nTrailer: Sum", header("Trailer"), "Sum", ""},
			{core.Auto, "GET $URL\nx-vegeta-seq: 7", header("X-Vegeta-Seq"), "0", "has an X-Vegeta-Seq"},
			{core.Auto, "GET $URL\nx-vegeta-attack: own", header("X-Vegeta-Attack"), "named", "-name replaces"},
			{core.Mashery, "GET http://u:p@$ADDR", header("Authorization"), "Basic dTpw", ""},
			{core.Auto, "GET http://u:p@$ADDR\nauthorization: own", header("Authorization"), "own", "user:"},
			{core.Canonical, "GET $URL\nx-api-key: hunter2", header("X-Api-Key"), "a", "x-api-key header"},
			{core.Canonical, "GET $URL\nAuthorization: signature 00", uri, "/", "header replaced"},
			{core.SuprSend, "GET $URL\nDate: long ago", uri, "/", "Date header replaced by suprsend"},
			{core.Mashery, "GET $URL?apikey=hunter2", framing, "[] 2 hi", "apikey parameter replaced"},
		} {
			a := attackOf("http://unused", 1)
			a.Name = "named"
			a.Scheme = c.scheme
			file := TargetsFile{Body: []byte("hi"), Header: http.Header{"Host": {"flag"}}}
			arrivals, warnings := sendWritten(t, a, file, c.text)
			if got := c.part(arrivals[0]); got != c.want {
				t.Errorf("%q arrives with %q, want %q", c.text, got, c.want)
			}
			named := (warnings == "") == (c.warning == "") && strings.Contains(warnings, c.warning)
			if !named || strings.Contains(warnings, "hunter2") {
				t.Errorf("%q: got the warnings %q, want %q", c.text, warnings, c.warning)
			}
		}
	})
}

func TestEachWarningComesOnceAndForLazyTargetsToo(t *testing.T) {
	const form = `{"method":"POST","url":"$URL","data":1,"body":"c2lnPW9sZCZhPTE=",` + // sig=old&a=1
		`"header":{"Content-Type":"application/x-www-form-urlencoded"}}` + "\n"
	const want = `f:1: the target has a field "data", which is not sent; ` +
		"the fields are method, url, header, body, name and weight\n" +
		"f:1: the target has its sig parameter replaced by mixpanel's\n"
	for _, lazy := range []bool{false, true} {
		a := attackOf(t, "http://unused", 4)
		a.Scheme = core.Mixpanel
		arrivals, warnings := sendWritten(t, a, TargetsFile{Format: "json", Lazy: lazy}, form+form)
		if warnings != want || arrivals[0].body != "a=1" {
			t.Errorf("lazy %v: got %q and the warnings\n%s", lazy, arrivals[0].body, warnings)
		}
	}
}

func TestAnUnusedConnectToIsNamed(t *testing.T) {
	a := attackOf(t, "http://unused", 1)
	a.Client.ConnectTo = map[string][]string{"typo.invalid:80": {"127.0.0.1:1"}}
	_, warnings := sendWritten(t, a, TargetsFile{}, "GET $URL")
	if !strings.Contains(warnings, "typo.invalid:80") {
		t.Errorf("got %q", warnings)
	}
}

func TestATargetsOwnAuthorizationIsNotSignedAway(t *testing.T) {
	addr := strings.TrimPrefix(deadURL(t), "http://")
	for _, text := range []string{
		"GET http://u:hunter2@" + addr,
		"GET http://" + addr + "\nauthorization: Bearer hunter2",
		"GET http://" + addr + "\nAuthorization: Token user:hunter2",
	} {
		for _, scheme := range []core.Scheme{core.Canonical, core.SuprSend} {
			for _, lazy := range []bool{false, true} {
				a := attackOf(t, "http://unused", 1)
				a.Scheme = scheme
				a.Targets, _ = TargetsFile{Name: "f", Lazy: lazy}.Read(strings.NewReader(text))
				_, err := a.Run(t.Context())
				message := fmt.Sprint(err)
				named := strings.HasPrefix(message, "f:1: the target has its own Authorization")
				if !named || strings.Contains(message, "hunter2") {
					t.Errorf("%q with %v: got %v", text, scheme, err)
				}
			}
		}
	}
}

func TestAConnectionIsNotReusedAfterConnectionClose(t *testing.T) {
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		url, _ := rawServer(t, func(c *net.TCPConn, n int) {
			if n > 0 {
				t.Error("a connection carried a second request")
			}
			fmt.Fprint(c, okAnswer) // which does not confirm the closing
		})
		a := attackOf(url, 10)
		a.Targets, _ = TargetsFile{}.Read(strings.NewReader("GET " + url + "\nconnection: TE, Close"))
		if s := mustRun(t, a); s.Successes != 10 {
			t.Errorf("got %v", s.Errors)
		}
	})
}
