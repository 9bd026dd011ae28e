package loadgen

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"
)

// A Merger adds summaries up, exactly: it pools their histograms and never
// averages a percentile. It keeps only a line for each shard. The zero
// value is ready for use.
type Merger struct {
	sum       *Summary
	scheduled time.Time // the latest end of a schedule
	sent      time.Time // the latest end of sending
	landed    time.Time // the latest answer
}

func after(start time.Time, seconds float64) time.Time {
	return start.Add(time.Duration(seconds * float64(time.Second)))
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// Add takes in one summary, and does not keep it. A shard that is already there
// is noted and not counted again.
func (m *Merger) Add(s *Summary) error {
	if err := s.check(); err != nil {
		return err
	}
	if m.sum == nil {
		m.sum = &Summary{
			Version: SummaryVersion, Name: s.Name, Scheme: s.Scheme, Engine: s.Engine, Start: s.Start,
			StatusCodes: map[string]uint64{}, Errors: map[string]uint64{}, Histograms: newHistograms(),
		}
	}
	sum := m.sum
	repeated := len(s.Shards) == 1 && slices.ContainsFunc(sum.Shards, func(r ShardReport) bool { return r.Shard == s.Shards[0].Shard })
	if len(s.Shards) > 1 && slices.ContainsFunc(s.Shards, func(a ShardReport) bool {
		return slices.ContainsFunc(sum.Shards, func(b ShardReport) bool { return a.Shard == b.Shard })
	}) {
		return errors.New("it is a merged summary that shares shards with another input, and cannot be taken apart")
	}
	if sum.Shards = append(sum.Shards, s.Shards...); repeated {
		return nil
	}
	for _, label := range [][2]*string{{&sum.Name, &s.Name}, {&sum.Scheme, &s.Scheme}, {&sum.Engine, &s.Engine}} {
		if *label[0] != *label[1] {
			*label[0] = ""
		}
	}
	sum.Start = slices.MinFunc([]time.Time{sum.Start, s.Start}, time.Time.Compare)
	m.scheduled = later(m.scheduled, after(s.Start, s.DurationSeconds))
	m.sent = later(m.sent, after(s.Start, s.DurationSeconds+s.OverrunSeconds))
	m.landed = later(m.landed, after(s.Start, s.ElapsedSeconds))
	sum.Interrupted, sum.Cut, sum.Unscheduled = sum.Interrupted || s.Interrupted, sum.Cut || s.Cut, sum.Unscheduled || s.Unscheduled
	sum.BacklogGrowth = max(sum.BacklogGrowth, s.BacklogGrowth)
	sum.add(s.Counts)
	for code, n := range s.StatusCodes {
		sum.StatusCodes[code] += n
	}
	for _, message := range slices.Sorted(maps.Keys(s.Errors)) {
		countError(sum.Errors, message, s.Errors[message])
	}
	sum.Histograms.Latency.merge(s.Histograms.Latency)
	sum.Histograms.Service.merge(s.Histograms.Service)
	sum.Histograms.Lag.merge(s.Histograms.Lag)
	sum.Series.merge(&s.Series)

	g := &sum.Generator
	g.CPUSeconds, g.Cores = g.CPUSeconds+s.Generator.CPUSeconds, g.Cores+s.Generator.Cores
	g.WorkerBound, g.Saturated = g.WorkerBound || s.Generator.WorkerBound, g.Saturated || s.Generator.Saturated
	g.BoundBy = cmp.Or(g.BoundBy, s.Generator.BoundBy)
	g.Reason = cmp.Or(g.Reason, s.Generator.Reason)
	return nil
}

// Summary returns the sum so far, or nil if nothing has been added. Rates are
// over the whole time from the first start to the last end.
func (m *Merger) Summary() *Summary {
	if m.sum == nil {
		return nil
	}
	s := m.sum
	s.DurationSeconds = m.scheduled.Sub(s.Start).Seconds()
	s.OverrunSeconds = m.sent.Sub(m.scheduled).Seconds()
	s.ElapsedSeconds = m.landed.Sub(s.Start).Seconds()
	s.Problems = shardProblems(s.Shards, true)
	s.derive()
	return s
}

func (c *Counts) add(d Counts) {
	*c = Counts{
		c.Requests + d.Requests, c.Successes + d.Successes, c.Unsent + d.Unsent, c.Timeouts + d.Timeouts,
		c.InvalidSent + d.InvalidSent, c.InvalidRefused + d.InvalidRefused, c.InvalidAccepted + d.InvalidAccepted,
		c.BytesOut + d.BytesOut, c.BytesIn + d.BytesIn,
	}
}

// check refuses a summary whose parts do not agree.
func (s *Summary) check() error {
	switch h := s.Histograms; {
	case h.Latency == nil || h.Service == nil || h.Lag == nil:
		return errors.New("the summary has no histograms, so it is not that of an attack")
	case uint64(h.Latency.count()) != s.Requests || s.Successes > s.Requests || s.Unsent > s.Requests || !s.Series.valid() ||
		slices.ContainsFunc(s.Shards, func(r ShardReport) bool { return !r.valid() }):
		return errors.New("the summary is damaged: its counts, histograms and series disagree")
	}
	return nil
}
