package loadgen

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sigbench/sigbench/internal/percent"
	"github.com/sigbench/sigbench/internal/table"
)

// An SLO is limits on latency and errors.
type SLO struct{ terms []term }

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
	if text = strings.ToLower(strings.Join(strings.Fields(text), "")); !strings.Contains(text, "errors") {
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

func parseTerm(text string) (t term, err error) {
	m := termPattern.FindStringSubmatch(text)
	if m == nil {
		return t, fmt.Errorf("expected one like p99<20ms or %s", defaultErrors)
	}
	t = term{text: text, inclusive: m[2] == "<="}
	if m[1] == "errors" {
		t.limit, err = percent.Parse(m[3])
		t.inclusive = t.inclusive || t.limit == 0
		return t, err
	}
	number := strings.Replace(m[1][1:], "ax", "100", 1)
	if len(number) > 2 && strings.HasPrefix(number, "99") && !strings.Contains(number, ".") {
		number = "99." + number[2:] // p999
	}
	if t.percentile, err = strconv.ParseFloat(number, 64); err != nil || t.percentile <= 0 || t.percentile > 100 {
		return t, fmt.Errorf("%s is no percentile", m[1])
	}
	limit, err := time.ParseDuration(m[3])
	if t.limit = limit.Seconds(); err != nil || limit <= 0 {
		return t, fmt.Errorf("%s is not a time such as 20ms", m[3])
	}
	return t, nil
}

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
		if t.percentile > 0 {
			return t.percentile, time.Duration(t.limit * float64(time.Second)), true
		}
	}
	return 0, 0, false
}

func (t term) holds(value float64) bool { return value < t.limit || t.inclusive && value == t.limit }

// An SLOResult says whether an attack met an SLO.
type SLOResult struct {
	Terms  string   `json:"terms"`
	Met    bool     `json:"met"`
	Missed []string `json:"missed,omitempty"`
	// Doubtful is set if the generator's own lag could account for every miss.
	Doubtful bool `json:"doubtful,omitempty"`
}

// Check holds a summary against the SLO. So that quick refusals of invalid requests
// cannot meet it for the others, they count as the quickest answers and are left out.
func (slo SLO) Check(s *Summary) SLOResult {
	r := SLOResult{Terms: slo.String(), Doubtful: true}
	judged := float64(cmp.Or(s.Requests-s.InvalidRefused, s.Requests))
	for _, t := range slo.terms {
		value, ours, format := ratio(float64(s.Requests-s.Successes), judged), 0.0, table.Share
		if t.percentile > 0 {
			ofAll := 100 - (100-t.percentile)*ratio(judged, float64(s.Requests))
			value, ours, format = s.LatencyAt(ofAll).Seconds(), s.LagAt(ofAll).Seconds(), table.Seconds
		}
		if !t.holds(value) {
			r.Missed = append(r.Missed, fmt.Sprintf("%s (it was %s)", t.text, format(value)))
			r.Doubtful = r.Doubtful && ours > value/4 && t.holds(value-ours)
		}
	}
	if s.Requests == 0 {
		r.Missed = append(r.Missed, "no request was sent")
	}
	r.Met = len(r.Missed) == 0
	r.Doubtful = r.Doubtful && !r.Met
	return r
}
