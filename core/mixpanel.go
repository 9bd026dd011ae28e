package core

import (
	"bytes"
	"hash"

	"github.com/sigbench/sigbench/core/internal/ascii"
	"github.com/sigbench/sigbench/core/internal/form"
)

// Mixpanel is MD5 over sorted parameters:
//
//	sig = hex(md5(name1=value1name2=value2… + secret))
const Mixpanel Scheme = 1

func init() {
	register(Mixpanel, definition{
		name:         "mixpanel",
		traits:       Traits{SignsForm: true, KeyLength: 32, SecretLength: 32},
		resembles:    resemblesMixpanel,
		newProcedure: func() procedure { return new(mixpanel) },
	})
}

// mixpanel keeps its parameters in the job's form.
type mixpanel struct {
	optionalSteps
	stream hash.Hash // has hashed the start of a long message
}

func (m *mixpanel) forget() { m.stream = nil }

var (
	pAPIKey   = form.NewName("api_key")
	pExpire   = form.NewName("expire")
	pCallback = form.NewName("callback")

	mixpanelKey    = newCredential("the api_key parameter", MissingKey, MalformedKey)
	mixpanelExpire = newCredential("the expire parameter", MissingTimestamp, MalformedTimestamp)

	badExpire      = refusal(MalformedTimestamp, "the expire parameter is not a whole number of Unix seconds")
	doubtfulType   = refusal(MalformedRequest, "servers would disagree on whether this content type is a form")
	unsignedFields = refusal(MalformedRequest, "the fields of a multipart body cannot be signed")
	ignoredForm    = refusal(MalformedRequest, "a form body needs the method POST, PUT or PATCH")
	nameInBoth     = refusal(MalformedRequest, "a parameter is in both the query and the body")
)

// parseMixpanelForm lists the parameters of the query, and of the body when it
// is form-encoded.
func parseMixpanelForm(j *job) (bodyType, *fault) {
	contentType := j.header(hContentType)
	if contentType.count > 1 {
		return doubtfulBody, twoContents
	}
	kind := opaqueBody
	if len(j.body) > 0 {
		kind = classifyBody(contentType)
	}
	var body []byte
	if kind == formBody {
		body = j.body
	}
	if !j.form.Parse(j.query, body, j.limits.Params) {
		return kind, tooManyParams
	}
	return kind, nil
}

func resemblesMixpanel(j *job) likeness {
	switch _, f := parseMixpanelForm(j); {
	case f != nil:
		return hinted // so that read reports the fault
	case j.form.Find(pAPIKey).Count == 0:
		return unlike
	case j.form.Find(pSig).Count == 0:
		return keyed
	case j.form.Find(pExpire).Count == 0:
		return signed
	}
	return complete
}

func (m *mixpanel) read(j *job) *fault {
	kind, f := parseMixpanelForm(j)
	if f != nil {
		return f
	}
	sig := j.form.Take(pSig)
	j.keyID, f = j.readParam(j.form.Find(pAPIKey), mixpanelKey)
	if f != nil {
		return f
	}
	if f := j.claimSigParameter(sig, algMD5, badMD5Sig); f != nil {
		return f
	}
	expire, f := j.readParam(j.form.Find(pExpire), mixpanelExpire)
	if f != nil {
		return f
	}
	unix, ok := ascii.ParseSeconds(expire)
	if !ok {
		return badExpire
	}
	j.claimLastSecond(unix)
	return m.checkOneReading(j, kind)
}

// checkOneReading refuses a request from which a server might take other
// parameters than those that are signed.
func (m *mixpanel) checkOneReading(j *job, kind bodyType) *fault {
	switch {
	case j.form.HasSemicolon():
		return bareSemicolon
	case kind == doubtfulBody:
		return doubtfulType
	case kind == multipartBody && j.allow&UnsignedMultipart == 0:
		return unsignedFields
	case kind == formBody && !readsForm(j.method):
		return ignoredForm
	}
	return nil
}

func (m *mixpanel) plan(j *job, _ int) *fault {
	j.form.Sort()
	return m.planPairs(j)
}

