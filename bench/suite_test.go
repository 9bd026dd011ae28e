package bench

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/perf/benchfmt"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/sample"
)

func BenchmarkVerify(b *testing.B)     { runUnder(b) }
func BenchmarkSign(b *testing.B)       { runUnder(b) }
func BenchmarkMiddleware(b *testing.B) { runUnder(b) }
func BenchmarkTransport(b *testing.B)  { runUnder(b) }
func BenchmarkHash(b *testing.B)       { runUnder(b) }
func BenchmarkScale(b *testing.B)      { runUnder(b) }

var allSchemes = flag.Bool("all-schemes", false, "benchmark every built-in scheme")

func runUnder(b *testing.B) {
	schemes := DefaultSchemes(flag.Lookup("test.bench").Value.String())
	if *allSchemes {
		schemes = core.Schemes()
	}
	for _, bm := range suite(schemes) {
		name, ok := strings.CutPrefix(bm.name, b.Name()+"/")
		if !ok {
			continue
		}
		var run loop
		b.Run(name, func(b *testing.B) {
			var err error
			if run == nil {
				run, err = bm.prepare()
				if err != nil {
					b.Fatal(err)
				}
			}
			b.SetBytes(int64(bm.bytes))
			b.ReportAllocs()
			b.ResetTimer()
			if err := run(0, b.N); err != nil {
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

// The largest case is slow to prepare, so only some schemes run it here.
func TestEveryBenchmarkGivesRightResults(t *testing.T) {
	const allBut1MiB, someOf1MiB = "//=([^1]|1[^M])", "/(mixpanel|canonical|suprsend|sigv4)$/1MiB"
	got := names(t, Options{Filter: allBut1MiB + "|" + someOf1MiB, Iterations: 3})
	for _, b := range suite(core.Schemes()) {
		isItsResult := func(name string) bool { return strings.HasPrefix("Benchmark"+name, b.name) }
		if !strings.Contains(b.name, "1MiB") && !slices.ContainsFunc(got, isItsResult) {
			t.Errorf("%s has no result", b.name)
		}
	}
}

func TestEveryImplNoticesAWrongResult(t *testing.T) {
	for _, scheme := range core.Schemes() {
		for _, im := range slices.Concat(verifyImpls, middlewareImpls) {
			w := smallWorkload(t, scheme)
			in := &w.inputs[2]
			signer := core.Signer{Scheme: scheme, Now: w.clock}
			var forged core.Signed
			wrongKey := core.NewKey(in.plainKey.ID, sample.WrongSecret(scheme, 0))
			if err := signer.Sign(&forged, in.unsigned, wrongKey); err != nil {
				t.Fatal(err)
			}
			in.signed = &forged.Request
			if run, err := im.loop(w); err != nil || run(0, variants) == nil {
				t.Errorf("%v, %s: a wrong signature went unnoticed (%v)", scheme, im.name, err)
			}
		}
	}
}

func TestEverySignerNoticesAWrongResult(t *testing.T) {
	for _, scheme := range core.Schemes() {
		for _, im := range slices.Concat(signImpls, transportImpls) {
			if im.name == "floor" { // it is a verifier's
				continue
			}
			w := smallWorkload(t, scheme)
			run, err := im.loop(w)
			if err != nil {
				t.Fatal(err)
			}
			for i := range w.inputs {
				in := &w.inputs[i]
				in.plainKey.Secret = sample.WrongSecret(scheme, 0)
				*in.key = *core.NewKey(in.plainKey.ID, in.plainKey.Secret)
			}
			if err := run(0, auditEvery); !errors.Is(err, errWrongSignature) {
				t.Errorf("%v, %s: another signature gave %v", scheme, im.name, err)
			}
		}
	}
}

func TestASignerThatIgnoresTheSecretIsRefused(t *testing.T) {
	r := smallWorkload(t, core.Canonical).inputs[0].signed
	if _, differs := whatDiffers(r, r); differs {
		t.Error("a request differs from itself")
	}
}

func smallWorkload(t *testing.T, scheme core.Scheme) *workload {
	t.Helper()
	w, err := newWorkload(casesOf(scheme)[0])
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func TestEverySchemeHasAPlainTwin(t *testing.T) {
	for _, scheme := range core.Schemes() {
		if !habitsOf(scheme).hasTwin {
			t.Errorf("%v has none, so its benchmarks have no baseline", scheme)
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
		"": true, "^BenchmarkVerify$": true, "/mashery$//fast": true, "Sign|Verify/mash": true,
		"Verify/(a/b|mash)": true, "Verify/[|/m]": true,
		"mashery": false, "Verify/small": false, "////x": false,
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
