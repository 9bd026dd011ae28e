package loadgen

import (
	"net/http"
	"strconv"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen/internal/http1"
)

// An outcome is what became of a ticket. Times count from the start.
type outcome struct {
	ticket
	kind       kind
	unsent     bool
	queued     bool // it waited for one of -max-connections in the vegeta engine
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

// latency is what a user would have waited. It leaves out signing, which is the client's work.
func (o *outcome) latency() time.Duration { return o.done - o.due - o.signing }

// service is the part of the latency after the request had left.
func (o *outcome) service() time.Duration { return o.done - o.sent }

// lag is the part of the latency that is the generator's own fault.
func (o *outcome) lag() time.Duration { return max(o.sent-o.signing-o.ready, 0) }

// isSuccess counts redirects too, as vegeta does.
func isSuccess(code uint16) bool { return code >= http.StatusOK && code < http.StatusBadRequest }

// isRefusal leaves out what says nothing about a signature: a proxy that wants
// its own password, a time-out and a rate limit.
func isRefusal(code uint16) bool {
	switch code {
	case http.StatusProxyAuthRequired, http.StatusRequestTimeout, http.StatusTooManyRequests:
		return false
	}
	return code >= http.StatusBadRequest && code < http.StatusInternalServerError
}

// breakOff notes that no whole answer came. A valid request has then failed, with
// no status as in vegeta. An invalid one keeps any status that it got, since the
// target had by then decided.
func (o *outcome) breakOff(message string) {
	o.result.Error = message
	if o.kind == valid || !http1.IsFinal(o.result.Code) {
		o.result.Code = 0
	}
}

// judge decides whether the target did the right thing.
func (o *outcome) judge() {
	r := &o.result
	switch {
	case o.unsent:
	case o.kind == valid:
		o.success = isSuccess(r.Code) && r.Error == ""
	case isRefusal(r.Code):
		o.success = true
		r.Error = ""
	case http1.IsFinal(r.Code) && r.Code < http.StatusBadRequest:
		o.accepted = true
		r.Error = "the target accepted a " + kindNames[o.kind] + " request"
	}
}

// asResult names the unsigned URL, so that no live signature is stored.
func (o *outcome) asResult(began time.Time, name string) *vegeta.Result {
	r := &o.result
	r.Attack = name
	r.Seq = o.seq
	r.Timestamp = began.Add(o.due)
	r.Latency = o.latency()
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
	delete(r.Headers, kindHeader)
	if o.kind != valid {
		r.Headers[kindHeader] = []string{kindNames[o.kind]}
	}
	return r
}
