package sizing

import (
	"math/rand/v2"
	"net/http"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/sample"
	"github.com/sigbench/sigbench/loadgen"
)

// sampleCount is enough that the target does not see one request over and over.
const sampleCount = 16

// SampleTargets returns varied requests of one shape for the target at url, the same every time.
func SampleTargets(url string, scheme core.Scheme, shape sample.Shape) (*loadgen.Targets, error) {
	rng := rand.New(rand.NewPCG(1, 1))
	targets := make([]vegeta.Target, sampleCount)
	for i := range targets {
		r := sample.Request(rng, scheme, shape)
		header := http.Header{}
		for _, h := range r.Headers {
			header.Add(string(h.Name), string(h.Value))
		}
		targets[i] = vegeta.Target{Method: string(r.Method), URL: url + string(r.URI), Body: r.Body, Header: header}
	}
	return loadgen.NewTargets(targets...)
}
