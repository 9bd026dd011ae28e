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

const (
	// stretchCount is how many samples an attack is cut into: as many as benchstat
	// recommends of a benchmark.
	stretchCount = 10
	msPerSecond  = 1000
)

// An attack is a summary and the run that it is part of.
type attack struct {
	run *runfolder.Outline
	*runfolder.Attack
}

func attackName(a *runfolder.Attack) string { return "Attack/" + a.Name }

func (c *comparison) addAttack(old, cur attack) error {
	name := attackName(cur.Attack)
	saturated := old.Generator.Saturated || cur.Generator.Saturated
	success := Same
	switch {
	case saturated:
		success = Inconclusive
		c.doubt(name + " was limited by its generator; run it again on a quieter machine")
	case cur.Success < old.Success:
		success = Slower
	}
	c.addSingle(name, "success", old.Success, cur.Success, success)
	if err := c.addMedianLatency(old, cur, saturated); err != nil {
		return err
	}
	c.addSingle(name, "p99-sec", old.Latency.P99/msPerSecond, cur.Latency.P99/msPerSecond, Unjudged)
	c.addSingle(name, "requests/s", old.Throughput, cur.Throughput, Unjudged)
	return nil
}

// addMedianLatency adds a row that is tested if the two attacks are comparable.
func (c *comparison) addMedianLatency(old, cur attack, saturated bool) error {
	before, errOld := old.medians()
	after, errNew := cur.medians()
	if err := errors.Join(errOld, errNew); err != nil {
		return err
	}
	key := benchdata.Key{Name: attackName(cur.Attack), Unit: "p50-sec"}
	addUntested := func(verdict Verdict) {
		c.addSingle(key.Name, key.Unit, old.Latency.P50/msPerSecond, cur.Latency.P50/msPerSecond, verdict)
	}
	switch {
	case saturated:
		addUntested(Inconclusive)
	case old.run.Manifest.Settings.AttackRate != cur.run.Manifest.Settings.AttackRate:
		addUntested(Unjudged)
		c.warn("the attacks' latency is unjudged, as their rates differ")
	case len(before) == 0 || len(after) == 0:
		addUntested(Unjudged)
		c.warn("an attack's latency is unjudged where a folder lacks its .bin file")
	default:
		c.pairs = append(c.pairs, newPair(key, before, after, benchmath.AssumeNothing, lowerIsBetter))
	}
	return nil
}

// medians cuts an attack into stretches, to get samples out of it, and returns the
// median latency of each. There are none if the results were not kept.
func (a attack) medians() (all []float64, err error) {
	f, err := os.Open(a.run.ResultsPath(a.Name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer f.Close()
	stretches, err := readStretches(f, a.Requests)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name(), err)
	}
	for _, latencies := range stretches {
		if len(latencies) > 0 {
			all = append(all, benchdata.Median(latencies))
		}
	}
	return all, nil
}

// readStretches sorts latencies into stretches by the order in which the requests were sent.
func readStretches(r io.Reader, requests uint64) (stretches [stretchCount][]float64, err error) {
	decode := vegeta.NewDecoder(r)
	for {
		var result vegeta.Result
		err := decode(&result)
		if errors.Is(err, io.EOF) {
			return stretches, nil
		}
		if err != nil {
			return stretches, err
		}
		i := result.Seq * stretchCount / max(requests, 1)
		i = min(i, stretchCount-1)
		stretches[i] = append(stretches[i], result.Latency.Seconds())
	}
}
