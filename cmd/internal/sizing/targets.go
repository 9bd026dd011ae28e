package sizing

import (
	"math/rand/v2"
	"net/http"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/sample"
	"github.com/sigbench/sigbench/loadgen"
)

// SampleTargets returns varied requests of one shape for the target at url.
func SampleTargets(url string, scheme core.Scheme, shape sample.Shape) (*loadgen.Targets, error) {
	rng := rand.New(rand.NewPCG(1, 1))
	targets := make([]vegeta.Target, 16)
	for i := range targets {
		r := sample.Request(rng, scheme, shape)
		targets[i] = vegeta.Target{Method: string(r.Method), URL: url + string(r.URI), Body: r.Body, Header: http.Header{}}
		for _, h := range r.Headers {
			targets[i].Header.Add(string(h.Name), string(h.Value))
		}
	}
	return loadgen.NewTargets(targets...)
}
