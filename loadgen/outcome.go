package loadgen

import (
	"net/http"
	"net/url"
	"strconv"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen/internal/glimpse"
	"github.com/sigbench/sigbench/loadgen/internal/http1"
	"github.com/sigbench/sigbench/loadgen/internal/unsigned"
)

// An outcome is what became of a ticket. Times count from the start.
type outcome struct {
	ticket
	kind       kind
	unsent     bool
	queued     bool // it waited for one of -max-connections in the vegeta engine
	sent, done time.Duration
	signing    time.Duration
	// The engine fills in Code, Error, the byte counts, Body and Headers.
	result vegeta.Result
	body   *glimpse.Body // of the answer, if one came

	hasRightStatus bool // by an Expectation, whatever it is
	success        bool
	accepted       bool // an invalid request got through
}

// A result file carries in these response headers what vegeta has no field for.
const (
	serviceHeader = "Sigbench-Service-Ns"
	kindHeader    = "Sigbench-Kind"
	nameHeader    = "Sigbench-Target"
)

// route returns the name under which o is counted.
func (o *outcome) route() string {
	if o.target != nil {
		return o.target.Route
	}
	r := &o.result // from a file
	if name, err := url.QueryUnescape(r.Headers.Get(nameHeader)); err == nil && name != "" {
		return shortened(name)
	}
	return shortened(unsigned.RouteOf(r.Method, r.URL))
}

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
		o.success = (o.hasRightStatus || isSuccess(r.Code)) && r.Error == ""
	case isRefusal(r.Code):
		o.success = true
		r.Error = ""
	case http1.IsFinal(r.Code) && r.Code < http.StatusBadRequest:
		o.accepted = true
		r.Error = "the target accepted a " + kindNames[o.kind] + " request"
	}
}

// asResult names the URL as it was written, so that no live signature and no cell of the data is stored.
func (o *outcome) asResult(began time.Time, name string) *vegeta.Result {
	r := &o.result
	r.Attack = name
	r.Seq = o.seq
	r.Timestamp = began.Add(o.due)
	r.Latency = o.latency()
	r.Method = o.target.Method
	r.URL = o.target.URL
	if r.Headers == nil && (!o.unsent || o.target.Name != "") {
		r.Headers = http.Header{}
	}
	delete(r.Headers, nameHeader)
	if o.target.Name != "" {
		r.Headers[nameHeader] = []string{url.QueryEscape(o.target.Name)} // CSV keeps headers as HTTP does
	}
	if o.unsent {
		return r
	}
	r.Headers[serviceHeader] = []string{strconv.FormatInt(int64(o.service()), 10)}
	delete(r.Headers, kindHeader)
	if o.kind != valid {
		r.Headers[kindHeader] = []string{kindNames[o.kind]}
	}
	return r
}
