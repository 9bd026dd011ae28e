package fleet

import (
	"reflect"
	"strings"
	"testing"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/cmd/internal/dialing"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/loadgen"
)

func TestSigningReachesAWorkerOrIsRefused(t *testing.T) {
	targets, err := loadgen.NewTargets(vegeta.Target{Method: "GET", URL: "http://unused"})
	if err != nil {
		t.Fatal(err)
	}
	keys := credential.Set{{ID: "k", Secret: "s", SessionToken: "token"}}
	for _, c := range []struct {
		attack      loadgen.Attack
		release1Can bool
	}{
		{loadgen.Attack{Scheme: core.Mixpanel}, true},
		{loadgen.Attack{Scheme: core.Mixpanel, Lifetime: time.Hour, Settings: new(core.Settings)}, false},
		{loadgen.Attack{Scheme: core.S3, Settings: &core.Settings{Presign: true, Region: "r"}}, false},
	} {
		sent := c.attack
		sent.Targets = targets
		word, err := pack(NewBrief(&sent, loadgen.TargetsFile{}, keys, dialing.Settings{}))
		if err != nil {
			t.Fatal(err)
		}
		var w worker
		if err := w.takeBrief(word); err != nil {
			t.Fatal(err)
		}
		got, err := w.brief.attack(Order{Duration: time.Second}, 0)
		if err != nil {
			t.Fatal(err)
		}
		sameSigner := got.Scheme == sent.Scheme && got.Lifetime == sent.Lifetime &&
			reflect.DeepEqual(got.Settings, sent.Settings)
		if !sameSigner || got.Keys[0].SessionToken() != "token" {
			t.Errorf("sent %+v, got %+v", sent, got)
		}
		// Release 1 looks at nothing but this name.
		if _, err := core.ParseScheme(w.brief.Scheme); (err == nil) != c.release1Can {
			t.Errorf("%+v goes by the name %q", sent, w.brief.Scheme)
		}
	}
}

func TestABriefOfALaterReleaseIsRefused(t *testing.T) {
	word, err := pack(map[string]string{"Scheme": "canonical", "Later": "hunter2"})
	if err != nil {
		t.Fatal(err)
	}
	if err := new(worker).takeBrief(word); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
}
