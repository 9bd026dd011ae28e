package loadgen

import (
	"net/http"
	"strconv"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// An outcome is what became of a ticket. Times count from the start.
type outcome struct {
	ticket
	kind       kind
	unsent     bool
	sent, done time.Duration
	signing    time.Duration
	// The engine fills in Code, Error, the byte counts, Body and Headers, and may
	// leave Method and URL to the ticket.
	result vegeta.Result

	success  bool
	accepted bool // an invalid request got through
}

// A result file carries in these response headers what vegeta has no field for.
const (
	serviceHeader = "Sigbench-Service-Ns"
	kindHeader    = "Sigbench-Kind"
)

const unsentMessage = "never sent: no worker was free in time"

func (o *outcome) latency() time.Duration { return o.done - o.due - o.signing }
func (o *outcome) service() time.Duration { return o.done - o.sent }
func (o *outcome) lag() time.Duration     { return max(o.sent-o.signing-o.ready, 0) }

// judge decides whether the target did the right thing. A time-out or a rate
// limit says nothing about a signature, so it is no refusal.
func (o *outcome) judge() {
	code, r := o.result.Code, &o.result
	passed := code >= 200 && code < 400
	switch {
	case o.unsent:
		r.Error = unsentMessage
	case o.kind == valid:
		o.success = passed && r.Error == ""
	case passed:
		o.accepted, r.Error = true, "the target accepted a "+kindNames[o.kind]+" request"
	case code >= 400 && code < 500 && code != http.StatusRequestTimeout && code != http.StatusTooManyRequests:
		o.success, r.Error = true, ""
	}
}

// asResult names the unsigned URL, so that no live signature is stored.
func (o *outcome) asResult(began time.Time, name string) *vegeta.Result {
	r := &o.result
	r.Attack, r.Seq, r.Timestamp, r.Latency = name, o.seq, began.Add(o.due), o.latency()
	if r.URL == "" {
		r.Method, r.URL = o.target.Method, o.target.URL
	}
	if o.unsent {
		return r
	}
	if r.Headers == nil {
		r.Headers = http.Header{}
	}
	r.Headers[serviceHeader] = []string{strconv.FormatInt(int64(o.service()), 10)}
	if delete(r.Headers, kindHeader); o.kind != valid {
		r.Headers[kindHeader] = []string{kindNames[o.kind]}
	}
	return r
}
