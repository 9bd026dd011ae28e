package core_test

import (
	"strings"
	"testing"

	"github.com/sigbench/sigbench/core"
)

func TestExplainNamesOnlyProvenMistakes(t *testing.T) {
	const creds = "api_key=test-keyexpire=1800000000"
	root, lines := canonicalString("/", "", testDate), suprSendString("/a")
	crlf := strings.NewReplacer("\n", "\r\n").Replace
	const crlfHint, bothHint = "the lines were joined with CR LF, not LF", "the signature is base64 of hex digits"
	signedRoot := func(sig string) *core.Request { return canonicalRequest("/", testDate, "signature "+sig) }
	unsortedSig := macHex(canonicalString("/", "b=%20&a=1", testDate))
	unsorted := canonicalRequest("/?b=+&a=1", testDate, "signature "+unsortedSig)
	asInExample := suprSendRequest("/a", b64(macHex(crlf(lines))))
	for _, c := range []struct {
		request *core.Request
		want    string
	}{
		{signedRoot(macHex(crlf(root))), crlfHint},
		{signedRoot(macHex(root + "\n")), "a final newline was signed"},
		{signedRoot(b64(macHex(root))), bothHint},
		{unsorted, "the parameters were re-encoded but not sorted"},
		{dated("Fri, 15 Jan 2027 07:00:00 GMT"), "the signature is right, but the date is 3600 seconds behind"},
		{suprSendRequest("/a", b64(macHex(lines))), bothHint},
		{asInExample, crlfHint + "; " + bothHint + "; the switch doc-example would accept it"},
		{suprSendSigning("/a%2Fb", "/a/b"), "the switch decoded-slash would accept it"},
		{mixpanelRequest("b=1", creds+"b=1"), "the parameters were not sorted"},
		{masheryRequest(-3600), "the signature is for Unix time 1799996400: the client's clock is 3600 seconds behind"},
		{masheryRequest(301), "the signature is for Unix time 1800000301: the client's clock is 301 seconds ahead"},
		{masheryRequest(20), ""},
		{masheryRequest(1e6), ""},
		{mixpanelRequest("z=1", "something else"), ""},
		{mixpanelRequest("z=a+made-up+secret", "something else"), ""},
	} {
		got := verifier(core.Auto).Explain(c.request)
		if got.Hint != c.want {
			t.Errorf("%q:\n got %q\nwant %q", *c.request, got.Hint, c.want)
		}
		if len(got.Strings) == 0 || strings.Contains(strings.Join(got.Strings, ""), testSecret) {
			t.Errorf("%q: strings are %q", *c.request, got.Strings)
		}
	}
}

func TestExplainMasksTheSecretInPlace(t *testing.T) {
	for want, r := range map[string]*core.Request{
		"test-key<secret>1800000000":                   masheryRequest(0),
		"api_key=test-keyexpire=1800000000z=1<secret>": mixpanelRequest("z=1", ""),
	} {
		if got := verifier(core.Auto).Explain(r).Strings; len(got) != 1 || got[0] != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
