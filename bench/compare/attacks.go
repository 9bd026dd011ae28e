package compare

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"golang.org/x/perf/benchmath"

	"github.com/sigbench/sigbench/internal/benchdata"
	"github.com/sigbench/sigbench/internal/runfolder"
)

type attack struct {
	run *runfolder.Outline
	*runfolder.Attack
}

func (c *comparison) addAttack(old, cur attack) error {
	a, errOld := medians(old.run, old.Attack)
	b, errNew := medians(cur.run, cur.Attack)
	if err := errors.Join(errOld, errNew); err != nil {
		return err
	}
	name := "Attack/" + cur.Name
	saturated := old.Generator.Saturated || cur.Generator.Saturated
	success := Same
	if saturated {
		success = Inconclusive
		c.doubt(name + " was limited by its generator; run it again on a quieter machine")
	} else if cur.Success < old.Success {
		success = Slower
	}
	c.addSingle(name, "success", old.Success, cur.Success, success)

	const median, ms = "p50-sec", 1000
	untested := func(verdict Verdict) {
		c.addSingle(name, median, old.Latency.P50/ms, cur.Latency.P50/ms, verdict)
	}
	switch {
	case saturated:
		untested(Inconclusive)
	case old.run.Manifest.Settings.AttackRate != cur.run.Manifest.Settings.AttackRate:
		untested(Unjudged)
		c.warn("the attacks' latency is unjudged, as their rates differ")
	case len(a) == 0 || len(b) == 0:
		untested(Unjudged)
		c.warn("an attack's latency is unjudged where a folder lacks its .bin file")
	default:
		key := benchdata.Key{Name: name, Unit: median}
		c.pairs = append(c.pairs, newPair(key, a, b, benchmath.AssumeNothing, lowerIsBetter))
	}
	c.addSingle(name, "p99-sec", old.Latency.P99/ms, cur.Latency.P99/ms, Unjudged)
	c.addSingle(name, "requests/s", old.Throughput, cur.Throughput, Unjudged)
	return nil
}

// medians cuts an attack into ten stretches, to get samples out of it, and returns
// the median latency of each. There are none if the results were not kept.
func medians(run *runfolder.Outline, s *runfolder.Attack) (all []float64, err error) {
	f, err := os.Open(run.ResultsPath(s.Name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	var stretches [10][]float64
	for decode := vegeta.NewDecoder(f); ; {
		var result vegeta.Result
		if err := decode(&result); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", f.Name(), err)
		}
		i := min(result.Seq*10/max(s.Requests, 1), 9)
		stretches[i] = append(stretches[i], result.Latency.Seconds())
	}
	for _, latencies := range stretches {
		if len(latencies) > 0 {
			all = append(all, benchdata.Median(latencies))
		}
	}
	return all, nil
}