// planPairs plans the hash of the parameters in their present order.
func (m *mixpanel) planPairs(j *job) *fault {
	if f := m.joinPairs(j); f != nil {
		return f
	}
	if m.stream == nil {
		j.planHash(&j.sum, algMD5, j.msg)
		return nil
	}
	m.stream.Write(j.msg)
	j.sum = sum{}
	m.stream.Sum(j.sum[:0])
	m.stream = nil
	j.planHash(&j.sum, noHash, nil)
	return nil
}

// streamChunk is the most that is decoded between two writes to the stream.
const streamChunk = 8 << 10

// joinPairs leaves the message in the job, or only its end if the body is too
// large to copy and the start has gone into the stream.
func (m *mixpanel) joinPairs(j *job) *fault {
	mustStream := len(j.form.Body()) > j.largestCopy
	msg := j.msg[:0]
	for _, p := range j.form.Params() {
		rest := j.form.Pair(p)
		if !p.Escaped() && len(msg)+len(rest) < streamChunk {
			msg = append(msg, rest...)
			rest = nil
		}
		for len(rest) > 0 {
			n := form.WholeEscapes(rest, streamChunk)
			var ok bool
			msg, ok = form.AppendDecoded(msg, rest[:n])
			if !ok {
				return brokenEscape
			}
			rest = rest[n:]
			if mustStream && len(msg) >= streamChunk {
				msg = m.spill(j, msg)
			}
		}
		if !p.HasEquals() {
			msg = append(msg, '=')
		}
	}
	j.msg = j.appendSecret(msg)
	return nil
}

// spill writes msg to the stream, and returns it emptied.
func (m *mixpanel) spill(j *job, msg []byte) []byte {
	if m.stream == nil {
		m.stream = j.hasher.StartMD5()
	}
	m.stream.Write(msg)
	return msg[:0]
}

// retry leaves out callback, as JavaScript clients do.
func (m *mixpanel) retry(j *job) bool {
	if j.allow&UnsignedCallback == 0 || j.form.Take(pCallback).Count == 0 {
		return false
	}
	return m.planPairs(j) == nil && j.taskGivesSignature()
}

// admit makes the one check that needs the parameters sorted.
func (m *mixpanel) admit(j *job) *fault {
	if j.form.RepeatsQueryInBody() {
		return nameInBoth
	}
	return nil
}

func (m *mixpanel) stamp(j *job, dst *Signed) error {
	if _, f := parseMixpanelForm(j); f != nil {
		return f
	}
	inBody := j.form.CountInBody()
	j.form.Take(pAPIKey)
	j.form.Take(pExpire)
	j.form.Take(pSig)
	body := j.form.Body()
	if j.form.CountInBody() == inBody && !form.HasSemicolon(body) {
		j.copyHeaders(dst)
	} else {
		// The body loses any old credentials, as the new ones go in the query.
		body = dst.keep(j.form.AppendBody(dst.buf))
		body = bytes.TrimSuffix(body, []byte("&"))
		dst.Body = body
		j.copyHeaders(dst, hContentLength)
		j.addContentLength(dst)
	}

	buf := append(j.startQuery(dst), "api_key="...)
	buf = form.AppendEscaped(buf, j.key.id())
	buf = append(buf, "&expire="...)
	buf = j.dates.AppendUnix(buf, max(j.now+j.window, 0))
	dst.URI = dst.keep(buf)

	query := dst.URI[len(j.path)+len("?"):]
	const stillToCome = 1 // sig
	if !j.form.Parse(query, body, j.limits.Params-stillToCome) {
		return tooManyParams
	}
	return nil
}

func (m *mixpanel) seal(j *job, dst *Signed) { j.sealQuery(dst, algMD5) }

func (m *mixpanel) mistakes(j *job, q *inquiry) {
	if _, f := parseMixpanelForm(j); f != nil {
		return
	}
	j.form.Take(pSig)
	if m.joinPairs(j) == nil {
		q.try(j.msg, "the parameters were not sorted")
	}
	j.form.Sort()
	var encoded, separated []byte
	for i, p := range j.form.Params() {
		if i > 0 {
			separated = append(separated, '&')
		}
		separated, _ = form.AppendDecoded(separated, j.form.Pair(p))
		encoded = append(encoded, j.form.Pair(p)...)
	}
	q.try(j.appendSecret(encoded), "the parameters were signed still percent-encoded")
	q.try(j.appendSecret(separated), "the pairs were joined with &")
}
