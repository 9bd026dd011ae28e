package core_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/internal/seeded"
	"github.com/sigbench/sigbench/core/lanes"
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
			key := core.NewKey(tr.key.ID, tr.key.Secret).WithArea(tr.key.Area)
			altered := clone(tr.signed)
			rapid.SampledFrom(alterations(tr.signer.Scheme)).Draw(t, "alteration")(altered)
			odd := rapid.SampledFrom([]*core.Request{
				request("GET", "/?broken=%", ""), request("POST", "/", strings.Repeat("%41", 30<<10), formType),
			}).Draw(t, "odd request")
			for _, r := range []*core.Request{tr.unsigned, tr.signed, altered, odd} {
				signings = append(signings, core.Signing{Signer: &tr.signer, Request: r, Key: key})
				checks = append(checks, core.Verification{Verifier: tr.verifier, Request: r})
			}
		}
		core.SignBatch(signings)
		for i, s := range slices.Clone(signings) {
			var want core.Signed
			err := s.Signer.Sign(&want, s.Request, s.Key)
			sameRequest := err != nil || reflect.DeepEqual(clone(&want.Request), clone(&s.Signed.Request))
			if !reflect.DeepEqual(err, s.Err) || !sameRequest {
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
