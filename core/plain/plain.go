// Package plain implements the schemes the way a vendor's SDK would: with
// strings, maps and the standard library, and no thought for allocation.
//
// It shares no logic with package core. That makes it the oracle of the
// property tests and the baseline of the benchmarks; in a service, use core.
package plain

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/sigbench/sigbench/core"
)

// A Request is an HTTP request as it is on the wire. Header has canonical names.
type Request struct {
	Method string
	URI    string
	Header http.Header
	Body   []byte
}

// FromView copies the head of a view and shares its body.
func FromView(view *core.Request) *Request {
	r := &Request{string(view.Method), string(view.URI), make(http.Header, len(view.Headers)), view.Body}
	for _, h := range view.Headers {
		r.Header.Add(string(h.Name), string(h.Value))
	}
	return r
}

// A Key is a credential. Area, if set, binds it to a Mashery area.
type Key struct {
	ID, Secret, Area string
}

// A Refusal says why a request is not valid. It wraps its Reason.
type Refusal struct {
	Reason  core.Reason
	Status  int // for the HTTP answer
	Message string
}

func (r *Refusal) Error() string { return r.Message }
func (r *Refusal) Unwrap() error { return r.Reason }

func refuse(reason core.Reason, message string) error {
	return &Refusal{reason, http.StatusUnauthorized, message}
}

type scheme struct {
	verify func(*Verifier, *Request) error
	sign   func(*Signer, *Request, Key) error
}

var registry = map[core.Scheme]scheme{
	core.Mixpanel:      {verifyMixpanel, signMixpanel},
	core.Mashery:       {masheryMD5.verify, masheryMD5.sign},
	core.MasherySHA256: {masherySHA256.verify, masherySHA256.sign},
	core.Canonical:     {verifyCanonical, signCanonical},
	core.SuprSend:      {verifySuprSend, signSuprSend},
}

// A Verifier has the meaning of [core.Verifier], for one scheme.
type Verifier struct {
	Scheme core.Scheme
	Keys   func(id string) (Key, bool)
	Now    func() time.Time
	Window time.Duration
	Allow  core.Switch
	Limits core.Limits
}

// Verify returns nil or a [*Refusal].
func (v *Verifier) Verify(r *Request) error {
	if err := checkLimits(r, v.Limits.OrDefault()); err != nil {
		return err
	}
	s, ok := registry[v.Scheme]
	if !ok {
		return refuse(core.MissingKey, "the request has no API key of any known scheme")
	}
	return s.verify(v, r)
}

func (v *Verifier) key(id string) (Key, error) {
	key, ok := v.Keys(id)
	if !ok {
		return Key{}, refuse(core.UnknownKey, "the API key is not known")
	}
	return key, nil
}

func (v *Verifier) window() int64 {
	return max(int64(cmp.Or(v.Window, core.DefaultWindow)/time.Second), 0)
}

// A Signer has the meaning of [core.Signer].
type Signer struct {
	Scheme   core.Scheme
	Now      func() time.Time
	Lifetime time.Duration
	Allow    core.Switch
}

// Sign returns a signed copy of r.
func (s *Signer) Sign(r *Request, key Key) (*Request, error) {
	impl, ok := registry[s.Scheme]
	if !ok {
		return nil, errors.New("a signer needs a scheme other than auto")
	}
	if err := cmp.Or(checkRequestLine(r), checkHeaders(r)); err != nil {
		return nil, err
	}
	signed := *r
	if signed.Header = r.Header.Clone(); signed.Header == nil {
		signed.Header = http.Header{}
	}
	if err := impl.sign(s, &signed, key); err != nil {
		return nil, err
	}
	return &signed, nil
}

func now(clock func() time.Time) time.Time {
	if clock == nil {
		return time.Now()
	}
	return clock()
}

func hmacSHA256(secret, message string) []byte {
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(message))
	return mac.Sum(nil)
}

var (
	errMismatch      = refuse(core.Mismatch, "the signature does not match the request")
	errTwoContents   = refuse(core.MalformedRequest, "the content-type or content-length header appears twice")
	errBrokenEscape  = refuse(core.MalformedRequest, "a parameter has a % that two hex digits do not follow")
	errTooManyParams = &Refusal{core.Oversized, http.StatusBadRequest, "there are more parameters than the limit"}
)

// only returns the one value that a credential must have.
func only(values []string, what string, missing, malformed core.Reason) (string, error) {
	switch {
	case len(values) > 1:
		return "", refuse(malformed, what+" appears more than once")
	case len(values) == 0 || values[0] == "":
		return "", refuse(missing, what+" is missing")
	}
	return values[0], nil
}

func (r *Request) header(name string) string { return strings.Trim(r.Header.Get(name), " \t") }

func (r *Request) onlyHeader(name string, missing, malformed core.Reason) (string, error) {
	switch value := r.header(name); {
	case len(r.Header[name]) > 1:
		return "", refuse(malformed, "the "+strings.ToLower(name)+" header appears more than once")
	case value == "":
		return "", refuse(missing, "the "+strings.ToLower(name)+" header is missing")
	default:
		return value, nil
	}
}
