//go:build !race

package loadgen

import (
	"testing"

	"github.com/sigbench/sigbench/core"
)

// The race detector makes pools forget, so this is not tested under it.
func TestTheFastEngineSignsAndWritesWithoutAllocating(t *testing.T) {
	check := func(scheme core.Scheme, settings *core.Settings, chunked bool) {
		a := attackOf(t, "http://unused", 1)
		a.Scheme = scheme
		a.Settings = settings
		a.Keys = temporaryKeys
		a.Invalid = 0.5
		a.Client.Chunked = chunked
		withBody := a.Targets.Mix()[1]
		withBody.URL += "{{data.a}}?n={{seq}}"
		withBody.Body = []byte("b={{uuid}}")
		a.Targets = mustMix(t, TargetsFile{Data: &Data{Text: []byte("a\nb&c")}}, withBody)
		r, err := a.prepare()
		if err != nil {
			t.Fatal(err)
		}
		s := sender{fastEngine: &fastEngine{run: r}}
		const everyKind = 20 // requests
		allocations := testing.AllocsPerRun(10, func() {
			for seq := range uint64(everyKind) {
				next := ticket{seq: seq, target: a.Targets.all[0]}
				request, err := s.sign(&next)
				if err != nil {
					t.Fatal(err)
				}
				s.write(&next, request)
			}
		})
		if allocations > 0 {
			t.Errorf("%v with %+v, chunked %v: %v allocations", scheme, settings, chunked, allocations)
		}
	}
	for _, scheme := range core.Schemes() {
		check(scheme, nil, false)
		check(scheme, nil, true)
	}
	check(core.S3, &core.Settings{Presign: true}, false)
	check(core.RFC9421, covering("@target-uri content-length"), false)
}
