package core

import (
	"bytes"
	"sync"

	"github.com/sigbench/sigbench/core/digest"
	"github.com/sigbench/sigbench/core/internal/date"
	"github.com/sigbench/sigbench/core/internal/form"
)

// A job is the working memory for signing or verifying one request. It holds
// what all schemes have in common; the rest is in their procedures.
type job struct {
	perRequest
	procedures []procedure // by Scheme; each is made when it is first needed

	view        httpView // of a request that comes from net/http
	headerIndex headerIndex

	// Buffers that any procedure may use.
	form    form.Form
	msg     []byte // the string to sign
	decoded []byte // credentials that had to be form-decoded

	dates date.Writer

	signature sum // as presented
	sum       sum // as computed
	hasher    digest.Hasher
	stream    stream
}

// perRequest is the part of a job that is wiped between requests. It includes
// all that points into the caller's memory, so a pooled job pins none of it.
type perRequest struct {
	procedure procedure
	key       *Key
	mac       *macKey   // the key's secret, in the scheme's form
	settings  *Settings // never nil
	allow     Switch
	limits    Limits
	instant
	window   int64     // seconds each way; for a signer, the lifetime
	verifier *Verifier // for its caches; nil if nothing is to be remembered

	method, path, query, body []byte
	hasQuery                  bool // there is a '?', perhaps with nothing after it
	headers                   []Header
	origin                    []byte // the scheme://authority of a full URL
	host                      []byte // final only after readHost or stampHost
	urlScheme                 string // see clientURLScheme

	claim

	task task
	// largestCopy is the largest body that a procedure may copy into a message.
	// With a larger one it must hash the message itself, piece by piece.
	largestCopy int
	secretEnd   int    // where the secret ends in msg, if it is there
	trace       *trace // if set, it gets every task that is run
}

var jobs = sync.Pool{New: func() any { return new(job) }}

func getJob() *job { return jobs.Get().(*job) }

func putJob(j *job) {
	j.reset()
	jobs.Put(j)
}

// reset lets go of the request.
func (j *job) reset() {
	if j.hasOutgrownLimits() {
		j.msg = nil
		j.decoded = nil
		j.form = form.Form{}
	}
	if j.procedure != nil {
		j.procedure.forget()
	}
	j.perRequest = perRequest{}
	j.form.Forget()
}

// hasOutgrownLimits reports whether the buffers are larger than any request
// within the job's limits needs. They grow with the head and the number of
// parameters, never with the body.
func (j *job) hasOutgrownLimits() bool {
	const (
		alwaysKept  = 64 << 10
		perHeadByte = 8   // escaping triples a byte, and append leaves room to spare
		perParam    = 128 // its entry, and its share of the memory for sorting
	)
	size := cap(j.msg) + cap(j.decoded) + j.form.Footprint()
	return size > alwaysKept && size > perHeadByte*j.limits.Head+perParam*j.limits.Params
}

// follow makes s, a known scheme, that of the job.
func (j *job) follow(s Scheme) {
	if int(s) >= len(j.procedures) || j.procedures[s] == nil {
		j.addProcedure(s)
	}
	j.procedure = j.procedures[s]
}

func (j *job) addProcedure(s Scheme) {
	for len(j.procedures) <= int(s) {
		j.procedures = append(j.procedures, nil)
	}
	j.procedures[s] = s.definition().newProcedure()
}

// takeSettings reports whether the role has a use for all that is set.
func (j *job) takeSettings(s *Settings, r *role) bool {
	j.settings = s
	return r.unused(s) == 0
}

var slash = []byte("/")

// load checks r against the limits and takes its request line apart.
func (j *job) load(r *Request, limits Limits) *fault {
	j.limits = limits.OrDefault()
	headSize := len(r.Method) + len(r.URI) + j.headerIndex.fill(r.Headers)
	switch {
	case headSize > j.limits.Head:
		return headTooLarge
	case len(r.Body) > j.limits.Body:
		return bodyTooLarge
	case !tokenChars.HasAll(r.Method):
		return badMethod
	}
	target, absolute, f := originForm(r.URI)
	if f != nil {
		return f
	}
	j.method = r.Method
	j.path = target
	j.headers = r.Headers
	j.body = r.Body
	if absolute {
		j.origin = r.URI[:len(r.URI)-len(target)]
	}
	if len(r.Host) > 0 || r.URLScheme != "" {
		j.host = r.Host
		j.urlScheme = r.URLScheme
	}
	if i := bytes.IndexByte(target, '?'); i >= 0 {
		j.path = target[:i]
		j.query = target[i+1:]
		j.hasQuery = true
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

// keepDecoded is to j.decoded what Signed.keep is to its buffer.
func (j *job) keepDecoded(buf []byte) []byte {
	added := buf[len(j.decoded):len(buf):len(buf)]
	j.decoded = buf
	return added
}

// appendSecret puts the secret into a message, where Explain will mask it.
func (j *job) appendSecret(msg []byte) []byte {
	msg = append(msg, j.key.secret()...)
	j.secretEnd = len(msg)
	return msg
}
