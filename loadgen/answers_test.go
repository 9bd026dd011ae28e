package loadgen

import (
	"bytes"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"testing"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/loadgen/internal/glimpse"
)

func TestExpectationsDecideWhatASuccessIs(t *testing.T) {
	url := serveFunc(t, func(w http.ResponseWriter, r *http.Request) {
		status, _ := strconv.Atoi(r.URL.Path[1:])
		w.Header().Set("Location", "/200")
		w.WriteHeader(status)
		fmt.Fprint(w, "page ", strings.Repeat(".", 100_000), "all ")
		w.(http.Flusher).Flush()
		fmt.Fprint(w, "well")
	})
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		for _, c := range []struct {
			status int
			expect Expectation
			want   string // the error
		}{
			{200, Expectation{Body: "all well"}, ""},
			{200, Expectation{Body: "all good"}, "200 OK without the expected text in its body"},
			{200, Expectation{Status: []int{201, 202}}, "200 OK, which is not the expected status"},
			{404, Expectation{Status: []int{404}}, ""},
			{404, Expectation{Body: "all well"}, "404 Not Found"},
			{404, Expectation{Status: []int{404}, Body: "gone"}, "404 Not Found without the expected text in its body"},
			{302, Expectation{Status: []int{302}}, ""},
		} {
			a := counted(attackOf(url, 1), 3)
			a.Targets = mustMix(t, TargetsFile{}, get(fmt.Sprint(url, "/", c.status)))
			a.Expect = c.expect
			var file bytes.Buffer
			a.Results = vegeta.NewEncoder(&file)
			direct := mustRun(t, a)
			fromFile, err := ReadResults(&file, "f")
			if err != nil {
				t.Fatal(err)
			}
			for _, s := range []*Summary{direct, fromFile} {
				isRight := s.Errors[c.want] == 3 || c.want == "" && s.Successes == 3
				if !isRight || s.StatusCodes[strconv.Itoa(c.status)] != 3 {
					t.Errorf("%+v: %v, %v", c, s.StatusCodes, s.Errors)
				}
			}
			isQuoted := strings.HasPrefix(direct.Answers[strconv.Itoa(c.status)], "page ...")
			if isQuoted != (c.want != "") {
				t.Errorf("%+v: the answers are %q", c, direct.Answers)
			}
		}
	})
}

func TestARefusalIsQuotedWithoutWhatTheRequestCarried(t *testing.T) {
	url := serveFunc(t, func(w http.ResponseWriter, r *http.Request) {
		w.WriteHeader(http.StatusForbidden)
		fmt.Fprintf(w, "no:\x1b[2J\r\n%s, %s, %s, wanted 5ec2e70a",
			r.Header.Get("Authorization"), r.Header.Get("X-Token"), r.URL.RawQuery)
	})
	eachEngine(t, func(t *testing.T, attackOf func(string, int) *Attack) {
		for _, scheme := range []core.Scheme{core.Canonical, core.JWTHS256} {
			a := counted(attackOf(url, 1), 8)
			a.Scheme = scheme
			a.Invalid = 0.5
			file := TargetsFile{
				Header: http.Header{"X-Token": {"{{data.token}}"}},
				Data:   &Data{Text: []byte("token\nhunter2")},
			}
			a.Targets = mustMix(t, file, get(url+"/?password=p%40ss"))
			got := mustRun(t, a).Answers["403"]
			got = strings.ReplaceAll(got, "Bearer <secret>.<secret>.", "signature ")
			if want := "no:\ufffd[2J signature <secret>, <secret>, password=<secret>, wanted <secret>"; got != want {
				t.Errorf("%v: got %q", scheme, got)
			}
		}
	})
}

func TestQuotingKeepsWordsAndLosesSecrets(t *testing.T) {
	keys := []*core.Key{core.NewKey("id", `s/3"c&é`).WithSessionToken("tok en")}
	const s3 = "<Code>SignatureDoesNotMatch</Code> InvalidSignatureException at /api/v1/orders/1234/line_items"
	for text, want := range map[string]string{
		s3:                                s3,
		`md5(a=1s/3"c&é) tok en`:          "md5(a=1<secret>) <secret>",
		`{"a":"s\/3\"c\u0026\u00e9"}`:     `{"a":"<secret>"}`,
		"<p>s/3&quot;c&amp;é</p>":         "<p><secret></p>",
		"a=s%2F3%22c%26%C3%A9":            "a=<secret>",
		"not " + strings.Repeat("9f", 16): "not <secret>",
		"not Zm9vYmFyK2Jhei9xdXV4/a+Q==":  "not <secret>",
		strings.Repeat("4a ", 20) + "4b.": "<secret>.",
		"\x1f\x8b\x08\x00\x00":            "(a body that is compressed, or is no text)",
		strings.Repeat("é ", 200):         strings.Repeat("é ", 150) + "…",
		"cut" + strings.Repeat(" ", glimpse.Kept-8) + `s/3"c`: "cut…",
	} {
		if got := quote([]byte(text), keys, nil); got != want {
			t.Errorf("%q becomes %q", text, got)
		}
	}
}
