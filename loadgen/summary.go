package loadgen

import "time"

// SummaryVersion is the version of the summary format that this release writes.
const SummaryVersion = 1

// Counts are the figures of an attack that simply add up.
type Counts struct {
	Requests  uint64 `json:"requests"` // all that were due, the unsent too
	Successes uint64 `json:"successes"`
	Unsent    uint64 `json:"unsent"`
	Timeouts  uint64 `json:"timeouts"`

	InvalidSent     uint64 `json:"invalid_sent"`
	InvalidRefused  uint64 `json:"invalid_refused"`
	InvalidAccepted uint64 `json:"invalid_accepted"`

	BytesOut uint64 `json:"bytes_out"` // of bodies
	BytesIn  uint64 `json:"bytes_in"`
}

func (c *Counts) add(other Counts) {
	c.Requests += other.Requests
	c.Successes += other.Successes
	c.Unsent += other.Unsent
	c.Timeouts += other.Timeouts
	c.InvalidSent += other.InvalidSent
	c.InvalidRefused += other.InvalidRefused
	c.InvalidAccepted += other.InvalidAccepted
	c.BytesOut += other.BytesOut
	c.BytesIn += other.BytesIn
}

func (c *Counts) sent() uint64 { return c.Requests - c.Unsent }

// A Summary is the outcome of an attack. Its JSON is the summary file.
type Summary struct {
	Version     int       `json:"version"`
	Name        string    `json:"name,omitempty"`
	Scheme      string    `json:"scheme,omitempty"`
	Engine      string    `json:"engine,omitempty"`
	Start       time.Time `json:"start"`
	Interrupted bool      `json:"interrupted,omitempty"`
	// ForgedOnly says that no invalid request was stale, as the scheme signs no time.
	ForgedOnly bool `json:"forged_only,omitempty"`
	// Cut is set for a result file that ends in the middle of a result.
	Cut bool `json:"cut,omitempty"`
	// Unscheduled is set for results from vegeta itself, whose latency counts
	// from when a request was sent.
	Unscheduled bool `json:"unscheduled,omitempty"`

	DurationSeconds float64 `json:"duration_seconds"` // of the schedule
	ElapsedSeconds  float64 `json:"elapsed_seconds"`  // until the last answer
	// OverrunSeconds is how long a backlog kept sending going after the schedule's end.
	OverrunSeconds float64 `json:"overrun_seconds,omitempty"`
	Counts
	Success     float64           `json:"success"`      // 0 to 1
	Rate        float64           `json:"rate"`         // requests sent, a second
	Throughput  float64           `json:"throughput"`   // successes a second
	StatusCodes map[string]uint64 `json:"status_codes"` // "0" is no answer
	Errors      map[string]uint64 `json:"errors"`
	// Answers has, for each status with which a valid request failed, the start of the
	// first such body: on one line, and without secrets.
	Answers map[string]string `json:"answers,omitempty"`

	Latency   Percentiles `json:"latency_ms"` // from when a request was due
	Service   Percentiles `json:"service_ms"` // from when it was sent
	Generator Generator   `json:"generator"`

	// Targets has the busiest first, and past MostTargets one for all the rest.
	Targets []TargetResult `json:"targets,omitempty"`
	Stages  []StageResult  `json:"stages,omitempty"`
	// TargetCPUSeconds is the CPU time that the target took meanwhile. It is
	// for the caller to set, who alone can know where to read it.
	TargetCPUSeconds *float64 `json:"target_cpu_seconds,omitempty"`

	// BacklogGrowth is how much later even the quickest answers came at the end
	// than at the start, in seconds a second. Above zero, a queue was building.
	BacklogGrowth float64    `json:"backlog_growth"`
	SLO           *SLOResult `json:"slo,omitempty"`

	// Shards are the parts that a sharded attack has been put together from.
	// Problems names any that keep it from being the load that was meant.
	Shards   []ShardReport `json:"shards,omitempty"`
	Problems []string      `json:"problems,omitempty"`

	Histograms Histograms `json:"histograms"`
	Series     Series     `json:"series"`
}

// derive works out the figures that follow from the counts and histograms.
func (s *Summary) derive() {
	s.Success = ratio(float64(s.Successes), float64(s.Requests))
	s.Rate = ratio(float64(s.sent()), s.DurationSeconds+s.OverrunSeconds)
	s.Throughput = 0
	if s.DurationSeconds > 0 { // a file with one result shows no rate
		s.Throughput = float64(s.Successes) / max(s.DurationSeconds, s.ElapsedSeconds)
	}
	s.Latency = s.Histograms.Latency.percentiles()
	s.Service = s.Histograms.Service.percentiles()
	s.Generator.Lag = s.Histograms.Lag.percentiles()
}

func fromSeconds(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

// ratio returns zero if there is nothing to divide by.
func ratio(a, b float64) float64 {
	if b <= 0 {
		return 0
	}
	return a / b
}

// TargetCPUPerRequest returns the target's CPU seconds for each request that was sent, if that is known.
func (s *Summary) TargetCPUPerRequest() (seconds float64, isKnown bool) {
	if s.TargetCPUSeconds == nil || s.sent() == 0 {
		return 0, false
	}
	return *s.TargetCPUSeconds / float64(s.sent()), true
}

// LatencyAt returns any percentile, 0 to 100, of the latency.
func (s *Summary) LatencyAt(percentile float64) time.Duration {
	return s.Histograms.Latency.at(percentile)
}

// LagAt returns any percentile of the generator's own delay in sending.
func (s *Summary) LagAt(percentile float64) time.Duration { return s.Histograms.Lag.at(percentile) }
