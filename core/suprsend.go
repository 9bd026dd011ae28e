package core

import (
	"bytes"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"

	"github.com/sigbench/sigbench/core/internal/ascii"
	"github.com/sigbench/sigbench/core/internal/date"
	"github.com/sigbench/sigbench/core/internal/form"
)

// suprsend is HMAC-SHA256 over five lines:
//
//	METHOD \n hex(md5(body)) \n content-type \n date \n path?query
//	Authorization: key:base64(hmac_sha256(secret, that string))
var suprsend = rules{
	name:      "suprsend",
	body:      algMD5,
	mac:       algHMAC,
	resembles: resemblesSuprSend,
	read:      readSuprSend,
	message:   suprSendMessage,
	retry:     retryDecodedPath,
	stamp:     stampSuprSend,
	seal:      sealSuprSend,
	mistakes:  suprSendMistakes,
}

var (
	noSuprSendKey  = refusal(MissingKey, "the authorization header has no key before its colon")
	noSuprSendSig  = refusal(MissingSignature, "the authorization header has no signature after its colon")
	noColon        = refusal(MalformedSignature, "the authorization header is not key:signature")
	badSuprSendSig = refusal(MalformedSignature, "the signature is not the base64 of 32 bytes")
)

// The lengths of a signature: base64 of the digest, or of its hex.
const (
	base64SigLen    = 44
	base64HexSigLen = 88
)

// strictBase64 gives each signature one spelling.
var strictBase64 = base64.StdEncoding.Strict()

// lastColon first looks where the colon of a well-formed value is, since only a
// search forwards is vectorised.
func lastColon(value []byte) int {
	usual := len(value) - base64SigLen - 1
	if usual >= 0 && value[usual] == ':' && bytes.IndexByte(value[usual+1:], ':') < 0 {
		return usual
	}
	return bytes.LastIndexByte(value, ':')
}

func resemblesSuprSend(j *job) likeness {
	value := j.headers[hAuthorization].value
	colon := lastColon(value)
	switch size := len(value) - colon - 1; {
	case colon < 0:
		return unlike
	case size == base64SigLen || size == base64HexSigLen:
		return declared
	}
	return hinted
}

func readSuprSend(j *job) *fault {
	if f := authorization.check(j.headers[hAuthorization]); f != nil {
		return f
	}
	value := j.headers[hAuthorization].value
	colon := lastColon(value)
	switch colon {
	case -1:
		return noColon
	case 0:
		return noSuprSendKey
	case len(value) - 1:
		return noSuprSendSig
	}
	j.keyID, j.sigText = value[:colon], value[colon+1:]
	if !j.readBase64Signature() {
		return badSuprSendSig
	}
	if j.headers[hContentType].count > 1 {
		return twoContents
	}
	if ascii.HasLower(j.method) {
		return lowerMethod
	}
	return j.readDate()
}

func (j *job) readBase64Signature() bool {
	j.docForm = len(j.sigText) == base64HexSigLen && j.allow&DocExample != 0
	if !j.docForm && len(j.sigText) != base64SigLen {
		return false
	}
	var raw [2*sha256.Size + 2]byte
	n, err := strictBase64.Decode(raw[:], j.sigText)
	if j.docForm {
		return err == nil && ascii.DecodeHex(j.sig[:], raw[:n])
	}
	copy(j.sig[:], raw[:])
	return err == nil && n == sha256.Size
}

func suprSendMessage(j *job) *fault {
	j.msg = j.appendQuery(append(j.appendFirstFourLines(j.msg[:0]), j.path...))
	return nil
}

func (j *job) appendFirstFourLines(dst []byte) []byte {
	dst = j.appendNewline(append(dst, j.method...))
	if len(j.body) > 0 {
		dst = ascii.AppendHex(dst, j.bodySum[:md5.Size])
	}
	dst = j.appendNewline(dst)
	dst = j.appendNewline(append(dst, j.headers[hContentType].value...))
	return j.appendNewline(append(dst, j.headers[hDate].value...))
}

func (j *job) appendNewline(dst []byte) []byte {
	if j.docForm {
		dst = append(dst, '\r')
	}
	return append(dst, '\n')
}

func (j *job) appendQuery(dst []byte) []byte {
	if j.hasQuery {
		dst = append(append(dst, '?'), j.query...)
	}
	return dst
}

// decodedPathReading builds what the Go SDK signs. Its guards keep two
// different requests from sharing that string; it reports whether they hold.
func (j *job) decodedPathReading() bool {
	if bytes.IndexByte(j.path, '%') < 0 {
		return false
	}
	j.msg = j.appendFirstFourLines(j.msg[:0])
	start := len(j.msg)
	for i := 0; i < len(j.path); i++ {
		c := j.path[i]
		if c == '%' {
			var ok bool
			c, ok = form.EscapeAt(j.path, i)
			if !ok || c == '?' || c == '/' && j.allow&DecodedSlash == 0 {
				return false
			}
			i += 2
		}
		j.msg = append(j.msg, c)
	}
	for i := start; i < len(j.msg); i++ {
		if _, escapedTwice := form.EscapeAt(j.msg, i); escapedTwice {
			return false
		}
	}
	j.msg = j.appendQuery(j.msg)
	return true
}

func retryDecodedPath(j *job) bool { return j.decodedPathReading() && j.messageMatches() }

func stampSuprSend(j *job, dst *Signed) error {
	contentType := j.headers[hContentType]
	switch {
	case !fitsHeader(j.key.id()):
		return errHeaderKey
	case contentType.count > 1:
		return twoContents
	}
	j.docForm = j.allow&DocExample != 0
	j.sendMethodAsSigned(dst)
	j.copyHeaders(dst, 1<<hAuthorization|1<<hDate|1<<hContentType)
	if len(contentType.value) > 0 {
		j.setHeader(dst, hContentType, dst.keep(ascii.AppendLower(dst.buf, contentType.value)))
	} else if len(j.body) > 0 {
		j.setHeader(dst, hContentType, jsonType)
	}
	j.setHeader(dst, hDate, dst.keep(date.Append(dst.buf, j.now)))
	return nil
}

func sealSuprSend(j *job, dst *Signed) {
	sig := j.sum[:]
	if j.docForm {
		j.msg = ascii.AppendHex(j.msg[:0], sig)
		sig = j.msg
	}
	buf := append(append(dst.buf, j.key.id()...), ':')
	j.setHeader(dst, hAuthorization, dst.keep(strictBase64.AppendEncode(buf, sig)))
}

func suprSendMistakes(j *job, q *inquiry) {
	if j.decodedPathReading() {
		q.tried(j.msg)
	}
	q.try(append(j.appendFirstFourLines(nil), j.path...), "the query was left out")
}
