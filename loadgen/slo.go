package loadgen

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/percent"
	"github.com/sigbench/sigbench/internal/table"
)

// An SLO is limits on latency and errors.
type SLO struct{ terms []term }

// A term is one limit, such as p99<20ms.
type term struct {
	text       string
	percentile float64 // zero for errors
	limit      float64 // seconds, or a share
	inclusive  bool
}

var termPattern = regexp.MustCompile(`^(errors|max|p[\d.]+)(<=?)(.+)$`)

// defaultErrors applies when an SLO names none: failures are often quick.
const defaultErrors = "errors<0.1%"

// ParseSLO reads terms such as "p99<20ms,p99.9<=1s,max<2s,errors<0.1%". Latency
// counts from when a request was due. Errors must stay below 0.1 % unless a term
// says otherwise.
func ParseSLO(text string) (SLO, error) {
	var slo SLO
	text = strings.Join(strings.Fields(text), "")
	text = strings.ToLower(text)
	if !strings.Contains(text, "errors") {
		text += "," + defaultErrors
	}
	for part := range strings.SplitSeq(text, ",") {
		t, err := parseTerm(part)
		if err != nil {
			return SLO{}, fmt.Errorf("the SLO term %q: %w", part, err)
		}
		slo.terms = append(slo.terms, t)
	}
	return slo, nil
}

func parseTerm(text string) (term, error) {
	m := termPattern.FindStringSubmatch(text)
	if m == nil {
		return term{}, fmt.Errorf("expected one like p99<20ms or %s", defaultErrors)
	}
	subject, comparison, limit := m[1], m[2], m[3]
	t := term{text: text, inclusive: comparison == "<="}
	var err error
	if subject == "errors" {
		t.limit, err = percent.Parse(limit)
		t.inclusive = t.inclusive || t.limit == 0 // errors<0 can only mean none
		return t, err
	}
	if t.percentile, err = parsePercentile(subject); err != nil {
		return term{}, err
	}
	longest, err := time.ParseDuration(limit)
	if err != nil || longest <= 0 {
		return term{}, fmt.Errorf("%s is not a time such as 20ms", limit)
	}
	t.limit = longest.Seconds()
	return t, nil
}

// parsePercentile reads "max", "p99.9", or its short form "p999".
func parsePercentile(name string) (float64, error) {
	if name == "max" {
		return 100, nil
	}
	number := strings.TrimPrefix(name, "p")
	decimals, startsWith99 := strings.CutPrefix(number, "99")
	if startsWith99 && decimals != "" && !strings.Contains(decimals, ".") {
		number = "99." + decimals
	}
	percentile, err := strconv.ParseFloat(number, 64)
	if err != nil || percentile <= 0 || percentile > 100 {
		return 0, fmt.Errorf("%s is no percentile", name)
	}
	return percentile, nil
}

// String returns the terms as [ParseSLO] reads them.
func (slo SLO) String() string {
	var parts []string
	for _, t := range slo.terms {
		parts = append(parts, t.text)
	}
	return strings.Join(parts, ",")
}

// Latency returns the percentile and the limit of the first term on latency.
func (slo SLO) Latency() (percentile float64, limit time.Duration, ok bool) {
	for _, t := range slo.terms {
		if t.isLatency() {
			return t.percentile, fromSeconds(t.limit), true
		}
	}
	return 0, 0, false
}

func (t term) isLatency() bool { return t.percentile > 0 }

func (t term) holds(value float64) bool { return value < t.limit || t.inclusive && value == t.limit }

// An SLOResult says whether an attack met an SLO.
type SLOResult struct {
	Terms  string   `json:"terms"`
	Met    bool     `json:"met"`
	Missed []string `json:"missed,omitempty"`
	// Targets are those that miss one of the Missed terms by themselves, the worst first.
	// There are none in an attack on a single one.
	Targets []string `json:"targets,omitempty"`
	// Doubtful is set if the generator's own lag could account for every miss.
	Doubtful bool `json:"doubtful,omitempty"`
}

// Check holds a summary against the SLO. So that quick refusals of invalid requests
// cannot meet it for the others, they count as the quickest answers and are left out.
func (slo SLO) Check(s *Summary) SLOResult {
	r := SLOResult{Terms: slo.String()}
	lagExplainsAll := true
	var missed []term
	for _, t := range slo.terms {
		value, lag := t.measure(s.whole(), s.Histograms.Lag)
		if !t.holds(value) {
			missed = append(missed, t)
			r.Missed = append(r.Missed, fmt.Sprintf("%s (it was %s)", t.text, t.format(value)))
			lagExplainsAll = lagExplainsAll && t.lagExplains(value, lag)
		}
	}
	if s.Requests == 0 {
		r.Missed = append(r.Missed, "no request was sent")
	}
	r.Targets = missing(missed, s.Targets)
	r.Met = len(r.Missed) == 0
	r.Doubtful = !r.Met && lagExplainsAll
	return r
}

// missing names the targets that miss one of the terms.
func missing(terms []term, targets []TargetResult) (names []string) {
	if len(targets) < 2 {
		return nil
	}
	for _, t := range terms {
		values := map[string]float64{}
		var fresh []string
		for _, target := range targets {
			values[target.Name], _ = t.measure(&target.Part, nil)
			if !t.holds(values[target.Name]) && !slices.Contains(names, target.Name) {
				fresh = append(fresh, target.Name)
			}
		}
		slices.SortStableFunc(fresh, func(a, b string) int { return cmp.Compare(values[b], values[a]) })
		names = append(names, fresh...)
	}
	return names
}

// measure returns the figure that the term limits, and the generator's own part in it
// if that is known.
func (t term) measure(p *Part, lags *Histogram) (value, lag float64) {
	judged := float64(cmp.Or(p.Requests-p.InvalidRefused, p.Requests))
	if !t.isLatency() {
		return ratio(float64(p.Requests-p.Successes), judged), 0
	}
	percentileOfAll := 100 - (100-t.percentile)*ratio(judged, float64(p.Requests))
	return p.Histogram.at(percentileOfAll).Seconds(), lags.at(percentileOfAll).Seconds()
}

func (t term) format(value float64) string {
	if t.isLatency() {
		return table.Seconds(value)
	}
	return table.Share(value)
}

// weightyLag is the share of a latency above which the generator's lag casts
// doubt on it. Below that, even a narrow miss is mostly the target's.
const weightyLag = 0.25

// lagExplains reports whether a term that was missed might have held without the lag.
func (t term) lagExplains(value, lag float64) bool {
	return lag > weightyLag*value && t.holds(value-lag)
}
