package bench

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"golang.org/x/perf/benchfmt"
)

func BenchmarkVerify(b *testing.B) { runUnder(b) }
func BenchmarkSign(b *testing.B)   { runUnder(b) }
func BenchmarkHash(b *testing.B)   { runUnder(b) }
func BenchmarkScale(b *testing.B)  { runUnder(b) }

func runUnder(b *testing.B) {
	for _, bm := range suite() {
		name, ok := strings.CutPrefix(bm.name, b.Name()+"/")
		if !ok {
			continue
		}
		var run loop
		b.Run(name, func(b *testing.B) {
			var err error
			if run == nil {
				if run, err = bm.prepare(); err != nil {
					b.Fatal(err)
				}
			}
			b.SetBytes(int64(bm.bytes))
			b.ReportAllocs()
			b.ResetTimer()
			if err := run(b.N); err != nil {
				b.Fatal(err)
			}
		})
	}
}

func names(t *testing.T, o Options) (all []string) {
	t.Helper()
	var out bytes.Buffer
	if err := Run(t.Context(), &out, o); err != nil {
		t.Fatal(err)
	}
	for r := benchfmt.NewReader(&out, os.DevNull); r.Scan(); {
		result, ok := r.Result().(*benchfmt.Result)
		if !ok || result.GetConfig("cpu") == "" {
			t.Fatalf("not a result with a CPU: %v", r.Result())
		}
		all = append(all, result.Name.String())
	}
	return all
}

func TestEveryBenchmarkGivesRightResults(t *testing.T) {
	if got := names(t, Options{Iterations: 3}); len(got) != len(suite()) {
		t.Errorf("%d results for %d benchmarks", len(got), len(suite()))
	}
}

func TestEveryImplNoticesAWrongResult(t *testing.T) {
	for _, im := range append(verifyImpls, signImpls...) {
		w, err := newWorkload(1, testCase{})
		if err != nil {
			t.Fatal(err)
		}
		uri := w.inputs[2].signed.URI
		copy(uri[len(uri)-8:], "00000000")
		if run, err := im.loop(w); err != nil || run(variants) == nil {
			t.Errorf("%s: a damaged signature went unnoticed (%v)", im.name, err)
		}
	}
}

func TestSamplesTakeTurns(t *testing.T) {
	got := names(t, Options{Filter: "Verify/mixpanel/small/(plain|fast)", Count: 2, Iterations: 1})
	for i, want := range []string{"plain", "fast", "fast", "plain"} {
		if len(got) != 4 || !strings.Contains(got[i], want) {
			t.Fatalf("got %q", got)
		}
	}
}

func TestFilter(t *testing.T) {
	const name = "BenchmarkVerify/scheme=mashery/case=small/impl=fast"
	for pattern, want := range map[string]bool{
		"": true, "^BenchmarkVerify$": true, "/mashery$//fast": true, "Sign|Verify/mash": true, "Verify/(a/b|mash)": true,
		"Verify/[|/m]": true, "mashery": false, "Verify/small": false, "////x": false,
	} {
		if f, err := parseFilter(pattern); err != nil || f.matches(name) != want {
			t.Errorf("%q: want %v (%v)", pattern, want, err)
		}
	}
	for _, pattern := range []string{"(", "Nothing"} {
		if err := Run(t.Context(), new(bytes.Buffer), Options{Filter: pattern}); err == nil {
			t.Errorf("%q: no error", pattern)
		}
	}
}
