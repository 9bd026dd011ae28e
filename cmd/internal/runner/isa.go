package runner

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

	"github.com/sigbench/sigbench/bench"
	"github.com/sigbench/sigbench/cmd/internal/runs"
	"github.com/sigbench/sigbench/core/lanes"
	"github.com/sigbench/sigbench/internal/machine"
)

// isaFilter selects the benchmarks that sigbench cpus shows, in a few sizes.
const isaFilter = "Verify//=(small|16KiB|forged)$/=(fast|batch)|Scale//=(small|16KiB|forged)$"

// compareISAs gives each instruction set a run folder inside this one. They take
// turns sample by sample, so that a slow spell of the machine hits them alike.
func (r *runner) compareISAs(ctx context.Context) (err error) {
	if len(r.ISAs) < 2 {
		return nil
	}
	defer func(before string) { err = cmp.Or(err, lanes.SetISA(before)) }(lanes.ISA())
	texts := make([]bytes.Buffer, len(r.ISAs))
	for turn := 0; err == nil && turn < r.settings.Count*len(r.ISAs); turn++ {
		i := turn % len(r.ISAs)
		r.Progress(fmt.Sprintf("instruction sets %d/%d: %s", turn+1, r.settings.Count*len(r.ISAs), r.ISAs[i]))
		if err = lanes.SetISA(r.ISAs[i]); err == nil {
			err = bench.Run(ctx, &texts[i], bench.Options{Filter: isaFilter, Time: seconds(r.settings.BenchSeconds)})
		}
	}
	for i, name := range r.ISAs {
		if err := r.saveVariant(name, texts[i].Bytes(), err == nil); err != nil {
			return err
		}
	}
	return cmp.Or(err, r.SaveManifest())
}

func (r *runner) saveVariant(isa string, text []byte, complete bool) error {
	if err := lanes.SetISA(isa); err != nil {
		return err
	}
	m := r.Manifest
	m.Backends, m.Complete, m.Variants = machine.CurrentBackends(), complete, nil
	variant, err := runs.Create(r.Path(isa), m)
	if err != nil {
		return err
	}
	r.Variants, r.Manifest.Variants = append(r.Variants, variant), append(r.Manifest.Variants, isa)
	return variant.SaveBench(text)
}
