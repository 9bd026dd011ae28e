package core_test

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

func md5Hex(s string) string { return fmt.Sprintf("%x", md5.Sum([]byte(s))) }
func shaHex(s string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(s))) }
func b64(s string) string    { return base64.StdEncoding.EncodeToString([]byte(s)) }

func mac(s string) string {
	h := hmac.New(sha256.New, []byte(testSecret))
	h.Write([]byte(s))
	return string(h.Sum(nil))
}

func macHex(s string) string { return hex.EncodeToString([]byte(mac(s))) }

// The builders below sign the string that a test spells out.

func mixpanelRequest(query, signed string) *core.Request {
	return request("GET", "/e?api_key=test-key&expire=1800000000&"+query+"&sig="+md5Hex(signed+testSecret), "")
}

func masheryRequest(offset int) *core.Request {
	return request("GET", "/?apikey=test-key&sig="+md5Hex(fmt.Sprint(testID, testSecret, testNow+offset)), "")
}

func canonicalString(path, query, date string) string {
	return "GET\n" + path + "\n" + query + "\ndate:" + date + "\nx-api-key:test-key\n" + shaHex("")
}

func canonicalRequest(uri, date, authorization string, more ...string) *core.Request {
	return request("GET", uri, "", append(more, "x-api-key: test-key", "DATE: "+date, "Authorization: "+authorization)...)
}

func dated(date string) *core.Request {
	return canonicalRequest("/", date, "signature "+macHex(canonicalString("/", "", date)))
}

func suprSendString(target string) string { return "GET\n\n\n" + testDate + "\n" + target }

func suprSendRequest(uri, signature string) *core.Request {
	return request("GET", uri, "", "Date: "+testDate, "Authorization: test-key:"+signature)
}

func suprSendSigning(uri, signedTarget string) *core.Request {
	return suprSendRequest(uri, b64(mac(suprSendString(signedTarget))))
}

type ruleCase struct {
	name    string
	request *core.Request
	want    core.Reason
	allow   core.Switch
}

