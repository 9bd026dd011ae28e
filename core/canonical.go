package core

import (
	"bytes"
	"strconv"

	"github.com/sigbench/sigbench/core/internal/ascii"
	"github.com/sigbench/sigbench/core/internal/date"
	"github.com/sigbench/sigbench/core/internal/form"
)

// canonical is HMAC-SHA256 over a canonical request:
//
//	METHOD \n path \n query \n name:value \n … \n hex(sha256(body))
//	authorization: signature hex(hmac_sha256(secret, that string))
var canonical = rules{
	name:      "canonical",
	body:      algSHA256,
	mac:       algHMAC,
	resembles: resemblesCanonical,
	read:      readCanonical,
	message:   wireReading,
	retry:     retryCanonical,
	stamp:     stampCanonical,
	seal:      sealCanonical,
	mistakes:  canonicalMistakes,
}

var (
	keyHeader     = newCredential("the x-api-key header", MissingKey, MalformedKey)
	authorization = newCredential("the authorization header", MissingSignature, MalformedSignature)

	badCanonicalSig = refusal(MalformedSignature, "the authorization header is not the word signature and 64 hex digits")
	otherAlgorithm  = refusal(MalformedSignature, "the signature algorithm must be sha256, not ")
)

func resemblesCanonical(j *job) likeness {
	if first, rest := cutWord(j.headers[hAuthorization].value); len(rest) > 0 && ascii.EqualFold(first, "signature") {
		return declared
	}
	if j.headers[hAPIKey].count > 0 {
		return keyed
	}
	return unlike
}

func cutWord(text []byte) (first, rest []byte) {
	i := bytes.IndexByte(text, ' ')
	if i < 0 {
		return text, nil
	}
	for first = text[:i]; i < len(text) && text[i] == ' '; {
		i++
	}
	return first, text[i:]
}

func readCanonical(j *job) *fault {
	if f := keyHeader.check(j.headers[hAPIKey]); f != nil {
		return f
	}
	j.keyID = j.headers[hAPIKey].value
	if f := authorization.check(j.headers[hAuthorization]); f != nil {
		return f
	}
	first, rest := cutWord(j.headers[hAuthorization].value)
	if string(first) != "signature" && !ascii.EqualFold(first, "signature") {
		return badCanonicalSig
	}
	if algorithm, sig := cutWord(rest); len(sig) > 0 {
		if !ascii.EqualFold(algorithm, "sha256") {
			j.named.set(algorithm)
			return otherAlgorithm
		}
		rest = sig
	}
	if j.sigText = rest; !ascii.DecodeHex(j.sig[:], rest) {
		return badCanonicalSig
	}
	if j.headers[hContentType].count > 1 || j.headers[hContentLength].count > 1 {
		return twoContents
	}
	if ascii.HasControlOr(j.headers[hContentLength].value, ascii.Del) {
		return badValue // a line end would let it stand in for the content type
	}
	if ascii.HasLower(j.method) {
		return lowerMethod
	}
	return j.readDate()
}

// contentHeaders says which of the two optional headers a reading signs.
type contentHeaders struct{ length, kind bool }

func (j *job) wireContent() contentHeaders {
	length := j.headers[hContentLength]
	return contentHeaders{length.count > 0 && string(length.value) != "0", j.headers[hContentType].count > 0}
}

func (j *job) documentContent() contentHeaders {
	hasBody := len(j.body) > 0
	return contentHeaders{hasBody && j.headers[hContentLength].count > 0, hasBody && j.headers[hContentType].count > 0}
}

// wireReading is what real clients sign: the request as they sent it.
func wireReading(j *job) *fault {
	j.msg = j.appendCanonicalEnd(append(j.appendCanonicalStart(j.msg[:0]), j.query...), j.wireContent())
	return nil
}

// documentReading is what the vendor's document describes. It reports whether
// there is such a reading and it differs from the wire's.
func (j *job) documentReading() bool {
	if form.HasSemicolon(j.query) {
		return false // it would pass with the signature of %3B, which servers read otherwise
	}
	j.parseQuery()
	j.form.Sort()
	msg := j.appendCanonicalStart(j.msg[:0])
	start := len(msg)
	msg, ok := j.appendDocumentQuery(msg)
	differs := !bytes.Equal(msg[start:], j.query) || j.documentContent() != j.wireContent()
	j.msg = j.appendCanonicalEnd(msg, j.documentContent())
	return ok && differs
}

