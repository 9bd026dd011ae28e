package loadgen

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
)

func TestOnlyAnOldSignatureIsSignedAway(t *testing.T) {
	for _, c := range []struct {
		scheme        core.Scheme
		authorization string
		isSignature   bool
	}{
		{core.SuprSend, "old-key:c2lnbmF0dXJl", true},
		{core.SuprSend, "Token user:password", false},
		{core.SuprSend, "signature 00", false},
		{core.Canonical, "signature 00", true},
		{core.Canonical, "Token user:password", false},
		{core.Canonical, "old-key:c2lnbmF0dXJl", false},
	} {
		for _, id := range []string{"key", "my key"} {
			a := attackOf(t, "http://unused", 1)
			a.Scheme = c.scheme
			a.Keys = []*core.Key{core.NewKey(id, "secret")}
			header := http.Header{"Authorization": {c.authorization}}
			a.Targets, _ = NewTargets(vegeta.Target{Method: "GET", URL: "http://unused", Header: header})
			err := a.Check()
			refused := strings.Contains(fmt.Sprint(err), "has its own Authorization")
			if (err == nil) != c.isSignature || refused == c.isSignature {
				t.Errorf("%q with %v and the key %q: got %v", c.authorization, c.scheme, id, err)
			}
		}
	}
}
