package report

import (
	"slices"
	"strings"

	"github.com/sigbench/sigbench/internal/benchdata"
)

// The suite's benchmarks have names of three shapes:
//
//	Verify/scheme=S/case=C/impl=I (and the same for Sign, Middleware and Transport)
//	Hash/alg=A/size=N/backend=B
//	Scale/scheme=S/case=C/cores=N
//
// Reports learn the schemes, cases and sizes from these names, so they can show a
// run of any release.

// impls are the implementations that the suite measures, in the order of their columns.
var impls = []string{"plain", "fast", "batch", "floor"}

// partValues lists the distinct values of one part of the names that start with prefix.
func partValues(f *benchdata.File, prefix, part string) []string {
	var values []string
	for _, key := range f.Keys {
		if !strings.HasPrefix(key.Name, prefix) {
			continue
		}
		value := key.Part(part)
		if value != "" && !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}

// A request is a row of the suite: a scheme and one of its cases.
type request struct{ scheme, kind string }

// forgedMashery is the dearest request to refuse: its time is not sent, so a verifier
// has to try every second of the window.
var forgedMashery = request{scheme: "mashery", kind: "forged"}

func (r request) String() string { return r.scheme + " " + r.kind }

// seconds returns the samples of an operation, such as Verify or Sign.
func (r request) seconds(f *benchdata.File, operation, impl string) []float64 {
	name := operation + "/scheme=" + r.scheme + "/case=" + r.kind + "/impl=" + impl
	return f.Find(name, benchdata.Seconds)
}

func requestsOf(f *benchdata.File, operation string) []request {
	var all []request
	for _, scheme := range partValues(f, operation+"/", "scheme") {
		for _, kind := range partValues(f, operation+"/scheme="+scheme+"/", "case") {
			all = append(all, request{scheme: scheme, kind: kind})
		}
	}
	return all
}
