package core

import (
	"github.com/sigbench/sigbench/core/internal/ascii"
	"github.com/sigbench/sigbench/core/internal/date"
)

// A claim is what a request says of itself, in whatever scheme: who signed it,
// when, and with what result.
type claim struct {
	keyID []byte
	// signatureText is as it was sent, even if it is malformed. Encoding is how
	// the scheme wants it written.
	signatureText []byte
	encoding      encoding
	timestamp     int64
	timing        timing
	quoted        word // for the end of a refusal's message
}

// An encoding is a way to write a digest as text.
type encoding uint8

const (
	inHex encoding = iota
	inBase64
	inBase64OfHex
)

// A timing says how the timestamp of a request is judged.
type timing uint8

const (
	untimed timing = iota
	sentAt
	expiresAt
)

// A field is a header or parameter, with the number of times it appeared.
type field struct {
	value []byte
	count int
}

// A credential holds the refusals for a field that must appear exactly once.
type credential struct {
	missing, repeated, broken *fault
}

func newCredential(what string, missing, malformed Reason) *credential {
	return &credential{
		missing:  refusal(missing, what+" is missing"),
		repeated: refusal(malformed, what+" appears more than once"),
		broken:   refusal(malformed, what+" has a broken escape or is too long"),
	}
}

func (c *credential) check(f field) *fault {
	switch {
	case f.count > 1:
		return c.repeated
	case len(f.value) == 0:
		return c.missing
	}
	return nil
}

// claimHexSignature reports whether text is a digest of a in hex.
func (j *job) claimHexSignature(text []byte, a algorithm) bool {
	j.signatureText = text
	j.signature = sum{}
	return ascii.DecodeHex(j.signature[:a.size()], text)
}

var (
	authorizationHeader = newCredential("the authorization header", MissingSignature, MalformedSignature)
	dateHeader          = newCredential("the date header", MissingTimestamp, MalformedTimestamp)

	badDate = refusal(MalformedTimestamp,
		"the date header is not an HTTP or RFC 3339 date in GMT, UTC or a numeric zone")
)

// claimDate takes the Date header for the time of sending.
func (j *job) claimDate(header field) *fault {
	if f := dateHeader.check(header); f != nil {
		return f
	}
	unix, ok := date.Parse(header.value)
	if !ok {
		return badDate
	}
	j.timestamp = unix
	j.timing = sentAt
	return nil
}

var (
	stale   = refusal(StaleTimestamp, "the date is too far in the past")
	future  = refusal(FutureTimestamp, "the date is too far in the future")
	expired = refusal(StaleTimestamp, "the expire time has passed")
)

func (j *job) checkTime() *fault {
	switch {
	case j.timing == expiresAt && j.now > j.timestamp:
		return expired
	case j.timing == sentAt && j.timestamp < j.now-j.window:
		return stale
	case j.timing == sentAt && j.timestamp > j.now+j.window:
		return future
	}
	return nil
}
