package loadgen

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

// ReadResults summarises a vegeta result file in gob, JSON or CSV, in a fixed
// amount of memory. Of a file that is cut off it takes what is whole, and sets Cut.
func ReadResults(r io.Reader, name string) (*Summary, error) {
	decode := newDecoder(r, name)
	var t *tally
	var first, last time.Duration // counted from t.start
	var label string
	var foreign bool
	for {
		var o outcome
		err := decode(&o.result)
		switch {
		case t == nil && (errors.Is(err, io.EOF) || errors.Is(err, errCut)):
			return nil, fmt.Errorf("%s holds no whole result in vegeta's gob, JSON or CSV format", name)
		case errors.Is(err, io.EOF) || errors.Is(err, errCut):
			t.start, t.left, t.end = t.start.Add(first), t.left-first, t.end-first
			s := t.summary(coveredBy(last-first, t.counts.Requests))
			s.Name, s.Cut, s.Unscheduled = label, errors.Is(err, errCut), foreign
			return s, nil
		case err != nil:
			return nil, err
		case t == nil:
			t, label = newTally(o.result.Timestamp, 0), o.result.Attack
		}
		o.restore(t.start)
		foreign = foreign || !o.unsent && o.result.Headers[serviceHeader] == nil
		first, last = min(first, o.due), max(last, o.due)
		t.add(&o)
	}
}

// restore undoes asResult, as far as a file can.
func (o *outcome) restore(start time.Time) {
	r := &o.result
	o.due, o.unsent = r.Timestamp.Sub(start), strings.HasPrefix(r.Error, unsentPrefix)
	o.sent, o.done = o.due, o.due+r.Latency
	if service, err := strconv.ParseInt(r.Headers.Get(serviceHeader), 10, 64); err == nil {
		o.sent = o.done - time.Duration(service)
	}
	o.ready = o.sent // whose fault a delay was is not in the file
	if o.unsent {
		o.ready = o.done
	}
	o.kind = kind(max(slices.Index(kindNames[:], r.Headers.Get(kindHeader)), 0))
	o.judge()
}
