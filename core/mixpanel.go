package core

import (
	"bytes"
	"strconv"

	"github.com/sigbench/sigbench/core/internal/ascii"
	"github.com/sigbench/sigbench/core/internal/form"
)

// mixpanel is MD5 over sorted parameters:
//
//	sig = hex(md5(name1=value1name2=value2… + secret))
var mixpanel = rules{
	name:      "mixpanel",
	mac:       algMD5,
	resembles: resemblesMixpanel,
	read:      readMixpanel,
	message:   mixpanelMessage,
	retry:     retryWithoutCallback,
	admit:     checkNamesAreInOnePlace,
	stamp:     stampMixpanel,
	seal:      sealQuery,
	mistakes:  mixpanelMistakes,
}

var (
	pAPIKey   = form.NewName("api_key")
	pExpire   = form.NewName("expire")
	pSig      = form.NewName("sig")
	pCallback = form.NewName("callback")

	mixpanelKey    = newCredential("the api_key parameter", MissingKey, MalformedKey)
	mixpanelExpire = newCredential("the expire parameter", MissingTimestamp, MalformedTimestamp)
	sigParam       = newCredential("the sig parameter", MissingSignature, MalformedSignature)
	badMD5Sig      = refusal(MalformedSignature, "the sig parameter is not 32 hex digits")
	badExpire      = refusal(MalformedTimestamp, "the expire parameter is not a whole number of Unix seconds")

	bareSemicolon  = refusal(MalformedRequest, "a parameter has a semicolon, which must be sent as %3B")
	doubtfulType   = refusal(MalformedRequest, "servers would disagree on whether this content type is a form")
	unsignedFields = refusal(MalformedRequest, "the fields of a multipart body cannot be signed")
	ignoredForm    = refusal(MalformedRequest, "a form body needs the method POST, PUT or PATCH")
	nameInBoth     = refusal(MalformedRequest, "a parameter is in both the query and the body")
)

// parseMixpanelForm lists the parameters of the query, and of the body when it
// is form-encoded.
func (j *job) parseMixpanelForm() *fault {
	contentType := j.headers[hContentType]
	if contentType.count > 1 {
		return twoContents
	}
	var body []byte
	if len(j.body) > 0 && classifyBody(contentType) == formBody {
		body = j.body
	}
	if !j.form.Parse(j.query, body, j.limits.Params) {
		return tooManyParams
	}
	return nil
}

// checkMixpanelForm refuses a request from which a server might take other
// parameters than those that are signed.
func (j *job) checkMixpanelForm() *fault {
	if j.form.HasSemicolon() {
		return bareSemicolon
	}
	if len(j.body) == 0 {
		return nil
	}
	switch kind := classifyBody(j.headers[hContentType]); {
	case kind == doubtfulBody:
		return doubtfulType
	case kind == multipartBody && j.allow&UnsignedMultipart == 0:
		return unsignedFields
	case kind == formBody && !readsForm(j.method):
		return ignoredForm
	}
	return nil
}

