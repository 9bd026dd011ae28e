package core_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/core"
)

// echoVerdict answers with the reason and the body that is left to read.
func echoVerdict(w http.ResponseWriter, r *http.Request) {
	view, err := core.FromHTTP(r, core.Limits{})
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	body, _ := io.ReadAll(r.Body)
	fmt.Fprintf(w, "%v %s", verifier(core.Auto).Verify(view).Reason(), body)
}

func fetch(t *testing.T, scheme core.Scheme, r *http.Request) string {
	t.Helper()
	return fetchWith(t, nil, scheme, r)
}

func fetchWith(t *testing.T, base http.RoundTripper, scheme core.Scheme, r *http.Request) string {
	t.Helper()
	signer := core.Signer{Scheme: scheme, Now: at(testNow)}
	client := http.Client{Transport: &core.Transport{Signer: signer, Key: testKey, Base: base}}
	r.RequestURI = ""
	resp, err := client.Do(r)
	if err != nil {
		t.Fatal(err)
	}
	defer resp.Body.Close()
	answer, _ := io.ReadAll(resp.Body)
	return string(answer)
}

func TestTransportAndAdapterAgree(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(echoVerdict))
	defer server.Close()
	for _, scheme := range detectedSchemes {
		for _, body := range []string{"", "c=2&b=1"} {
			for _, encoding := range [][]string{nil, {"chunked"}} {
				ofUnknownLength := io.NopCloser(strings.NewReader(body))
				r := httptest.NewRequest(http.MethodPost, server.URL+"/a%2Fb/../é?z=x+y&a", ofUnknownLength)
				r.Header["content-type"] = []string{"application/x-www-form-urlencoded"}
				r.TransferEncoding = encoding
				if got := fetch(t, scheme, r); got != "ok "+body {
					t.Errorf("%v, body %q, %v: got %q", scheme, body, encoding, got)
				}
				if len(r.Header) != 1 || r.URL.RawQuery != "z=x+y&a" {
					t.Errorf("%v: the caller's request was changed", scheme)
				}
			}
		}
	}
}

// A body that is signed as chunks arrives over HTTP/2 with no length, and
// through a buffering proxy with one.
func TestAChunkedRequestSurvivesTheWay(t *testing.T) {
	for _, buffered := range []bool{false, true} {
		server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.ProtoMajor != 2 || r.Header.Get("Content-Length") != "" {
				t.Errorf("got %s with the unsigned length %q", r.Proto, r.Header.Get("Content-Length"))
			}
			if buffered {
				r.Header.Set("Content-Length", "2")
			}
			echoVerdict(w, r)
		}))
		server.EnableHTTP2 = true
		server.StartTLS()
		r := httptest.NewRequest(http.MethodPost, server.URL, strings.NewReader("{}"))
		r.TransferEncoding = []string{"chunked"}
		if got := fetchWith(t, server.Client().Transport, core.Canonical, r); got != "ok {}" {
			t.Errorf("buffered %v: got %q", buffered, got)
		}
		server.Close()
	}
}

func TestRedirectsAreSignedOnlyOnTheSameHost(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(echoVerdict))
	defer other.Close()
	mux := http.NewServeMux()
	mux.HandleFunc("/", echoVerdict)
	mux.Handle("/same", http.RedirectHandler("/", http.StatusFound))
	mux.Handle("/other", http.RedirectHandler(other.URL, http.StatusFound))
	first := httptest.NewServer(mux)
	defer first.Close()
	for path, want := range map[string]string{"/same": "ok ", "/other": "missing_key "} {
		if got := fetch(t, core.Mashery, httptest.NewRequest(http.MethodGet, first.URL+path, nil)); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}

func TestFromHTTPStopsAtTheLimitAndLosesNothing(t *testing.T) {
	r := httptest.NewRequest(http.MethodPost, "/", io.NopCloser(strings.NewReader("0123456789")))
	_, err := core.FromHTTP(r, core.Limits{Body: 4})
	if rest, _ := io.ReadAll(r.Body); !errors.Is(err, core.Oversized) || string(rest) != "0123456789" {
		t.Errorf("got %v with %q left", err, rest)
	}
}