// chunkedReading is what a client signed that sent its body in chunks, before
// HTTP/2 or a proxy gave the body a length. It reports whether that can be so:
// the length is then true, and the body's hash protects it.
func (j *job) chunkedReading() bool {
	var digits [20]byte
	length := strconv.AppendInt(digits[:0], int64(len(j.body)), 10)
	if len(j.body) == 0 || !bytes.Equal(j.headers[hContentLength].value, length) {
		return false
	}
	content := j.wireContent()
	content.length = false
	j.msg = j.appendCanonicalEnd(append(j.appendCanonicalStart(j.msg[:0]), j.query...), content)
	return true
}

func retryCanonical(j *job) bool {
	if j.documentReading() && j.messageMatches() {
		return true
	}
	return j.chunkedReading() && j.messageMatches()
}

func (j *job) appendCanonicalStart(dst []byte) []byte {
	dst = append(append(dst, j.method...), '\n')
	return append(append(dst, j.path...), '\n')
}

func (j *job) appendCanonicalEnd(dst []byte, content contentHeaders) []byte {
	if content.length {
		dst = append(append(dst, "\ncontent-length:"...), j.headers[hContentLength].value...)
	}
	if content.kind {
		dst = append(append(dst, "\ncontent-type:"...), j.headers[hContentType].value...)
	}
	dst = append(append(dst, "\ndate:"...), j.headers[hDate].value...)
	dst = append(append(dst, "\nx-api-key:"...), j.headers[hAPIKey].value...)
	return ascii.AppendHex(append(dst, '\n'), j.bodySum[:])
}

// appendDocumentQuery re-encodes the parameters in their present order.
func (j *job) appendDocumentQuery(dst []byte) (_ []byte, ok bool) {
	for i, p := range j.form.Params() {
		j.decoded = j.decoded[:0]
		name, nameOK := j.decode(j.form.Name(p))
		value, valueOK := j.decode(j.form.Value(p))
		if !nameOK || !valueOK {
			return dst, false
		}
		if i > 0 {
			dst = append(dst, '&')
		}
		dst = form.AppendEscaped(append(form.AppendEscaped(dst, name), '='), value)
	}
	return dst, true
}

// stampCanonical sends the request in a form on which both readings agree.
func stampCanonical(j *job, dst *Signed) error {
	contentType := j.headers[hContentType]
	switch {
	case !fitsHeader(j.key.id()):
		return errHeaderKey
	case contentType.count > 1:
		return twoContents
	}
	j.sendMethodAsSigned(dst)
	j.parseQuery()
	j.form.Sort()
	buf := append(dst.buf, j.path...)
	if len(j.form.Params()) > 0 {
		buf = append(buf, '?')
	}
	queryStart := len(buf) - len(dst.buf)
	buf, ok := j.appendDocumentQuery(buf)
	if !ok {
		return brokenEscape
	}
	dst.URI = dst.keep(buf)
	j.query = dst.URI[queryStart:]

	j.copyHeaders(dst, 1<<hAuthorization|1<<hDate|1<<hAPIKey|1<<hContentType|1<<hContentLength)
	if len(j.body) > 0 {
		if len(contentType.value) == 0 {
			contentType.value = jsonType
		}
		j.setHeader(dst, hContentType, contentType.value)
		j.setContentLength(dst)
	}
	j.setHeader(dst, hDate, dst.keep(date.Append(dst.buf, j.now)))
	j.setHeader(dst, hAPIKey, dst.keep(append(dst.buf, j.key.id()...)))
	return nil
}

// setContentLength leaves out the header where a chunked request cannot have it.
func (j *job) setContentLength(dst *Signed) {
	if j.headers[hTransferEncoding].count == 0 {
		j.setHeader(dst, hContentLength, dst.keep(strconv.AppendInt(dst.buf, int64(len(dst.Body)), 10)))
	}
}

func sealCanonical(j *job, dst *Signed) {
	j.setHeader(dst, hAuthorization, dst.keep(ascii.AppendHex(append(dst.buf, "signature "...), j.sum[:])))
}

func canonicalMistakes(j *job, q *inquiry) {
	if j.documentReading() {
		q.tried(j.msg)
	}
	if j.chunkedReading() {
		q.try(j.msg, "")
	}
	j.parseQuery()
	if msg, ok := j.appendDocumentQuery(j.appendCanonicalStart(nil)); ok {
		q.try(j.appendCanonicalEnd(msg, j.documentContent()), "the parameters were re-encoded but not sorted")
	}
	asSent := append(j.appendCanonicalStart(nil), j.query...)
	q.try(j.appendCanonicalEnd(asSent, contentHeaders{}), "content-length and content-type were left out")
}
