package core_test

import (
	"fmt"
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
)

// A costlyRequest is within the limits, and aims at some loop of the fast code.
type costlyRequest struct {
	name    string
	scheme  core.Scheme
	request *core.Request
	want    core.Reason
}

// shuffledForm has count parameters, of which name(i) names the ith.
func shuffledForm(count int, name func(i int) string) string {
	pairs := make([]string, count)
	for at, i := range rand.New(rand.NewPCG(1, 1)).Perm(count) {
		pairs[at] = name(i) + "=1"
	}
	return strings.Join(pairs, "&")
}

func numbered(prefix, suffix string) func(int) string {
	return func(i int) string { return fmt.Sprint(prefix, i, suffix) }
}

func costlyRequests(t failer) []costlyRequest {
	const most = 990
	repeat := strings.Repeat
	posted := func(name string, scheme core.Scheme, body string) costlyRequest {
		return costlyRequest{name, scheme, sign(t, scheme, testNow, request("POST", "/", body, formType)), 0}
	}
	form := func(name, body string) costlyRequest { return posted(name, core.Mixpanel, body) }
	query := func(name string, scheme core.Scheme, query string) costlyRequest {
		return costlyRequest{name, scheme, sign(t, scheme, testNow, request("GET", "/?"+query, "")), 0}
	}
	forged := func(name, uri string) costlyRequest {
		r := canonicalRequest(uri, testDate, "signature "+macHex(""))
		return costlyRequest{name, core.Canonical, r, core.Mismatch}
	}
	spaced := canonicalRequest("/", testDate, "signature"+repeat(" ", 30000)+"x")
	nested := shuffledForm(50, numbered("filter[customer][", "]"))
	nestedEscaped := shuffledForm(50, numbered(url.QueryEscape("filter[customer]["), "%5D"))
	return []costlyRequest{
		query("nested50", core.Mixpanel, nested),
		query("nested50-escaped", core.Mixpanel, nestedEscaped),
		forged("nested50", "/?"+nested),
		forged("nested50-escaped", "/?"+nestedEscaped),
		form("long-prefix", shuffledForm(most, numbered(repeat("p", 8000), ""))),
		form("long-prefix-escaped", shuffledForm(most, numbered(repeat("%70", 2700), ""))),
		form("long-prefix-spelt-apart", shuffledForm(most, func(i int) string {
			return repeat("p", 8*i) + "%70" + repeat("p", 8*(most-i))
		})),
		form("staircase", shuffledForm(most, func(i int) string { return repeat("p", 16*i) })),
		form("short-staircase", shuffledForm(most, func(i int) string { return repeat("p", i/8) + fmt.Sprint(i%8) })),
		form("tied-pairs", shuffledForm(most, func(i int) string { return fmt.Sprintf("%04d-----%d", i/2, i%2) })),
		form("tied-leads", shuffledForm(most, numbered("pppppppp", ""))),
		form("one-name", shuffledForm(most, func(int) string { return "a" })),
		form("one-name-spelt-apart", shuffledForm(most, func(i int) string { return []string{"a", "%61"}[i%2] })),
		form("two-names", shuffledForm(most, func(i int) string { return fmt.Sprint("pppppppp", i%2) })),
		form("four-names", shuffledForm(most, func(i int) string {
			return fmt.Sprint("pppppppp", i%2, "qqqqqqqq", i%4/2)
		})),
		form("two-long-names", repeat("p", 1<<20)+"&"+repeat("%70pppppp", 1<<20/7)),
		form("empty-pairs", repeat("&", most)),
		form("one-value", "a="+repeat("x", 1<<20)),
		{"many-signatures", core.Mixpanel, mixpanelRequest(repeat("sig&a&", most/2), ""), core.MalformedSignature},
		query("near-credentials", core.Mashery, repeat("apikez=1&", most)),
		query("long-value", core.Mashery, "a="+repeat("x", 30000)),
		query("long-odd-value", core.Mashery, "a="+repeat("!", 30000)),
		posted("empty-pairs", core.Mashery, repeat("&", 1<<20)),
		posted("near-credentials-in-body", core.Mashery, repeat("apikez&", 1<<17)),
		forged("tied-leads", "/?"+shuffledForm(most, numbered(repeat("p", 24), ""))),
		forged("long-value", "/?a="+repeat("x", 30000)+"+"),
		forged("long-path", "/"+repeat("x", 30000)),
		{"spaces", core.Canonical, spaced, core.MalformedSignature},
		{"colons", core.SuprSend, suprSendRequest("/", repeat(":", 30000)+"x"), core.MalformedSignature},
		{"escaped-path", core.SuprSend, suprSendSigning("/"+repeat("%41", 10000), ""), core.Mismatch},
		{"long-path", core.SuprSend, suprSendSigning("/%41"+repeat("x", 30000), ""), core.Mismatch},
	}
}

func TestCostlyRequestsGetTheirVerdicts(t *testing.T) {
	for _, c := range costlyRequests(t) {
		if got := verifyBoth(t, verifier(c.scheme), plainKey, c.request).Reason(); got != c.want {
			t.Errorf("%v, %s: got %v, want %v", c.scheme, c.name, got, c.want)
		}
	}
}

// BenchmarkCostly shows that no request costs more than it does in plain code.
// Compare with benchstat -col /impl.
func BenchmarkCostly(b *testing.B) {
	for _, c := range costlyRequests(b) {
		name := fmt.Sprintf("scheme=%v/case=%s", c.scheme, c.name)
		slow := plain.Verifier{
			Scheme: c.scheme,
			Now:    at(testNow),
			Keys:   func(id string) (plain.Key, bool) { return plainKey, id == testID },
		}
		copied := plain.FromView(c.request)
		b.Run(name+"/impl=plain", func(b *testing.B) {
			for b.Loop() {
				if err := slow.Verify(copied); (err == nil) != (c.want == 0) {
					b.Fatal("wrong verdict:", err)
				}
			}
		})
		fast := verifier(c.scheme)
		b.Run(name+"/impl=fast", func(b *testing.B) {
			for b.Loop() {
				if got := fast.Verify(c.request).Reason(); got != c.want {
					b.Fatal("wrong verdict:", got)
				}
			}
		})
	}
}
