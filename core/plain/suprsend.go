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
	return strings.Join([]string{r.Method, bodyHash, r.header("Content-Type"), r.header("Date"), ""}, newline)
}

var (
	anyEscape    = regexp.MustCompile(`%[0-9A-Fa-f]{2}`)
	strictBase64 = base64.StdEncoding.Strict()
)

// decodedTarget returns what the Go SDK signs, if it is safe to accept.
func decodedTarget(target string, allowSlash bool) (string, bool) {
	path, _, _ := strings.Cut(target, "?")
	decoded, err := url.PathUnescape(path)
	if err != nil || decoded == path || strings.Contains(decoded, "?") || anyEscape.MatchString(decoded) {
		return "", false
	}
	return decoded + target[len(path):], allowSlash || !strings.Contains(strings.ToUpper(path), "%2F")
}

func suprSendCredentials(r *Request, allowDocForm bool) (id string, sig []byte, docForm bool, err error) {
	value, err := r.onlyHeader("Authorization", core.MissingSignature, core.MalformedSignature)
	if err != nil {
		return "", nil, false, err
	}
	colon := strings.LastIndexByte(value, ':')
	switch colon {
	case -1:
		return "", nil, false, refuse(core.MalformedSignature, "the authorization header is not key:signature")
	case 0:
		return "", nil, false, refuse(core.MissingKey, "the authorization header has no key before its colon")
	case len(value) - 1:
		return "", nil, false, refuse(core.MissingSignature, "the authorization header has no signature after its colon")
	}
	text := value[colon+1:]
	sig, err = strictBase64.DecodeString(text)
	padded := strictBase64.EncodedLen(len(sig)) == len(text) // the decoder skips line ends
	if docForm = allowDocForm && err == nil && len(sig) == 2*sha256.Size; docForm {
		sig, err = hex.DecodeString(string(sig))
	}
	if err != nil || !padded || len(sig) != sha256.Size {
		return "", nil, false, refuse(core.MalformedSignature, "the signature is not the base64 of 32 bytes")
	}
	return value[:colon], sig, docForm, nil
}

func verifySuprSend(v *Verifier, r *Request) error {
	id, sig, docForm, err := suprSendCredentials(r, v.Allow&core.DocExample != 0)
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
	switch contentType := r.header("Content-Type"); {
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
