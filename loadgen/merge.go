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
	targets   *byTarget // behind a pointer, a Merger stays comparable
	hasNames  bool      // a summary has given results by target, which those of release 1 do not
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
		m.sum = emptyLike(s)
		m.targets = &byTarget{}
	}
	repeated := slices.ContainsFunc(s.Shards, m.hasShard)
	if repeated && len(s.Shards) > 1 {
		return errors.New(
			"it is a merged summary that shares shards with another input, and cannot be taken apart")
	}
	m.sum.Shards = append(m.sum.Shards, s.Shards...)
	if repeated {
		return nil
	}
	m.addTargetCPU(s)
	m.addTimes(s)
	m.addTargets(s)
	m.sum.addStages(s)
	m.sum.addLabels(s)
	m.sum.addFigures(s)
	m.sum.Generator.add(&s.Generator)
	return nil
}

// emptyLike returns a summary of no requests, with the labels and the start of s.
func emptyLike(s *Summary) *Summary {
	stages := slices.Clone(s.Stages)
	for i := range stages {
		stages[i].Part = *newPart()
	}
	return &Summary{
		Stages:           stages,
		TargetCPUSeconds: new(0.0),
		Answers:          map[string]string{},
		Version:          SummaryVersion,
		Name:             s.Name,
		Scheme:           s.Scheme,
		Engine:           s.Engine,
		Start:            s.Start,
		ForgedOnly:       s.ForgedOnly,
		StatusCodes:      map[string]uint64{},
		Errors:           map[string]uint64{},
		Histograms:       newHistograms(),
	}
}

func (m *Merger) hasShard(report ShardReport) bool {
	return slices.ContainsFunc(m.sum.Shards, func(known ShardReport) bool { return known.Shard == report.Shard })
}

func (m *Merger) addTimes(s *Summary) {
	if s.Start.Before(m.sum.Start) {
		m.sum.Start = s.Start
	}
	after := func(seconds float64) time.Time { return s.Start.Add(fromSeconds(seconds)) }
	m.scheduled = later(m.scheduled, after(s.DurationSeconds))
	m.sent = later(m.sent, after(s.DurationSeconds+s.OverrunSeconds))
	m.landed = later(m.landed, after(s.ElapsedSeconds))
}

// addTargetCPU keeps a sum only of attacks that all have the figure, and came one after
// another. At the same time, each would have counted the CPU time of the others too.
func (m *Merger) addTargetCPU(s *Summary) {
	isApart := !s.Start.Before(m.landed) || !s.Start.Add(fromSeconds(s.ElapsedSeconds)).After(m.sum.Start)
	if m.sum.TargetCPUSeconds == nil || s.TargetCPUSeconds == nil || !isApart {
		m.sum.TargetCPUSeconds = nil
		return
	}
	*m.sum.TargetCPUSeconds += *s.TargetCPUSeconds
}

func (m *Merger) addTargets(s *Summary) {
	for _, t := range s.Targets {
		m.targets.of(t.Name).merge(&t.Part)
		m.hasNames = true
	}
	if len(s.Targets) == 0 && s.Requests > 0 {
		m.targets.of(OtherTargets).merge(s.whole())
	}
}

// addStages keeps them only for as long as all have the same.
func (s *Summary) addStages(other *Summary) {
	areAlike := func(a, b StageResult) bool {
		return a.Seconds == b.Seconds && a.FromRate == b.FromRate && a.ToRate == b.ToRate
	}
	if !slices.EqualFunc(s.Stages, other.Stages, areAlike) {
		s.Stages = nil
	}
	for i := range s.Stages {
		s.Stages[i].merge(&other.Stages[i].Part)
	}
}

// addLabels keeps the names on which both agree, and the caveats of either.
func (s *Summary) addLabels(other *Summary) {
	s.Name = agreed(s.Name, other.Name)
	s.Scheme = agreed(s.Scheme, other.Scheme)
	s.Engine = agreed(s.Engine, other.Engine)
	s.Interrupted = s.Interrupted || other.Interrupted
	s.ForgedOnly = s.ForgedOnly && other.ForgedOnly
	s.Cut = s.Cut || other.Cut
	s.Unscheduled = s.Unscheduled || other.Unscheduled
}

func agreed(a, b string) string {
	if a != b {
		return ""
	}
	return a
}

func (s *Summary) addFigures(other *Summary) {
	s.add(other.Counts)
	for code, n := range other.StatusCodes {
		s.StatusCodes[code] += n
	}
	// In order, so that the same messages make it into a full list each time.
	for _, message := range slices.Sorted(maps.Keys(other.Errors)) {
		countError(s.Errors, message, other.Errors[message])
	}
	for _, status := range slices.Sorted(maps.Keys(other.Answers)) {
		if s.Answers[status] == "" && len(s.Answers) < mostAnswers {
			s.Answers[status] = other.Answers[status]
		}
	}
	s.Histograms.Latency.merge(other.Histograms.Latency)
	s.Histograms.Service.merge(other.Histograms.Service)
	s.Histograms.Lag.merge(other.Histograms.Lag)
	s.Series.merge(&other.Series)
	s.BacklogGrowth = max(s.BacklogGrowth, other.BacklogGrowth)
}

func (g *Generator) add(other *Generator) {
	g.CPUSeconds += other.CPUSeconds
	g.Cores += other.Cores
	g.WorkerBound = g.WorkerBound || other.WorkerBound
	g.BoundBy = cmp.Or(g.BoundBy, other.BoundBy)
	g.Saturated = g.Saturated || other.Saturated
	g.Reason = cmp.Or(g.Reason, other.Reason)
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
	s.Problems = shardProblems(s.Shards, allShards)
	if m.hasNames {
		s.Targets = m.targets.results()
	}
	s.Stages = deriveStages(s.Stages)
	s.derive()
	return s
}

// check refuses a summary whose parts do not agree.
func (s *Summary) check() error {
	h := s.Histograms
	if h.Latency == nil || h.Service == nil || h.Lag == nil {
		return errors.New("the summary has no histograms, so it is not that of an attack")
	}
	allTimed := uint64(h.Latency.count()) == s.Requests
	countsFit := s.Successes <= s.Requests && s.Unsent <= s.Requests
	badShard := slices.ContainsFunc(s.Shards, func(r ShardReport) bool { return !r.valid() })
	if !allTimed || !countsFit || !s.Series.valid() || badShard || !s.partsAreSound() {
		return errors.New("the summary is damaged: its counts, histograms and series disagree")
	}
	return nil
}
