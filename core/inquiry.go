package core

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"slices"
	"strings"
)

// An inquiry tests guesses at what a client signed against its signature.
type inquiry struct {
	job     *job // its plan has been run
	last    task // of that plan; each guess takes the place of its input
	digests []presented
	strings []string
	solved  bool
	hints   []string
}

// A presented is one way to read the signature's text as a digest.
type presented struct {
	digest  []byte
	mistake string // empty if the scheme wants it written so
}

func newInquiry(j *job) *inquiry {
	q := &inquiry{job: j, last: j.task}
	q.last.output = new(sum)
	for _, e := range []encoding{inHex, inBase64, inBase64OfHex} {
		digest, err := e.decode(string(j.signatureText))
		if err == nil && len(digest) == q.last.algorithm.size() {
			q.digests = append(q.digests, presented{digest: digest, mistake: e.mistakenFor(j.encoding)})
		}
	}
	return q
}

func (e encoding) decode(text string) ([]byte, error) {
	if e == inHex {
		return hex.DecodeString(text)
	}
	raw, err := base64.StdEncoding.DecodeString(text)
	if e == inBase64 {
		return raw, err
	}
	// What came before any error counts, and the hex may end in a newline.
	return hex.DecodeString(strings.TrimSpace(string(raw)))
}

func (e encoding) mistakenFor(wanted encoding) string {
	switch e {
	case wanted:
		return ""
	case inHex:
		return "the signature is hex, not base64"
	case inBase64:
		return "the signature is base64, not hex"
	}
	return "the signature is base64 of hex digits"
}

func (q *inquiry) conclude(hints ...string) {
	q.solved = true
	q.hints = slices.DeleteFunc(hints, func(hint string) bool { return hint == "" })
}

// show lists and tries a string that the verifier accepts.
func (q *inquiry) show(msg []byte) {
	q.strings = append(q.strings, q.mask(string(msg)))
	q.try(msg, "")
}

// try tests msg, as it is and with the usual accidents of line ends.
func (q *inquiry) try(msg []byte, mistake string) {
	const (
		final = "a final newline was signed"
		crlf  = "the lines were joined with CR LF, not LF"
	)
	unix := bytes.ReplaceAll(msg, []byte("\r\n"), []byte("\n"))
	windows := bytes.ReplaceAll(unix, []byte("\n"), []byte("\r\n"))
	q.test(msg, mistake)
	q.test(slices.Concat(msg, []byte("\n")), mistake, final)
	q.test(slices.Concat(msg, []byte("\r\n")), mistake, final+" (CR LF)")
	q.test(windows, mistake, crlf)
	q.test(slices.Concat(windows, []byte("\r\n")), mistake, crlf, final)
	q.test(unix, mistake, "the lines were joined with LF, and base64 of hex goes with CR LF")
}

func (q *inquiry) test(msg []byte, mistakes ...string) {
	if q.solved {
		return
	}
	q.last.input = msg
	q.last.run(&q.job.hasher)
	for _, p := range q.digests {
		if bytes.HasPrefix(q.last.output[:], p.digest) {
			q.conclude(append(mistakes, p.mistake)...)
		}
	}
}

// mask hides the secret where the scheme has put it, and wherever else a client
// has sent it.
func (q *inquiry) mask(msg string) string {
	const (
		hidden = "<secret>"
		// matchesByChance is the length up to which a secret would be found all over a message.
		matchesByChance = 6
	)
	secret := string(q.job.key.secret())
	if end := q.job.secretEnd; end > 0 {
		msg = msg[:end-len(secret)] + hidden + msg[end:]
	}
	if len(secret) > matchesByChance {
		msg = strings.ReplaceAll(msg, secret, hidden)
	}
	return msg
}