func ruleCases() map[core.Scheme][]ruleCase {
	const creds = "api_key=test-keyexpire=1800000000"
	zeros, rootSig := strings.Repeat("0", 32), macHex(canonicalString("/", "", testDate))
	docSig := b64(macHex(strings.ReplaceAll(suprSendString("/a"), "\n", "\r\n")))
	get := func(uri string) *core.Request { return request("GET", uri, "") }
	const malformed, multipart = core.MalformedRequest, "Content-Type: multipart/form-data; boundary=b"
	posted := func(method, body, signed, contentType string) *core.Request {
		return request(method, string(mixpanelRequest("y=1", creds+signed).URI), body, contentType)
	}
	masheryForm := func(body string) *core.Request {
		return request("POST", string(masheryRequest(0).URI), body, formType)
	}
	rootAt := func(uri string) *core.Request { return canonicalRequest(uri, testDate, "signature "+rootSig) }
	// unchunked was signed without a length, and has been given this one.
	unchunked := func(length string) *core.Request {
		signed := "GET\n/\n\ndate:" + testDate + "\nx-api-key:test-key\n" + shaHex("{}")
		r := canonicalRequest("/", testDate, "signature "+macHex(signed), "Content-Length: "+length)
		r.Body = []byte("{}")
		return r
	}
	withMethod := func(method string, r *core.Request) *core.Request {
		r.Method = []byte(method)
		return r
	}
	return map[core.Scheme][]ruleCase{
		core.Mixpanel: {
			{name: "sorted by name, not by pair", request: mixpanelRequest("z-1=2&z=1", creds+"z=1z-1=2")},
			{name: "sorted when decoded", request: mixpanelRequest("z=1&%7Ba=b+c", creds+"z=1{a=b c")},
			{name: "long common prefix", request: mixpanelRequest("properties2=b&properties1=a", creds+"properties1=aproperties2=b")},
			{name: "repeats keep order", request: mixpanelRequest("z=2&z=1&y", creds+"y=z=2z=1")},
			{name: "escaped semicolon", request: mixpanelRequest("z=1%3By=2", creds+"z=1;y=2")},
			{name: "bare semicolon", request: mixpanelRequest("z=1;y=2", creds+"z=1;y=2"), want: malformed},
			{name: "fragment", request: mixpanelRequest("z=1#2", creds+"z=1#2"), want: malformed},
			{name: "name in query and body", request: posted("POST", "y=2", "y=1y=2", formType), want: malformed},
			{name: "form on a GET", request: posted("GET", "z=2", "y=1z=2", formType), want: malformed},
			{name: "type with a no-break space", request: posted("POST", "z=2", "y=1", formType+"\u00a0"), want: malformed},
			{name: "type with a suffix", request: posted("POST", "z=2", "y=1", formType+"x"), want: malformed},
			{name: "type with two charsets", request: posted("POST", "z=2", "y=1", formType+";a=1;a=2"), want: malformed},
			{name: "JSON body", request: posted("POST", "{}", "y=1", "Content-Type: application/json")},
			{name: "multipart, switch off", request: posted("POST", "--", "y=1", multipart), want: malformed},
			{name: "multipart, switch on", request: posted("POST", "--", "y=1", multipart), allow: core.UnsignedMultipart},
			{name: "NUL is not the end of a name", request: mixpanelRequest("sig%00=1", creds+"sig\x00=1")},
			{name: "form body", request: request("POST", "/e?y=1&sig="+md5Hex(creds+"y=1z=2"+testSecret), "z=2&expire=1800000000&api_key=test-key", formType+"; charset=UTF-8")},
			{name: "callback, switch off", request: mixpanelRequest("callback=f", creds), want: core.Mismatch},
			{name: "callback, switch on", request: mixpanelRequest("callback=f", creds), allow: core.UnsignedCallback},
			{name: "broken escape", request: mixpanelRequest("z=%4", creds+"z=%4"), want: core.MalformedRequest},
			{name: "two keys, one escaped", request: mixpanelRequest("api%5Fkey=x", creds), want: core.MalformedKey},
			{name: "two signatures", request: mixpanelRequest("sig="+zeros, creds), want: core.MalformedSignature},
			{name: "two expiries", request: mixpanelRequest("expire=1", creds), want: core.MalformedTimestamp},
			{name: "no key", request: get("/?expire=1&sig=" + zeros), want: core.MissingKey},
			{name: "no signature", request: get("/?api_key=test-key&expire=1"), want: core.MissingSignature},
			{name: "no expiry", request: get("/?api_key=test-key&sig=" + zeros), want: core.MissingTimestamp},
			{name: "overflowing expiry", request: get("/?api_key=test-key&expire=99999999999999999999&sig=" + zeros), want: core.MalformedTimestamp},
			{name: "expired", request: get("/?api_key=test-key&expire=1799999999&sig=" + zeros), want: core.StaleTimestamp},
			{name: "unknown key", request: get("/?api_key=other&expire=1&sig=" + zeros), want: core.UnknownKey},
		},
		core.Mashery: {
			{name: "300 s behind", request: masheryRequest(-300)},
			{name: "300 s ahead", request: masheryRequest(300)},
			{name: "301 s behind", request: masheryRequest(-301), want: core.Mismatch},
			{name: "301 s ahead", request: masheryRequest(301), want: core.Mismatch},
			{name: "upper-case hex", request: get("/?x=%&apikey=test-key&sig=" + strings.ToUpper(md5Hex(fmt.Sprint(testID, testSecret, testNow))))},
			{name: "second signature, escaped", request: get(string(masheryRequest(0).URI) + "&%73ig=1&z"), want: core.MalformedSignature},
			{name: "same key in the body", request: masheryForm("a=1&apikey=test%2Dkey")},
			{name: "other key in the body", request: masheryForm("a=1&%61pikey=victim"), want: core.MalformedKey},
			{name: "short signature", request: get("/?apikey=test-key&sig=abc"), want: core.MalformedSignature},
		},
		core.MasherySHA256: {
			{name: "skewed", request: get("/?apikey=test-key&sig=" + shaHex(fmt.Sprint(testID, testSecret, testNow-7)))},
		},
		core.Canonical: {
			{name: "wire reading", request: canonicalRequest("/a%2Fb?b=x+y&a", testDate, "signature sha256 "+macHex(canonicalString("/a%2Fb", "b=x+y&a", testDate)))},
			{name: "document reading", request: canonicalRequest("/?b=x+%2a%2c&a", testDate, "signature "+macHex(canonicalString("/", "a=&b=x%20*%2C", testDate)))},
			{name: "type without body", request: canonicalRequest("/", testDate, "signature "+rootSig, "Content-Type: a/b", "Content-Length: 0")},
			{name: "absolute URL", request: canonicalRequest("http://example.com", testDate, "signature "+rootSig)},
			{name: "URL in a query", request: rootAt("http:/admin?id=7&z=://h/"), want: malformed},
			{name: "URL without a host", request: rootAt("http:///"), want: malformed},
			{name: "fragment after the host", request: rootAt("http://h#/"), want: malformed},
			{name: "lower-case method", request: withMethod("get", rootAt("/")), want: malformed},
			{name: "method with a line end", request: withMethod("GET\n", rootAt("/")), want: malformed},
			{name: "semicolon as signed", request: canonicalRequest("/?a=;", testDate, "signature "+macHex(canonicalString("/", "a=;", testDate)))},
			{name: "semicolon signed escaped", request: canonicalRequest("/?a=;", testDate, "signature "+macHex(canonicalString("/", "a=%3B", testDate))), want: core.Mismatch},
			{name: "chunks given their length", request: unchunked("2")},
			{name: "chunks given another length", request: unchunked("1"), want: core.Mismatch},
			{name: "other algorithm", request: canonicalRequest("/", testDate, "signature sha1 "+rootSig), want: core.MalformedSignature},
			{name: "two dates", request: canonicalRequest("/", testDate, "signature "+rootSig, "Date: "+testDate), want: core.MalformedTimestamp},
			{name: "two types", request: canonicalRequest("/", testDate, "signature "+rootSig, "Content-Type: a", "content-type: b"), want: core.MalformedRequest},
			{name: "wrong weekday", request: dated("Mon, 15 Jan 2027 08:00:00 GMT")},
			{name: "RFC 850", request: dated("Friday, 15-Jan-27 08:05:00 GMT")},
			{name: "asctime", request: dated("Fri Jan 15 07:55:00 2027")},
			{name: "numeric zone", request: dated("Fri, 15 Jan 2027 02:30:00 -0530")},
			{name: "RFC 3339", request: dated("2027-01-15T09:00:00.25+01:00")},
			{name: "ambiguous zone", request: dated("Fri, 15 Jan 2027 08:00:00 CST"), want: core.MalformedTimestamp},
			{name: "no such day", request: dated("Mon, 29 Feb 2027 08:00:00 GMT"), want: core.MalformedTimestamp},
			{name: "stale", request: dated("Fri, 15 Jan 2027 07:54:59 UTC"), want: core.StaleTimestamp},
			{name: "future", request: dated("Fri, 15 Jan 2027 08:05:01 GMT"), want: core.FutureTimestamp},
		},
		core.SuprSend: {
			{name: "as sent", request: suprSendSigning("/a%20b?q=%20", "/a%20b?q=%20")},
			{name: "decoded path", request: suprSendSigning("/a%20b?q=%20", "/a b?q=%20")},
			{name: "query moved into the path", request: suprSendSigning("/a%3Fq", "/a?q"), want: core.Mismatch},
			{name: "escaped twice", request: suprSendSigning("/a%2520", "/a%20"), want: core.Mismatch},
			{name: "slash, switch off", request: suprSendSigning("/a%2fb", "/a/b"), want: core.Mismatch},
			{name: "slash, switch on", request: suprSendSigning("/a%2fb", "/a/b"), allow: core.DecodedSlash},
			{name: "example form, switch off", request: suprSendRequest("/a", docSig), want: core.MalformedSignature},
			{name: "example form, switch on", request: suprSendRequest("/a", docSig), allow: core.DocExample},
			{name: "SDK form, switch on", request: suprSendSigning("/a", "/a"), allow: core.DocExample},
			{name: "lower-case method", request: withMethod("get", suprSendSigning("/a", "/a")), want: malformed},
			{name: "no signature", request: suprSendRequest("/a", ""), want: core.MissingSignature},
		},
	}
}

