package loadgen

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
)

// A Part is the figures of some of an attack's requests. They mean what those of a [Summary] do.
type Part struct {
	Requests       uint64            `json:"requests"`
	Successes      uint64            `json:"successes"`
	InvalidRefused uint64            `json:"invalid_refused"`
	Success        float64           `json:"success"`
	StatusCodes    map[string]uint64 `json:"status_codes"`
	Latency        Percentiles       `json:"latency_ms"`
	Histogram      *Histogram        `json:"latency_histogram"`
}

// A TargetResult is the requests to the targets of one name.
type TargetResult struct {
	Name string `json:"name"`
	Part
}

// A StageResult is the requests that were due in one stage.
type StageResult struct {
	Seconds  float64 `json:"seconds"`
	FromRate float64 `json:"from_rate"`
	ToRate   float64 `json:"to_rate"`
	Part
}

func newPart() *Part { return &Part{StatusCodes: map[string]uint64{}, Histogram: newHistogram()} }

// statusNames spare each answer the formatting of its code, which has three digits.
var statusNames = func() (names [1000]string) {
	for code := range names {
		names[code] = strconv.Itoa(code)
	}
	return names
}()

func statusName(code uint16) string {
	if int(code) < len(statusNames) {
		return statusNames[code]
	}
	return strconv.Itoa(int(code)) // from a result file
}

// count takes in n requests like o.
func (p *Part) count(o *outcome, n uint64) {
	p.Requests += n
	p.StatusCodes[statusName(o.result.Code)] += n
	p.Histogram.addMany(o.latency(), n)
	if o.success {
		p.Successes += n
	}
	if o.success && o.kind != valid {
		p.InvalidRefused += n
	}
}

func (p *Part) merge(other *Part) {
	p.Requests += other.Requests
	p.Successes += other.Successes
	p.InvalidRefused += other.InvalidRefused
	for code, n := range other.StatusCodes {
		p.StatusCodes[code] += n
	}
	p.Histogram.merge(other.Histogram)
}

// derived returns p with the figures that follow from the rest.
func (p *Part) derived() Part {
	p.Success = ratio(float64(p.Successes), float64(p.Requests))
	p.Latency = p.Histogram.percentiles()
	return *p
}

func (p *Part) isSound() bool {
	countsFit := p.InvalidRefused <= p.Successes && p.Successes <= p.Requests
	return countsFit && p.Histogram != nil && uint64(p.Histogram.count()) == p.Requests
}

// whole returns all of a summary's requests as a part.
func (s *Summary) whole() *Part {
	return &Part{
		Requests:       s.Requests,
		Successes:      s.Successes,
		InvalidRefused: s.InvalidRefused,
		StatusCodes:    s.StatusCodes,
		Histogram:      s.Histograms.Latency,
	}
}

// partsAreSound reports whether the parts, if there are any, add up to the whole.
func (s *Summary) partsAreSound() bool {
	var ofTargets, ofStages uint64
	areSound := len(s.Stages) <= MostStages
	for _, t := range s.Targets {
		ofTargets += t.Requests
		areSound = areSound && t.isSound()
	}
	for _, stage := range s.Stages {
		ofStages += stage.Requests
		areSound = areSound && stage.isSound()
	}
	addsUp := func(parts int, requests uint64) bool { return parts == 0 || requests == s.Requests }
	return areSound && addsUp(len(s.Targets), ofTargets) && addsUp(len(s.Stages), ofStages)
}

// byTarget holds the parts of the first MostTargets names, and one for the rest.
type byTarget map[string]*Part

func (b byTarget) of(name string) *Part {
	if p := b[name]; p != nil {
		return p
	}
	named := len(b)
	if b[OtherTargets] != nil {
		named--
	}
	if named >= MostTargets && name != OtherTargets {
		return b.of(OtherTargets)
	}
	b[name] = newPart()
	return b[name]
}

// results has the busiest first, and the pool last.
func (b byTarget) results() (all []TargetResult) {
	for _, name := range slices.Sorted(maps.Keys(b)) {
		if name != OtherTargets {
			all = append(all, TargetResult{Name: name, Part: b[name].derived()})
		}
	}
	slices.SortStableFunc(all, func(a, b TargetResult) int { return cmp.Compare(b.Requests, a.Requests) })
	if pool := b[OtherTargets]; pool != nil {
		all = append(all, TargetResult{Name: OtherTargets, Part: pool.derived()})
	}
	return all
}
