package loadgen

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A tally adds up outcomes in a fixed amount of memory.
type tally struct {
	counts Counts
	codes  map[uint16]uint64
	errors map[string]uint64
	Histograms
	series  Series
	backlog backlog
	start   time.Time
	held    uint64 // requests that waited for a worker
	end     time.Duration
}

func newTally(start time.Time, duration time.Duration) *tally {
	return &tally{
		codes: map[uint16]uint64{}, errors: map[string]uint64{},
		Histograms: newHistograms(), start: start, backlog: newBacklog(duration),
	}
}

func (t *tally) add(o *outcome) {
	c := &t.counts
	c.Requests++
	t.codes[o.result.Code]++
	t.Latency.add(o.latency())
	t.addToSeries(o)
	t.backlog.add(o)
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
		t.Lag.add(o.done - o.ready)
		return
	}
	t.Service.add(o.service())
	t.Lag.add(o.lag())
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

func (t *tally) addToSeries(o *outcome) {
	p := t.series.at(t.start.Add(o.due).Unix())
	p.Latency.add(bucketOf(o.latency()), 1)
	if p.Requests++; o.success {
		p.Successes++
	}
}

var (
	// net/http quotes the URL, whose query may hold credentials.
	quotedURL = regexp.MustCompile(`^\w+ "(?:[^"\\]|\\.)*": `)
	anyQuery  = regexp.MustCompile(`\?[^\s"]*=[^\s"]*`)
	localPort = regexp.MustCompile(`\S+:\d+->`)
)

func (t *tally) addError(message string, code uint16) {
	if _, known := t.errors[message]; !known {
		for _, unwanted := range []*regexp.Regexp{quotedURL, anyQuery, localPort} {
			message = unwanted.ReplaceAllString(message, "")
		}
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

func (t *tally) summary(sending time.Duration) *Summary {
	s := &Summary{
		Version: SummaryVersion, Start: t.start.UTC(), Counts: t.counts,
		DurationSeconds: sending.Seconds(), ElapsedSeconds: max(sending, t.end).Seconds(),
		StatusCodes: map[string]uint64{}, Errors: t.errors,
		Histograms: t.Histograms, Series: t.series, BacklogGrowth: t.backlog.growth(),
	}
	for code, n := range t.codes {
		s.StatusCodes[strconv.Itoa(int(code))] = n
	}
	s.derive()
	return s
}