func TestRules(t *testing.T) {
	for scheme, cases := range ruleCases() {
		for _, c := range cases {
			t.Run(scheme.String()+"/"+c.name, func(t *testing.T) {
				v := verifier(scheme)
				v.Allow = c.allow
				got := verifyBoth(t, v, plainKey, c.request)
				if got.Reason() != c.want || c.want != 0 && !errors.Is(got.Err(), c.want) {
					t.Errorf("got %v (%v), want %v", got.Reason(), got.Err(), c.want)
				}
				if detected := core.Detect(c.request, core.Limits{}); c.want == 0 && detected != scheme {
					t.Errorf("detected %v", detected)
				}
			})
		}
	}
}

func TestMasheryVendorExample(t *testing.T) {
	key := plain.Key{ID: "2fvmer3qbk7f3jnqneg58bu2", Secret: "qvxkmw57pec7"}
	const want = "/?apikey=2fvmer3qbk7f3jnqneg58bu2&sig=65a08176826fa4621116997e1dd775fa"
	var signed core.Signed
	fast := core.NewKey(key.ID, key.Secret)
	err := (&core.Signer{Scheme: core.Mashery, Now: at(1200603038)}).Sign(&signed, request("GET", "/", ""), fast)
	if err != nil || string(signed.URI) != want {
		t.Fatalf("got %s, %v", signed.URI, err)
	}
	v := &core.Verifier{Scheme: core.Mashery, Keys: core.Keys(fast), Now: at(1200603038)}
	if got := verifyBoth(t, v, key, &signed.Request); got.Key() != fast {
		t.Error(got.Err())
	}
}

