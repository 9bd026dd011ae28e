//go:build !race

// Under the race detector sync.Pool drops items at random, which allocates.

package core_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/core"
)

func requireNoAllocations(t *testing.T, what string, f func()) {
	t.Helper()
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // a collection empties the pools
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))  // and each processor has its own
	for range 4 {                                    // enough for the Mashery cache to take a key in
		f()
	}
	if n := testing.AllocsPerRun(3, f); n != 0 {
		t.Errorf("%s: %v allocations, want 0", what, n)
	}
}

func TestNoAllocationsAtAnySize(t *testing.T) {
	var params strings.Builder
	for i := 990; i > 0; i-- {
		fmt.Fprintf(&params, "&p%%20%d=,,,,", i)
	}
	for name, r := range map[string]*core.Request{
		"small":        request("GET", "/a%20b?z=1&a=x+y", ""),
		"many params":  request("GET", "/?"+params.String()[1:], ""),
		"long query":   request("GET", "/?a="+strings.Repeat(",", 10<<10), ""),
		"largest body": request("POST", "/", "a="+strings.Repeat("%41+", core.DefaultLimits().Body/4-1), formType),
		"long name":    request("POST", "/", strings.Repeat("%41", 1<<18), formType),
	} {
		for _, scheme := range detectedSchemes {
			var signed core.Signed
			signer, v := core.Signer{Scheme: scheme, Now: at(testNow - 5)}, verifier(core.Auto)
			requireNoAllocations(t, fmt.Sprint(scheme, ", ", name), func() {
				if err := signer.Sign(&signed, r, testKey); err != nil || !v.Verify(&signed.Request).Valid() {
					t.Fatalf("%v, %s: not signed or not valid: %v", scheme, name, err)
				}
			})
		}
	}
}

func TestNoAllocationsForAnyVerdict(t *testing.T) {
	message := make([]byte, 0, 200)
	for scheme, cases := range ruleCases() {
		for _, c := range cases {
			v := verifier(scheme)
			v.Allow = c.allow
			requireNoAllocations(t, c.name, func() { message = v.Verify(c.request).AppendMessage(message[:0]) })
		}
	}
}

func TestNoAllocationsInBatches(t *testing.T) {
	v, signings := verifier(core.Auto), make([]core.Signing, 150)
	checks := make([]core.Verification, len(signings))
	for i := range signings {
		signings[i] = core.Signing{
			Signer:  &core.Signer{Scheme: detectedSchemes[i%5], Now: at(testNow - int64(i%3)*200)},
			Request: request("POST", "/?b=1", strings.Repeat("x+", i*300), formType), Key: testKey,
		}
		checks[i] = core.Verification{Verifier: v, Request: &signings[i].Signed.Request}
	}
	requireNoAllocations(t, "batches", func() {
		core.SignBatch(signings)
		core.VerifyBatch(checks)
		if !checks[0].Verdict.Valid() || checks[2].Verdict.Valid() {
			t.Fatal("wrong verdicts")
		}
	})
}

func liveHeap() int64 {
	runtime.GC() // one collection leaves pooled items alive
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return int64(m.HeapAlloc)
}

func TestAHugeRequestPinsNothing(t *testing.T) {
	for _, scheme := range detectedSchemes {
		before := liveHeap()
		r := sign(t, scheme, testNow, request("POST", "/", "a="+strings.Repeat("x+", 3<<20), formType))
		if !verifier(scheme).Verify(r).Valid() {
			t.Fatalf("%v: refused", scheme)
		}
		if kept := liveHeap() - before; kept > 256<<10 {
			t.Errorf("%v: %d bytes are still held", scheme, kept)
		}
	}
}

func TestVerifyHTTPAllocatesNothingWithoutABody(t *testing.T) {
	for _, scheme := range detectedSchemes {
		signer := core.Signer{Scheme: scheme, Now: at(testNow)}
		signed, err := signer.SignHTTP(httptest.NewRequest(http.MethodGet, "/a?b=c", nil), testKey)
		if err != nil {
			t.Fatal(err)
		}
		v := verifier(scheme)
		allocs := testing.AllocsPerRun(100, func() {
			if verdict, err := v.VerifyHTTP(signed); !verdict.Valid() {
				t.Fatal(verdict.Err(), err)
			}
		})
		if allocs > 0 {
			t.Errorf("%v: %v allocations", scheme, allocs)
		}
	}
}