func resemblesMixpanel(j *job) likeness {
	switch {
	case j.parseMixpanelForm() != nil:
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

func readMixpanel(j *job) (f *fault) {
	if f = j.parseMixpanelForm(); f != nil {
		return f
	}
	sig := j.form.Take(pSig)
	if j.keyID, f = j.readParam(j.form.Find(pAPIKey), mixpanelKey); f != nil {
		return f
	}
	if j.sigText, f = j.readParam(sig, sigParam); f != nil {
		return f
	}
	if !j.readHexSignature() {
		return badMD5Sig
	}
	expire, f := j.readParam(j.form.Find(pExpire), mixpanelExpire)
	if f != nil {
		return f
	}
	var ok bool
	if j.timestamp, ok = ascii.ParseSeconds(expire); !ok {
		return badExpire
	}
	j.timing = expiresAt
	return j.checkMixpanelForm()
}

// checkNamesAreInOnePlace comes last because it needs the parameters sorted.
func checkNamesAreInOnePlace(j *job) *fault {
	if j.form.RepeatsQueryInBody() {
		return nameInBoth
	}
	return nil
}

func mixpanelMessage(j *job) *fault {
	j.form.Sort()
	return j.joinDecodedPairs()
}

// streamChunk is the most that is decoded between two writes to the hash.
const streamChunk = 8 << 10

// joinDecodedPairs builds the message from the parameters in their present
// order. A long one goes to the hash piece by piece.
func (j *job) joinDecodedPairs() *fault {
	msg := j.msg[:0]
	for _, p := range j.form.Params() {
		rest := j.form.Pair(p)
		if !p.Escaped() && len(msg)+len(rest) < streamChunk {
			msg, rest = append(msg, rest...), nil
		}
		for len(rest) > 0 {
			var ok bool
			n := form.WholeEscapes(rest, streamChunk)
			if msg, ok = form.AppendDecoded(msg, rest[:n]); !ok {
				return brokenEscape
			}
			if rest = rest[n:]; len(msg) >= streamChunk && !j.whole {
				msg = j.spill(msg)
			}
		}
		if !p.HasEquals() {
			msg = append(msg, '=')
		}
	}
	j.msg = append(msg, j.key.secret()...)
	return nil
}

func (j *job) spill(msg []byte) []byte {
	if j.stream == nil {
		j.stream = j.hasher.StartMD5()
	}
	j.stream.Write(msg)
	return msg[:0]
}

func retryWithoutCallback(j *job) bool {
	return j.allow&UnsignedCallback != 0 && j.form.Take(pCallback).Count > 0 &&
		j.joinDecodedPairs() == nil && j.messageMatches()
}

func stampMixpanel(j *job, dst *Signed) error {
	if f := j.parseMixpanelForm(); f != nil {
		return f
	}
	inBody := j.form.CountInBody()
	j.form.Take(pAPIKey)
	j.form.Take(pExpire)
	j.form.Take(pSig)
	body := j.form.Body()
	if j.form.CountInBody() == inBody && !form.HasSemicolon(body) {
		j.copyHeaders(dst, 0)
	} else {
		// The body loses any old credentials, as the new ones go in the query.
		body = bytes.TrimSuffix(dst.keep(j.form.AppendPairs(dst.buf, true)), []byte("&"))
		dst.Body = body
		j.copyHeaders(dst, 1<<hContentLength)
		j.setContentLength(dst)
	}
	buf := j.startQuery(dst)
	buf = form.AppendEscaped(append(buf, "api_key="...), j.key.id())
	buf = strconv.AppendInt(append(buf, "&expire="...), max(j.now+j.window, 0), 10)
	dst.URI = dst.keep(buf)
	if !j.form.Parse(dst.URI[len(j.path)+1:], body, j.limits.Params-1) {
		return tooManyParams
	}
	return nil
}

// startQuery returns dst.buf with the path and the remaining query appended.
func (j *job) startQuery(dst *Signed) []byte {
	return j.form.AppendPairs(append(append(dst.buf, j.path...), '?'), false)
}

// sealQuery ends the URI with the signature.
func sealQuery(j *job, dst *Signed) {
	dst.extendURI(ascii.AppendHex(append(dst.buf, "&sig="...), j.sum[:j.rules.mac.size()]))
}

func mixpanelMistakes(j *job, q *inquiry) {
	secret := j.key.secret()
	if j.parseMixpanelForm() != nil {
		return
	}
	j.form.Take(pSig)
	if j.joinDecodedPairs() == nil {
		q.try(j.msg, "the parameters were not sorted")
	}
	j.form.Sort()
	var encoded, separated []byte
	for _, p := range j.form.Params() {
		pair := j.form.Pair(p)
		encoded = append(encoded, pair...)
		separated, _ = form.AppendDecoded(append(separated, '&'), pair)
	}
	q.try(append(encoded, secret...), "the parameters were signed still percent-encoded")
	q.try(append(bytes.TrimPrefix(separated, []byte("&")), secret...), "the pairs were joined with &")
}
