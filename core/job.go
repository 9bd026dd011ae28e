package core

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"sync"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/internal/ascii"
	"github.com/sigbench/sigbench/core/internal/date"
	"github.com/sigbench/sigbench/core/internal/form"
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
		refusal(missing, what+" is missing"),
		refusal(malformed, what+" appears more than once"),
		refusal(malformed, what+" has a broken escape or is too long"),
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

// A job is the working memory for signing or verifying one request.
type job struct {
	jobState
	form    form.Form
	msg     []byte // the string to sign, or its unhashed end
	decoded []byte // credentials that had to be form-decoded
	bodySum [sha256.Size]byte
	sig     [sha256.Size]byte // as presented; zero-padded if shorter
	sum     [sha256.Size]byte // as computed; likewise
	hasher  digest.Hasher
}

// jobState is the part of a job that is wiped between requests. It includes
// all that points into the caller's memory, so a pooled job pins none of it.
type jobState struct {
	rules  *rules
	key    *Key
	allow  Switch
	limits Limits
	now    int64
	window int64 // seconds each way; for a signer, the lifetime

	method, path, query, body []byte
	hasQuery                  bool // there is a '?', perhaps with nothing after it
	headers                   [hOther]field
	sent                      []Header

	cache      *lazyCache // nil if nothing is to be remembered
	cacheBytes int

	keyID, sigText []byte
	timestamp      int64
	timing         timing
	docForm        bool // SuprSend's doc-example form
	named          word

	whole  bool      // build the message in one piece, however long
	stream hash.Hash // has hashed the start of a long message
}

// A timing says how the timestamp of a request is judged.
type timing uint8

const (
	untimed timing = iota
	sentAt
	expiresAt
)

var jobs = sync.Pool{New: func() any { return new(job) }}

func getJob() *job { return jobs.Get().(*job) }

func putJob(j *job) {
	j.reset()
	jobs.Put(j)
}

// reset lets go of the request. Buffers grow with the head and the number of
// parameters, never with the body; any that outgrew the limits of the request
// just served are dropped too.
func (j *job) reset() {
	if j.footprint() > 64<<10 && j.footprint() > 8*j.limits.Head+128*j.limits.Params {
		j.msg, j.decoded, j.form = nil, nil, form.Form{}
	}
	j.jobState = jobState{}
	j.form.Forget()
}

func (j *job) footprint() int {
	return cap(j.msg) + cap(j.decoded) + j.form.Footprint()
}

var slash = []byte("/")

// load checks r against the limits and picks out the parts that schemes read.
func (j *job) load(r *Request, limits Limits) *fault {
	j.limits = limits.OrDefault()
	size := len(r.Method) + len(r.URI)
	for i := range r.Headers {
		h := &r.Headers[i]
		size += len(h.Name) + len(h.Value)
		if id := identify(h.Name); id != hOther {
			j.headers[id].value = ascii.Trim(h.Value)
			j.headers[id].count++
		}
	}
	switch {
	case size > j.limits.Head:
		return headTooLarge
	case len(r.Body) > j.limits.Body:
		return bodyTooLarge
	}
	if !tokenChars.HasAll(r.Method) {
		return badMethod
	}
	target, absolute, f := originForm(r.URI)
	if f != nil {
		return f
	}
	j.method, j.path, j.body, j.sent = r.Method, target, r.Body, r.Headers
	if i := bytes.IndexByte(target, '?'); i >= 0 {
		j.path, j.query, j.hasQuery = target[:i], target[i+1:], true
	}
	if absolute && len(j.path) == 0 {
		j.path = slash
	}
	if len(j.query) >= j.limits.Params && bytes.Count(j.query, []byte("&")) >= j.limits.Params {
		return tooManyParams
	}
	j.decoded = j.decoded[:0]
	return nil
}

// parseQuery cannot fail: load has counted the parameters.
func (j *job) parseQuery() { j.form.Parse(j.query, nil, j.limits.Params) }

// decode returns form-decoded text. Text that is longer than any head could
// hold counts as broken.
func (j *job) decode(text []byte) (_ []byte, ok bool) {
	if len(text) > j.limits.Head {
		return nil, false
	}
	start := len(j.decoded)
	j.decoded, ok = form.AppendDecoded(j.decoded, text)
	return j.decoded[start:], ok
}

// readParam returns the decoded value of a parameter that must appear once.
func (j *job) readParam(m form.Match, c *credential) ([]byte, *fault) {
	value := j.form.Value(m.Param)
	if f := c.check(field{value, m.Count}); f != nil || !m.Escaped() {
		return value, f
	}
	if value, ok := j.decode(value); ok {
		return value, nil
	}
	return nil, c.broken
}

// readHexSignature decodes sigText, which may be shorter than sig.
func (j *job) readHexSignature() bool {
	j.sig = [sha256.Size]byte{}
	return ascii.DecodeHex(j.sig[:j.rules.mac.size()], j.sigText)
}

var (
	dateHeader = newCredential("the date header", MissingTimestamp, MalformedTimestamp)
	badDate    = refusal(MalformedTimestamp, "the date header is not an HTTP or RFC 3339 date in GMT, UTC or a numeric zone")
)

func (j *job) readDate() *fault {
	if f := dateHeader.check(j.headers[hDate]); f != nil {
		return f
	}
	var ok bool
	if j.timestamp, ok = date.Parse(j.headers[hDate].value); !ok {
		return badDate
	}
	j.timing = sentAt
	return nil
}

var emptySHA256 = sha256.Sum256(nil)

// hashBody fills bodySum. No scheme signs the MD5 of an empty body.
func (j *job) hashBody() {
	switch {
	case len(j.body) == 0:
		j.bodySum = emptySHA256
	case j.rules.body == algMD5:
		*(*[16]byte)(j.bodySum[:]) = j.hasher.MD5(j.body)
	case j.rules.body == algSHA256:
		j.bodySum = j.hasher.SHA256(j.body)
	}
}

// hashSingly takes a job from its body to the sum of its likeliest message.
func (j *job) hashSingly() *fault {
	j.hashBody()
	f := j.rules.message(j)
	if f == nil {
		j.hashMessage()
	}
	return f
}

// hashMessage fills sum.
func (j *job) hashMessage() {
	switch {
	case j.rules.mac == algHMAC:
		j.sum = j.hasher.HMAC(&j.key.pads, j.msg)
	case j.rules.mac == algSHA256:
		j.sum = j.hasher.SHA256(j.msg)
	case j.stream != nil:
		j.stream.Write(j.msg)
		j.sum = [sha256.Size]byte{}
		j.stream.Sum(j.sum[:0])
		j.stream = nil
	default:
		j.sum = [sha256.Size]byte{}
		*(*[16]byte)(j.sum[:]) = j.hasher.MD5(j.msg)
	}
}

// sumMatches compares sum with sig in constant time.
func (j *job) sumMatches() bool {
	var diff uint64
	for i := 0; i < sha256.Size; i += 8 {
		diff |= binary.LittleEndian.Uint64(j.sum[i:]) ^ binary.LittleEndian.Uint64(j.sig[i:])
	}
	return diff == 0
}

// messageMatches reports whether the signature is that of msg.
func (j *job) messageMatches() bool {
	j.hashMessage()
	return j.sumMatches()
}
