package core_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/lanes"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/internal/seeded"
)

func TestBatchesEqualLoops(t *testing.T) {
	defer func() { _ = lanes.SetISA(lanes.ISAs()[0]) }()
	seeded.Check(t, 60, func(t *rapid.T) {
		if err := lanes.SetISA(rapid.SampledFrom(lanes.ISAs()).Draw(t, "isa")); err != nil {
			t.Fatal(err)
		}
		var signings []core.Signing
		var checks []core.Verification
		for range rapid.IntRange(0, 40).Draw(t, "trials") {
			tr := drawTrial(t)
			altered := clone(tr.signed)
			rapid.SampledFrom(alterations(tr.signer.Scheme)).Draw(t, "alteration")(altered)
			odd := rapid.SampledFrom([]*core.Request{
				request("GET", "/?broken=%", ""), request("POST", "/", strings.Repeat("%41", 30<<10), formType),
			}).Draw(t, "odd request")
			for _, r := range []*core.Request{tr.unsigned, tr.signed, altered, odd} {
				signings = append(signings, core.Signing{Signer: &tr.signer, Request: r, Key: credential.Prepare(tr.key)})
				checks = append(checks, core.Verification{Verifier: tr.verifier, Request: r})
			}
		}
		core.SignBatch(signings)
		for i, s := range slices.Clone(signings) {
			var want core.Signed
			err := s.Signer.Sign(&want, s.Request, s.Key)
			if !reflect.DeepEqual(err, s.Err) || err == nil && !reflect.DeepEqual(clone(&want.Request), clone(&s.Signed.Request)) {
				t.Fatalf("request %d: the batch gives %q, %v; Sign gives %q, %v", i, s.Signed.URI, s.Err, want.URI, err)
			}
			if err == nil {
				checks = append(checks, core.Verification{Verifier: checks[i].Verifier, Request: &s.Signed.Request})
			}
		}
		core.VerifyBatch(checks)
		for i, c := range checks {
			if want := c.Verifier.Verify(c.Request); c.Verdict != want {
				t.Fatalf("request %d: the batch says %v, Verify says %v", i, c.Verdict.Err(), want.Err())
			}
		}
	})
}
