package core

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"slices"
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
	j := new(job)
	j.whole = true
	scheme, f := v.begin(j, r, unixNow(v.Now))
	j.cache = nil // it would cut the building of the message short
	if j.key == nil && len(j.keyID) > 0 {
		j.key = v.lookUp(j.keyID)
	}
	if j.key == nil {
		return Explanation{}
	}
	if j.hashBody(); j.rules.message(j) != nil {
		return Explanation{}
	}
	q := newInquiry(j, scheme)
	q.tried(j.msg)
	if f == nil && j.messageMatches() {
		return Explanation{Strings: q.strings}
	}
	j.rules.mistakes(j, q)
	switch {
	case v.Verify(r).Valid():
		return Explanation{Strings: q.strings}
	case j.checkTime() != nil && q.solved:
		q.hints = append(q.hints, j.describeTime())
	}
	q.trySwitches(v, r)
	return Explanation{Strings: q.strings, Hint: strings.Join(q.hints, "; ")}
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

// An inquiry tests guesses at what a client signed against its signature.
type inquiry struct {
	job     job // for hashing only
	digests []presented
	strings []string
	solved  bool
	hints   []string
}

// A presented is one way to read the signature text as a digest.
type presented struct {
	digest  []byte
	mistake string
}

func newInquiry(j *job, scheme Scheme) *inquiry {
	q := &inquiry{}
	q.job.rules, q.job.key = j.rules, j.key
	add := func(digest []byte, err error, right bool, mistake string) {
		if right {
			mistake = ""
		}
		if err == nil && len(digest) == j.rules.mac.size() {
			q.digests = append(q.digests, presented{digest, mistake})
		}
	}
	text := string(j.sigText)
	fromHex, err := hex.DecodeString(text)
	add(fromHex, err, scheme != SuprSend, "the signature is hex, not base64")
	fromBase64, err := base64.StdEncoding.DecodeString(text)
	add(fromBase64, err, scheme == SuprSend, "the signature is base64, not hex")
	fromBoth, err := hex.DecodeString(strings.TrimSpace(string(fromBase64)))
	add(fromBoth, err, j.docForm, "the signature is base64 of hex digits")
	return q
}

func (q *inquiry) conclude(hints ...string) {
	q.solved = true
	q.hints = slices.DeleteFunc(hints, func(s string) bool { return s == "" })
}

// tried records and tests a string that the verifier accepts.
func (q *inquiry) tried(msg []byte) {
	q.strings = append(q.strings, q.mask(msg))
	q.try(msg, "")
}

// try tests msg, as it is and with the usual accidents of line ends.
func (q *inquiry) try(msg []byte, mistake string) {
	const final, crlf = "a final newline was signed", "the lines were joined with CR LF, not LF"
	lf := bytes.ReplaceAll(msg, []byte("\r\n"), []byte("\n"))
	windows := bytes.ReplaceAll(lf, []byte("\n"), []byte("\r\n"))
	q.test(msg, mistake)
	q.test(slices.Concat(msg, []byte("\n")), mistake, final)
	q.test(slices.Concat(msg, []byte("\r\n")), mistake, final+" (CR LF)")
	q.test(windows, mistake, crlf)
	q.test(slices.Concat(windows, []byte("\r\n")), mistake, crlf, final)
	q.test(lf, mistake, "the lines were joined with LF, and base64 of hex goes with CR LF")
}

func (q *inquiry) test(msg []byte, mistakes ...string) {
	if q.solved {
		return
	}
	q.job.msg = msg
	q.job.hashMessage()
	for _, p := range q.digests {
		if bytes.HasPrefix(q.job.sum[:], p.digest) {
			q.conclude(append(mistakes, p.mistake)...)
		}
	}
}

func (q *inquiry) trySwitches(v *Verifier, r *Request) {
	for i, name := range switchNames {
		wider := Verifier{Scheme: v.Scheme, Keys: v.Keys, Now: v.Now, Window: v.Window, Allow: v.Allow | 1<<i, Limits: v.Limits}
		if wider.Verify(r).Valid() {
			q.hints = append(q.hints, "the switch "+name+" would accept it")
		}
	}
}

// mask hides the secret where the scheme puts it, and wherever else a client
// has sent it, unless it is so short that it would match by chance.
func (q *inquiry) mask(msg []byte) string {
	const hidden, tooShort = "<secret>", 6
	text, secret := string(msg), string(q.job.key.secret())
	if q.job.rules.mac != algHMAC {
		at := len(text) - len(secret)
		if bytes.HasPrefix(msg, q.job.key.joined) {
			at = q.job.key.idLen
		}
		text = text[:at] + hidden + text[at+len(secret):]
	}
	if len(secret) > tooShort {
		text = strings.ReplaceAll(text, secret, hidden)
	}
	return text
}
