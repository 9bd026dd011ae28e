package loadgen

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/sigbench/sigbench/loadgen/internal/resultfile"
)

// ReadResults summarises a vegeta result file in gob, JSON or CSV, in a fixed
// amount of memory. Of a file that is cut off it takes what is whole, and sets Cut.
func ReadResults(r io.Reader, name string) (*Summary, error) {
	decode := resultfile.NewDecoder(r, name)
	var file fileTally
	for {
		var o outcome
		err := decode(&o.result)
		cut := errors.Is(err, resultfile.ErrCut)
		switch {
		case err == nil:
			file.add(&o)
		case !cut && !errors.Is(err, io.EOF):
			return nil, err
		case file.tally == nil:
			return nil, fmt.Errorf("%s holds no whole result in vegeta's gob, JSON or CSV format", name)
		default:
			return file.summary(cut), nil
		}
	}
}

// A fileTally adds up results, which a file has in the order of their answers.
// Times count from the first result, so they can be negative.
type fileTally struct {
	tally             *tally // nil before the first result
	attackName        string
	firstDue, lastDue time.Duration
	unscheduled       bool // a result is from vegeta itself
}

// add takes an outcome of which only the result is set.
func (f *fileTally) add(o *outcome) {
	if f.tally == nil {
		f.tally = newTally(o.result.Timestamp, 0)
		f.attackName = o.result.Attack
	}
	o.restore(f.tally.start)
	if !o.unsent && o.result.Headers[serviceHeader] == nil {
		f.unscheduled = true
	}
	f.firstDue = min(f.firstDue, o.due)
	f.lastDue = max(f.lastDue, o.due)
	f.tally.add(o)
}

func (f *fileTally) summary(cut bool) *Summary {
	t := f.tally
	t.start = t.start.Add(f.firstDue)
	t.left -= f.firstDue
	t.end -= f.firstDue
	s := t.summary(coveredBy(f.lastDue-f.firstDue, t.counts.Requests))
	s.Name = f.attackName
	s.Cut = cut
	s.Unscheduled = f.unscheduled
	return s
}

// restore undoes asResult, as far as a file can.
func (o *outcome) restore(start time.Time) {
	r := &o.result
	o.unsent = strings.HasPrefix(r.Error, unsentPrefix)
	o.due = r.Timestamp.Sub(start)
	o.sent = o.due
	o.done = o.due + r.Latency
	if service, err := strconv.ParseInt(r.Headers.Get(serviceHeader), 10, 64); err == nil {
		o.sent = o.done - time.Duration(service)
		o.hasRightStatus = r.Code != 0 // for a wrong one we have written an error
	}
	o.ready = o.sent // whose fault a delay was is not in the file
	if o.unsent {
		o.ready = o.done
	}
	o.kind = kindNamed(r.Headers.Get(kindHeader))
	o.judge()
}
