package bench

import (
	"cmp"
	"fmt"
	"runtime"
	"time"
)

const (
	defaultSample = 100 * time.Millisecond
	// slowStep is a first step so long that no calibration is worth its time.
	slowStep = 15 * time.Millisecond
	// longTrial is long enough to scale a sample from, however long that is to be.
	longTrial = 10 * time.Millisecond
	// trialGrowth is the factor from one trial to the next, and from the last to a short sample.
	trialGrowth = 4
)

// A sampler is a benchmark that is ready to be measured.
type sampler struct {
	benchmark
	loop   loop
	n      int // operations in a sample
	warmUp int // operations that refill the pools before it
}

func newSampler(b benchmark, o Options) (*sampler, error) {
	run, err := b.prepare()
	if err != nil {
		return nil, err
	}
	b.step = max(b.step, 1)
	s := &sampler{benchmark: b, loop: run, n: o.Iterations, warmUp: b.step}
	if s.n > 0 {
		s.warmUp = min(s.warmUp, s.n)
		return s, s.loop(s.warmUp)
	}
	return s, s.calibrate(cmp.Or(o.Time, defaultSample))
}

func (s *sampler) time(n int) (time.Duration, error) {
	start := time.Now()
	err := s.loop(n)
	return time.Since(start), err
}

// calibrate warms the benchmark up and finds the operations that fill a sample.
func (s *sampler) calibrate(length time.Duration) error {
	took, err := s.time(s.warmUp)
	if err != nil {
		return err
	}
	if took > max(length, slowStep) {
		s.n = s.step
		return nil
	}
	for n := s.step; ; n *= trialGrowth {
		took, err := s.time(n)
		if err != nil {
			return err
		}
		if took > 0 && took >= min(length/trialGrowth, longTrial) {
			fitting := int(float64(n) * float64(length) / float64(took))
			s.n = max(fitting/s.step, 1) * s.step
			return nil
		}
	}
}

// sample returns a line of Go benchmark format.
func (s *sampler) sample() (line string, err error) {
	// Clear the garbage of the benchmark before, then refill the pools.
	runtime.GC()
	if err := s.loop(s.warmUp); err != nil {
		return "", err
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	took, err := s.time(s.n)
	runtime.ReadMemStats(&after)

	name := s.name
	if procs := runtime.GOMAXPROCS(0); procs > 1 {
		name += fmt.Sprint("-", procs)
	}
	n := uint64(s.n)
	perOp := float64(took) / float64(n)
	line = fmt.Sprintf("%s\t%8d\t%12.2f ns/op", name, n, perOp)
	if s.bytes > 0 && took > 0 {
		line += fmt.Sprintf("\t%8.2f MB/s", float64(s.bytes)/perOp*1e3)
	}
	allocated := (after.TotalAlloc - before.TotalAlloc) / n
	allocations := (after.Mallocs - before.Mallocs) / n
	return line + fmt.Sprintf("\t%8d B/op\t%8d allocs/op\n", allocated, allocations), err
}