func TestMasheryArea(t *testing.T) {
	bound, key := testKey.WithArea("eu 1"), plain.Key{ID: testID, Secret: testSecret, Area: "eu 1"}
	v := &core.Verifier{Scheme: core.Mashery, Keys: core.Keys(bound), Now: at(testNow)}
	for query, want := range map[string]core.Reason{
		"&mashery_area=eu+1": 0, "": core.WrongArea, "&mashery_area=us": core.WrongArea,
		"&mashery_area=eu+1&mashery_area=eu+1": core.WrongArea,
	} {
		r := masheryRequest(0)
		r.URI = append(r.URI, query...)
		if got := verifyBoth(t, v, key, r).Reason(); got != want {
			t.Errorf("%q: got %v, want %v", query, got, want)
		}
	}
}

func TestWindowIsConfigurable(t *testing.T) {
	for window, lastValid := range map[time.Duration]int64{10 * time.Second: 10, time.Hour: 3600, -1: 0} {
		for _, scheme := range []core.Scheme{core.Mashery, core.Canonical, core.SuprSend} {
			v := verifier(scheme)
			v.Window = window
			for _, skew := range []int64{lastValid, -lastValid, lastValid + 1, -lastValid - 1} {
				r := sign(t, scheme, testNow+skew, request("GET", "/", ""))
				if got := verifyBoth(t, v, plainKey, r).Valid(); got != (max(skew, -skew) == lastValid) {
					t.Errorf("%v, window %v, skew %d: valid is %v", scheme, window, skew, got)
				}
			}
		}
	}
}

func TestAnotherAlgorithmIsRefusedByName(t *testing.T) {
	got := verifier(core.Auto).Verify(canonicalRequest("/", testDate, `signature hmac-"sha512 abc`))
	if want := "must be sha256, not hmac-?sha512"; !strings.HasSuffix(got.Err().Error(), want) {
		t.Errorf("got %q, want it to end in %q", got.Err(), want)
	}
}

