package core

import (
	"github.com/sigbench/sigbench/core/internal/ascii"
	"github.com/sigbench/sigbench/core/internal/form"
)

// What the schemes share whose credentials travel in the query.
var (
	pSig         = form.NewName("sig")
	sigParameter = newCredential("the sig parameter", MissingSignature, MalformedSignature)

	badMD5Sig     = refusal(MalformedSignature, "the sig parameter is not 32 hex digits")
	bareSemicolon = refusal(MalformedRequest, "a parameter has a semicolon, which must be sent as %3B")
)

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
	if f := c.check(field{value: value, count: m.Count}); f != nil || !m.Escaped() {
		return value, f
	}
	if decoded, ok := j.decode(value); ok {
		return decoded, nil
	}
	return nil, c.broken
}

// claimSigParameter reads a digest of a in hex, and refuses anything else as malformed.
func (j *job) claimSigParameter(sig form.Match, a algorithm, malformed *fault) *fault {
	text, f := j.readParam(sig, sigParameter)
	if f != nil {
		j.signatureText = text
		return f
	}
	if !j.claimHexSignature(text, a) {
		return malformed
	}
	return nil
}

// startQuery returns dst.buf with the path and the listed parameters of the query appended.
func (j *job) startQuery(dst *Signed) []byte {
	buf := append(dst.buf, j.path...)
	buf = append(buf, '?')
	return j.form.AppendQuery(buf)
}

// sealQuery ends the URI with the signature, a digest of a.
func (j *job) sealQuery(dst *Signed, a algorithm) {
	buf := append(dst.buf, "&sig="...)
	dst.extendURI(ascii.AppendHex(buf, j.sum[:a.size()]))
}
