package core

import (
	"fmt"
	"strings"
)

// An Explanation helps the owner of a key to debug a client. It confirms
// signatures that Verify refuses, so it is not for the sender of a request.
type Explanation struct {
	// Strings are what a correct client may sign, the likeliest first, with
	// <secret> for the secret. There are none if the key is unknown.
	Strings []string
	// Hint names the client's mistake if the signature proves it.
	Hint string
}

// Explain shows what r should have signed and looks for known mistakes. Unlike
// Verify it allocates, and may take some milliseconds.
func (v *Verifier) Explain(r *Request) Explanation {
	j := newWatchedJob()
	_, refused := v.begin(j, r, unixNow(v.Now))
	j.verifier = nil // a cache would cut the building of the message short
	if j.key == nil && len(j.keyID) > 0 {
		j.key = v.lookUp(j.keyID)
	}
	if j.key == nil || j.runPlan() != nil {
		return Explanation{}
	}
	q := newInquiry(j)
	q.show(j.task.input)
	if refused == nil && j.sum.equals(&j.signature) {
		return Explanation{Strings: q.strings}
	}
	j.procedure.mistakes(j, q)
	if v.Verify(r).Valid() {
		return Explanation{Strings: q.strings}
	}
	hints := q.hints
	if q.solved && j.checkTime() != nil {
		hints = append(hints, j.describeTime())
	}
	hints = append(hints, v.switchesThatWouldAccept(r)...)
	return Explanation{Strings: q.strings, Hint: strings.Join(hints, "; ")}
}

func (j *job) describeTime() string {
	if j.timing == expiresAt {
		return fmt.Sprintf("the signature is right, but expired %d seconds ago", j.now-j.timestamp)
	}
	return "the signature is right, but the date is " + describeSkew(j.timestamp-j.now)
}

func describeSkew(seconds int64) string {
	if seconds < 0 {
		return fmt.Sprintf("%d seconds behind", -seconds)
	}
	return fmt.Sprintf("%d seconds ahead", seconds)
}

func (v *Verifier) switchesThatWouldAccept(r *Request) (hints []string) {
	for bit, name := range switchNames {
		wider := Verifier{
			Scheme: v.Scheme,
			Keys:   v.Keys,
			Now:    v.Now,
			Window: v.Window,
			Allow:  v.Allow | 1<<bit,
			Limits: v.Limits,
		}
		if wider.Verify(r).Valid() {
			hints = append(hints, "the switch "+name+" would accept it")
		}
	}
	return hints
}
