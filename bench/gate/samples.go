package gate

import "fmt"

// samples returns the rounds of one side in Go benchmark format.
func (g *gate) samples(packages []*pkg, side int) []byte {
	out := fmt.Appendf(nil, "goos: %s\ngoarch: %s\ncpu: %s\n", g.OS, g.Arch, g.CPU)
	for _, p := range packages {
		out = fmt.Appendf(out, "pkg: %s\n", p.path)
		for _, b := range p.benchmarks {
			for _, round := range b.rounds {
				r := round[side]
				out = fmt.Appendf(out, "Benchmark%s\t%d\t%.6g ns/op\t%g allocs/op\n",
					b.name, b.iterations, r.seconds*1e9, r.allocs)
			}
		}
	}
	return out
}
