package plain

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// suprSendStart returns the four lines before the request target.
func suprSendStart(r *Request, docForm bool) string {
	var bodyHash string
	if len(r.Body) > 0 {
		sum := md5.Sum(r.Body)
		bodyHash = hex.EncodeToString(sum[:])
	}
	newline := "\n"
	if docForm {
		newline = "\r\n"
	}
	lines := []string{r.Method, bodyHash, r.header("Content-Type"), r.header("Date"), ""}
	return strings.Join(lines, newline)
}

var (
	anyEscape    = regexp.MustCompile(`%[0-9A-Fa-f]{2}`)
	strictBase64 = base64.StdEncoding.Strict()
)

// decodedTarget returns what the Go SDK signs, if it is safe to accept.
func decodedTarget(target string, allowSlash bool) (string, bool) {
	path, _, _ := strings.Cut(target, "?")
	decoded, err := url.PathUnescape(path)
	if err != nil || decoded == path {
		return "", false
	}
	isAnotherTarget := strings.Contains(decoded, "?") || anyEscape.MatchString(decoded)
	if isAnotherTarget {
		return "", false
	}
	safe := allowSlash || !strings.Contains(strings.ToUpper(path), "%2F")
	return decoded + target[len(path):], safe
}

// suprSendAuthorization splits the header into the key's ID and the signature's text.
func suprSendAuthorization(r *Request) (id, text string, err error) {
	value, err := r.onlyHeader("Authorization", core.MissingSignature, core.MalformedSignature)
	if err != nil {
		return "", "", err
	}
	colon := strings.LastIndexByte(value, ':')
	switch colon {
	case -1:
		return "", "", refuse(core.MalformedSignature, "the authorization header is not key:signature")
	case 0:
		return "", "", refuse(core.MissingKey, "the authorization header has no key before its colon")
	case len(value) - 1:
		return "", "", refuse(core.MissingSignature, "the authorization header has no signature after its colon")
	}
	return value[:colon], value[colon+1:], nil
}

// suprSendSignature decodes the base64 of a digest or, in the form of the
// documentation's example, of its hex digits.
func suprSendSignature(text string, allowDocForm bool) (sig []byte, docForm bool, err error) {
	sig, err = strictBase64.DecodeString(text)
	onlyBase64 := strictBase64.EncodedLen(len(sig)) == len(text) // the decoder skips line ends
	docForm = allowDocForm && err == nil && len(sig) == hex.EncodedLen(sha256.Size)
	if docForm {
		sig, err = hex.DecodeString(string(sig))
	}
	if err != nil || !onlyBase64 || len(sig) != sha256.Size {
		return nil, false, refuse(core.MalformedSignature, "the signature is not the base64 of 32 bytes")
	}
	return sig, docForm, nil
}

func verifySuprSend(v *Verifier, r *Request) error {
	id, text, err := suprSendAuthorization(r)
	if err != nil {
		return err
	}
	sig, docForm, err := suprSendSignature(text, v.Allow&core.DocExample != 0)
	if err != nil {
		return err
	}
	if len(r.Header["Content-Type"]) > 1 {
		return errTwoContents
	}
	if r.Method != strings.ToUpper(r.Method) {
		return errLowerMethod
	}
	key, err := v.keyInTime(r, id)
	if err != nil {
		return err
	}
	start := suprSendStart(r, docForm)
	if hmac.Equal(sig, hmacSHA256(key.Secret, start+r.target())) {
		return nil
	}
	decoded, ok := decodedTarget(r.target(), v.Allow&core.DecodedSlash != 0)
	if ok && hmac.Equal(sig, hmacSHA256(key.Secret, start+decoded)) {
		return nil
	}
	return errMismatch
}

func signSuprSend(s *Signer, r *Request, key Key) error {
	contentType := r.header("Content-Type")
	switch {
	case contentType != "":
		r.Header.Set("Content-Type", strings.ToLower(contentType))
	case len(r.Body) > 0:
		r.Header.Set("Content-Type", "application/json")
	}
	r.Method = strings.ToUpper(r.Method)
	r.Header.Set("Date", now(s.Now).UTC().Format(http.TimeFormat))
	docForm := s.Allow&core.DocExample != 0
	mac := hmacSHA256(key.Secret, suprSendStart(r, docForm)+r.target())
	if docForm {
		mac = []byte(hex.EncodeToString(mac))
	}
	r.Header.Set("Authorization", key.ID+":"+base64.StdEncoding.EncodeToString(mac))
	return nil
}
