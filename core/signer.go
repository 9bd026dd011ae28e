package core

import (
	"cmp"
	"errors"
	"time"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// DefaultLifetime is how long a Mixpanel signature stays valid.
const DefaultLifetime = 600 * time.Second

// A Signer signs requests. Only Scheme is required. It is safe for concurrent
// use as long as its fields do not change.
type Signer struct {
	Scheme   Scheme
	Now      func() time.Time // nil means time.Now
	Lifetime time.Duration    // of a Mixpanel signature; zero means DefaultLifetime
	Allow    Switch
	Limits   Limits
}

// A Signed is a signed request together with the memory that holds what the
// signer added. Reusing one for request after request avoids allocation.
type Signed struct {
	// Request also borrows from the unsigned request. It is valid while that
	// is unchanged, and until the Signed is used again.
	Request
	buf []byte
}

var (
	errNoScheme   = errors.New("a signer needs a scheme other than auto")
	errNoKey      = errors.New("a signer needs a key with an ID")
	errClock      = errors.New("the signer's clock is outside the years 1970 to 9999")
	errSameMemory = errors.New("a request cannot be signed into the Signed that holds it")
	errHeaderKey  = errors.New("the key's ID has a control character, or a space at an end, and cannot go in a header")
)

// Sign writes to dst the request r signed with key at the present time. Any
// key, timestamp and signature that r has for the scheme are replaced. An error
// that is the fault of r wraps a [Reason].
func (s *Signer) Sign(dst *Signed, r *Request, key *Key) error {
	j := getJob()
	defer putJob(j)
	if err := s.begin(j, dst, r, key, unixNow(s.Now)); err != nil {
		return err
	}
	if f := j.hashSingly(); f != nil {
		return f
	}
	return j.seal(dst)
}

func (s *Signer) begin(j *job, dst *Signed, r *Request, key *Key, now int64) error {
	const year10000 = 253402300800
	switch {
	case !s.Scheme.known():
		return errNoScheme
	case key == nil || key.material == nil || key.idLen == 0:
		return errNoKey
	case now < 0 || now >= year10000:
		return errClock
	case r == &dst.Request:
		return errSameMemory
	}
	j.rules, j.key, j.allow, j.now = registry[s.Scheme], key, s.Allow, now
	j.window = int64(cmp.Or(s.Lifetime, DefaultLifetime) / time.Second)
	if f := j.load(r, s.Limits); f != nil {
		return f
	}
	if f := checkHeaders(r.Headers); f != nil {
		return f
	}
	dst.Method, dst.URI, dst.Body = r.Method, r.URI, r.Body
	dst.Headers, dst.buf = dst.Headers[:0], dst.buf[:0]
	return j.rules.stamp(j, dst)
}

// seal adds the signature, and refuses a request that it takes past the limit.
func (j *job) seal(dst *Signed) error {
	j.rules.seal(j, dst)
	size := len(dst.Method) + len(dst.URI)
	for _, h := range dst.Headers {
		size += len(h.Name) + len(h.Value)
	}
	if size > j.limits.Head {
		return headTooLarge
	}
	return nil
}

// keep takes over buf, which is s.buf with more appended, and returns the new
// part. Parts returned earlier stay valid even if buf has moved.
func (s *Signed) keep(buf []byte) []byte {
	added := buf[len(s.buf):len(buf):len(buf)]
	s.buf = buf
	return added
}

// extendURI continues a URI that is the last thing in s.buf.
func (s *Signed) extendURI(buf []byte) {
	s.URI = buf[len(s.buf)-len(s.URI) : len(buf) : len(buf)]
	s.buf = buf
}

// A headerSet has bit 1<<id for each header in it.
type headerSet uint8

// copyHeaders passes on the request's headers, but for those to be replaced.
func (j *job) copyHeaders(dst *Signed, replaced headerSet) {
	for _, h := range j.sent {
		if id := identify(h.Name); replaced&(1<<id) == 0 {
			dst.Headers = append(dst.Headers, h)
		} else {
			j.headers[id] = field{}
		}
	}
}

func (j *job) setHeader(dst *Signed, id headerID, value []byte) {
	dst.Headers = append(dst.Headers, Header{headerNames[id], value})
	j.headers[id] = field{value, 1}
}

// sendMethodAsSigned is for the schemes that sign the method in upper case.
func (j *job) sendMethodAsSigned(dst *Signed) {
	if ascii.HasLower(j.method) {
		j.method = dst.keep(ascii.AppendUpper(dst.buf, j.method))
		dst.Method = j.method
	}
}

func fitsHeader(id []byte) bool {
	return !ascii.HasControlOr(id, ascii.Del) && len(ascii.Trim(id)) == len(id)
}

var jsonType = []byte("application/json")