func TestSignHTTPGivesEachRequestItsOwnHeaders(t *testing.T) {
	signer := core.Signer{Scheme: core.StandardWebhooks}
	key := newGateway(signer.Scheme).fastKey()
	oddlySpelt := "x-odd"
	var all []*http.Request
	for i := range 3 {
		r := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(strings.Repeat("x", 1+i*70000)))
		r.Header[oddlySpelt] = []string{fmt.Sprint(i), "second"}
		signed, err := signer.SignHTTP(r, key)
		if err != nil {
			t.Fatal(err)
		}
		signed.Header.Add("Webhook-Timestamp", "must not overwrite its neighbour")
		all = append(all, signed)
	}
	for i, signed := range all {
		body, _ := io.ReadAll(signed.Body)
		odd := strings.Join(signed.Header[oddlySpelt], " ")
		hasSignature := strings.HasPrefix(signed.Header.Get("Webhook-Signature"), "v1,")
		if len(body) != 1+i*70000 || odd != fmt.Sprint(i, " second") || !hasSignature {
			t.Errorf("request %d has %d bytes and the headers %v", i, len(body), signed.Header)
		}
	}
}

func TestSignHTTPSendsTheBodyThatWasSigned(t *testing.T) {
	signer := core.Signer{Scheme: core.Mixpanel}
	var all []*http.Request
	for _, form := range []string{"sig=old&a=1", "sig=old&b=2"} {
		r := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(form))
		r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		signed, err := signer.SignHTTP(r, testKey)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, signed)
	}
	for i, want := range []string{"a=1", "b=2"} {
		if body, _ := io.ReadAll(all[i].Body); string(body) != want || all[i].ContentLength != int64(len(want)) {
			t.Errorf("got %q with the length %d, want %q", body, all[i].ContentLength, want)
		}
	}
}

// Both spellings of a name are signed as one list, whose order a map does not keep.
func TestVerifyHTTPJoinsTwoSpellingsAsFromHTTPDoes(t *testing.T) {
	signer := core.Signer{Scheme: core.SigV4, Now: at(testNow)}
	for _, others := range []int{0, 40} {
		r := httptest.NewRequest(http.MethodGet, "http://example.test/a?b=c", nil)
		r.Header = http.Header{"X-Tag": {"1", "2"}, "x-tag": {"3"}, "X-Tab": {"4"}}
		for i := range others {
			r.Header.Set(fmt.Sprint("X-", i), "5")
		}
		signed, err := signer.SignHTTP(r, testKey)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(signed.Header); !strings.Contains(got, "X-Tag:[1 2] x-tag:[3]") {
			t.Errorf("the signed request has %s", got)
		}
		for range 50 {
			if verdict, err := verifier(core.SigV4).VerifyHTTP(signed); err != nil || !verdict.Valid() {
				t.Fatalf("beside %d other headers: %v, %v", others, verdict.Err(), err)
			}
		}
	}
}

func TestVerifyHTTPCountsHeadersThatTheSchemeIgnores(t *testing.T) {
	signer := core.Signer{Scheme: core.Mashery, Now: at(testNow)}
	signed, err := signer.SignHTTP(httptest.NewRequest(http.MethodGet, "/a", nil), testKey)
	if err != nil {
		t.Fatal(err)
	}
	v := verifier(core.Mashery)
	signed.Header.Set("Cookie", strings.Repeat("x", core.DefaultLimits().Head))
	if verdict, err := v.VerifyHTTP(signed); err != nil || verdict.Reason() != core.Oversized {
		t.Errorf("got %v, %v", verdict.Reason(), err)
	}
}

func TestFromHTTPGivesAViewThatMayBeChanged(t *testing.T) {
	r := httptest.NewRequest(http.MethodGet, "/constant", nil)
	r.Header.Set("Accept", "constant")
	view, err := core.FromHTTP(r, core.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range [][]byte{view.Method, view.URI, view.Host, view.Headers[0].Name, view.Headers[0].Value} {
		clear(part)
	}
	if got := r.Method + r.RequestURI + r.Host + r.Header.Get("Accept"); got != "GET/constantexample.comconstant" {
		t.Errorf("the request has become %q", got)
	}
}
