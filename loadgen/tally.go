package loadgen

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A tally adds up outcomes in a fixed amount of memory.
type tally struct {
	counts                Counts
	codes                 map[uint16]uint64
	errors                map[string]uint64
	latency, service, lag *histogram
	held                  uint64 // requests that waited for a worker
	end                   time.Duration
}

func newTally() *tally {
	return &tally{
		codes: map[uint16]uint64{}, errors: map[string]uint64{},
		latency: newHistogram(), service: newHistogram(), lag: newHistogram(),
	}
}

func (t *tally) add(o *outcome) {
	c := &t.counts
	c.Requests++
	t.codes[o.result.Code]++
	t.latency.add(o.latency())
	t.end = max(t.end, o.done)
	if o.ready > o.due {
		t.held++
	}
	if o.success {
		c.Successes++
	} else {
		t.addError(o.result.Error, o.result.Code)
	}
	if o.unsent {
		c.Unsent++
		t.lag.add(o.done - o.ready)
		return
	}
	t.service.add(o.service())
	t.lag.add(o.lag())
	c.BytesOut += o.result.BytesOut
	c.BytesIn += o.result.BytesIn
	if o.kind != valid {
		c.InvalidSent++
	}
	if o.accepted {
		c.InvalidAccepted++
	} else if o.kind != valid && o.success {
		c.InvalidRefused++
	}
}

var (
	// net/http quotes the URL, whose query may hold credentials.
	quotedURL = regexp.MustCompile(`^\w+ "(?:[^"\\]|\\.)*": `)
	localPort = regexp.MustCompile(`\S+:\d+->`)
)

func (t *tally) addError(message string, code uint16) {
	if _, known := t.errors[message]; !known && code == 0 {
		message = localPort.ReplaceAllString(quotedURL.ReplaceAllString(message, ""), "")
	}
	if lower := strings.ToLower(message); code == 0 && (strings.Contains(lower, "timeout") || strings.Contains(lower, "deadline exceeded")) {
		t.counts.Timeouts++
	}
	countError(t.errors, message, 1)
}

// countError keeps the list short, but never loses the errors that show the
// generator to be at fault.
func countError(errors map[string]uint64, message string, n uint64) {
	const most, longest = 20, 200
	if message == "" {
		message = "failed without a message"
	}
	message = strings.ToValidUTF8(message[:min(len(message), longest)], "")
	if _, known := errors[message]; !known && len(errors) >= most {
		if message = exhausted(message); message == "" {
			message = "other errors"
		}
	}
	errors[message] += n
}

func (t *tally) summary(start time.Time, sending time.Duration) *Summary {
	s := &Summary{
		Version: SummaryVersion, Start: start.UTC(), Counts: t.counts,
		DurationSeconds: sending.Seconds(), ElapsedSeconds: max(sending, t.end).Seconds(),
		StatusCodes: map[string]uint64{}, Errors: t.errors,
		latency: t.latency, service: t.service, lag: t.lag,
	}
	for code, n := range t.codes {
		s.StatusCodes[strconv.Itoa(int(code))] = n
	}
	s.derive()
	return s
}
