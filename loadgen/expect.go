package loadgen

import (
	"errors"
	"net/http"
	"slices"

	"github.com/sigbench/sigbench/loadgen/internal/http1"
)

// An Expectation is the answer that makes a valid request a success. The zero value
// takes any 2xx or 3xx, as vegeta does.
type Expectation struct {
	// Status, if it has any, are the only codes that will do. A redirect with one is not followed.
	Status []int
	// Body is a text that must be somewhere in the body, however little of that is kept.
	Body string
}

func (e *Expectation) check() error {
	const highestStatus = 999
	isNoFinalStatus := func(code int) bool {
		return code < http.StatusContinue || code > highestStatus || !http1.IsFinal(uint16(code))
	}
	if slices.ContainsFunc(e.Status, isNoFinalStatus) {
		return errors.New("an expected status must be 101, or from 200 to 999")
	}
	return nil
}

func (e *Expectation) names(code int) bool { return slices.Contains(e.Status, code) }

// judge sets the error of a valid request that has got a whole answer.
func (e *Expectation) judge(o *outcome) {
	r := &o.result
	switch {
	case e.names(int(r.Code)):
		r.Error = ""
		o.hasRightStatus = true
	case len(e.Status) > 0:
		r.Error = http1.StatusLine(int(r.Code)) + ", which is not the expected status"
	}
	if r.Error == "" && e.Body != "" && !o.body.HasWanted() {
		r.Error = http1.StatusLine(int(r.Code)) + " without the expected text in its body"
	}
}
