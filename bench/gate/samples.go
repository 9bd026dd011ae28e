package gate

import "fmt"

func (g *gate) writeSamples(packages []*pkg) {
	for side, out := range [2]*[]byte{&g.OldSamples, &g.NewSamples} {
		*out = fmt.Appendf(nil, "goos: %s\ngoarch: %s\ncpu: %s\n", g.OS, g.Arch, g.CPU)
		for _, p := range packages {
			*out = fmt.Appendf(*out, "pkg: %s\n", p.path)
			for _, b := range p.benchmarks {
				for _, r := range b.rounds {
					*out = fmt.Appendf(*out, "Benchmark%s\t%d\t%.6g ns/op\t%g allocs/op\n",
						b.name, b.iterations, r[side].seconds*1e9, r[side].allocs)
				}
			}
		}
	}
}