func TestLimits(t *testing.T) {
	limits := core.Limits{Body: 100, Head: 300, Params: 10}
	for _, scheme := range core.Schemes() {
		v := verifier(scheme)
		v.Limits = limits
		for status, r := range map[int]*core.Request{
			413: request("POST", "/", strings.Repeat("x", 101)),
			431: request("GET", "/", "", "Cookie: "+strings.Repeat("x", 300)),
			400: request("GET", "/?a"+strings.Repeat("&a", 10), ""),
		} {
			if got := verifyBoth(t, v, plainKey, r); got.Reason() != core.Oversized || got.Status() != status {
				t.Errorf("%v: got %v and %d, want oversized and %d", scheme, got.Reason(), got.Status(), status)
			}
			err := (&core.Signer{Scheme: scheme, Limits: limits}).Sign(new(core.Signed), r, testKey)
			if !errors.Is(err, core.Oversized) {
				t.Errorf("%v: signing past a limit gave %v", scheme, err)
			}
		}
	}
}

func TestSignerRefusesWhatItCannotSign(t *testing.T) {
	r, signed := request("GET", "/", ""), new(core.Signed)
	for name, err := range map[string]error{
		"no scheme":     new(core.Signer).Sign(signed, r, testKey),
		"no key":        (&core.Signer{Scheme: core.Mashery}).Sign(signed, r, nil),
		"header split":  (&core.Signer{Scheme: core.Canonical}).Sign(signed, r, core.NewKey("a\r\nb: c", "s")),
		"into itself":   (&core.Signer{Scheme: core.Mashery}).Sign(signed, &signed.Request, testKey),
		"absurd clock":  (&core.Signer{Scheme: core.SuprSend, Now: at(1 << 50)}).Sign(signed, r, testKey),
		"broken escape": (&core.Signer{Scheme: core.Canonical}).Sign(signed, request("GET", "/?%", ""), testKey),
	} {
		if err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}

func TestSignersRefuseWhatCannotBeSent(t *testing.T) {
	for name, r := range map[string]*core.Request{
		"line end in the method": request("GET\n/admin", "/", ""),
		"space in the method":    request("GET /admin", "/", ""),
		"line end in the path":   request("GET", "/a\r\nb: c", ""),
		"NUL in a long query":    request("GET", "/?aaaaaaaaaaaa=\x00&bbbbbbbbbbbb", ""),
		"fragment":               request("GET", "/a#b", ""),
		"URL without a host":     request("GET", "http:/a", ""),
		"line end in a value":    request("GET", "/", "", "Accept: text/plain\nX-Admin: 1"),
		"space in a name":        request("GET", "/", "", "X Admin: 1"),
		"no name":                request("GET", "/", "", ": 1"),
	} {
		for _, scheme := range core.Schemes() {
			fastErr := (&core.Signer{Scheme: scheme}).Sign(new(core.Signed), r, testKey)
			_, plainErr := (&plain.Signer{Scheme: scheme}).Sign(plain.FromView(r), plainKey)
			if !errors.Is(fastErr, core.MalformedRequest) || !errors.Is(plainErr, core.MalformedRequest) {
				t.Errorf("%v, %s: fast code says %v, and plain code %v", scheme, name, fastErr, plainErr)
			}
		}
	}
}

func TestZeroValuesRefuse(t *testing.T) {
	if v := (core.Verdict{}); v.Valid() || v.Err() == nil || v.Status() != 401 {
		t.Error("the zero Verdict is not a refusal")
	}
	if got := new(core.Verifier).Verify(masheryRequest(0)).Reason(); got != core.UnknownKey {
		t.Errorf("a Verifier without keys gave %v", got)
	}
}

func TestPrintingHidesTheSecret(t *testing.T) {
	verdict := verifier(core.Auto).Verify(masheryRequest(0))
	text := fmt.Appendf(nil, "%v %+v %#v %s %+v %#v", testKey, *testKey, testKey, testKey, verdict, verdict)
	if bytes.Contains(text, []byte(testSecret)) || bytes.Contains(text, []byte("0x73, 0x65, 0x63")) {
		t.Errorf("the secret shows in %s", text)
	}
}
