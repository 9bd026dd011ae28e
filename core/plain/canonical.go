package plain

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// documentEscapes turns the escaping of net/url into that of the document.
var documentEscapes = strings.NewReplacer("+", "%20", "%21", "!", "%2A", "*", "%27", "'", "%28", "(", "%29", ")")

// documentQuery sorts and escapes a query as the scheme's document says.
func documentQuery(query string) (string, error) {
	params, err := parseForm(query)
	return documentEscapes.Replace(params.Encode()), err
}

// contentHeaders says which of the two are signed, if the request has them.
type contentHeaders struct {
	withLength, withType bool
}

func canonicalString(r *Request, query, bodyHash string, content contentHeaders) string {
	path, _ := r.pathAndQuery()
	lines := []string{r.Method, path, query}
	if content.withLength && r.Header["Content-Length"] != nil {
		lines = append(lines, "content-length:"+r.header("Content-Length"))
	}
	if content.withType && r.Header["Content-Type"] != nil {
		lines = append(lines, "content-type:"+r.header("Content-Type"))
	}
	lines = append(lines, "date:"+r.header("Date"), "x-api-key:"+r.header("X-Api-Key"), bodyHash)
	return strings.Join(lines, "\n")
}

func hexSHA256(body []byte) string {
	sum := sha256.Sum256(body)
	return hex.EncodeToString(sum[:])
}

// canonicalSignature reads "signature HEX" or "signature sha256 HEX".
func canonicalSignature(r *Request) ([]byte, error) {
	value, err := r.onlyHeader("Authorization", core.MissingSignature, core.MalformedSignature)
	if err != nil {
		return nil, err
	}
	first, rest, _ := strings.Cut(value, " ")
	rest = strings.TrimLeft(rest, " ")
	if algorithm, text, named := strings.Cut(rest, " "); named {
		if !strings.EqualFold(algorithm, "sha256") {
			return nil, refuse(core.MalformedSignature, "the signature algorithm must be sha256, not "+algorithm)
		}
		rest = strings.TrimLeft(text, " ")
	}
	sig, err := hex.DecodeString(rest)
	if err != nil || len(sig) != sha256.Size || !strings.EqualFold(first, "signature") {
		return nil, refuse(core.MalformedSignature,
			"the authorization header is not the word signature and 64 hex digits")
	}
	return sig, nil
}

func verifyCanonical(v *Verifier, r *Request) error {
	id, err := r.onlyHeader("X-Api-Key", core.MissingKey, core.MalformedKey)
	if err != nil {
		return err
	}
	sig, err := canonicalSignature(r)
	if err != nil {
		return err
	}
	if len(r.Header["Content-Type"]) > 1 || len(r.Header["Content-Length"]) > 1 {
		return errTwoContents
	}
	if strings.ContainsFunc(r.header("Content-Length"), isControl) {
		return errHeaderValue
	}
	if r.Method != strings.ToUpper(r.Method) {
		return errLowerMethod
	}
	key, err := v.keyInTime(r, id)
	if err != nil {
		return err
	}
	if !canonicalMatches(sig, r, key) {
		return errMismatch
	}
	return nil
}

// canonicalMatches tries each string that an honest client may have signed.
func canonicalMatches(sig []byte, r *Request, key Key) bool {
	_, query := r.pathAndQuery()
	bodyHash := hexSHA256(r.Body)
	hasBody := len(r.Body) > 0

	// The request as it is on the wire.
	sentLength := r.header("Content-Length") != "0"
	wire := canonicalString(r, query, bodyHash, contentHeaders{withLength: sentLength, withType: true})
	if hmac.Equal(sig, hmacSHA256(key.Secret, wire)) {
		return true
	}

	// The request as the document would have it.
	sorted, err := documentQuery(query)
	if err == nil && !strings.Contains(query, ";") {
		document := canonicalString(r, sorted, bodyHash, contentHeaders{withLength: hasBody, withType: hasBody})
		if document != wire && hmac.Equal(sig, hmacSHA256(key.Secret, document)) {
			return true
		}
	}

	// A body that was signed and sent in chunks may have been given a length since.
	if hasBody && r.header("Content-Length") == strconv.Itoa(len(r.Body)) {
		chunked := canonicalString(r, query, bodyHash, contentHeaders{withType: true})
		return hmac.Equal(sig, hmacSHA256(key.Secret, chunked))
	}
	return false
}

func signCanonical(s *Signer, r *Request, key Key) error {
	path, query := r.pathAndQuery()
	query, err := documentQuery(query)
	if err != nil {
		return err
	}
	r.Method = strings.ToUpper(r.Method)
	r.URI = path
	if query != "" {
		r.URI += "?" + query
	}
	contentType := cmp.Or(r.header("Content-Type"), "application/json")
	r.Header.Del("Content-Type")
	r.Header.Del("Content-Length")
	if len(r.Body) > 0 {
		r.Header.Set("Content-Type", contentType)
		if r.Header["Transfer-Encoding"] == nil {
			r.Header.Set("Content-Length", strconv.Itoa(len(r.Body)))
		}
	}
	r.Header.Set("Date", now(s.Now).UTC().Format(http.TimeFormat))
	r.Header.Set("X-Api-Key", key.ID)
	message := canonicalString(r, query, hexSHA256(r.Body), contentHeaders{withLength: true, withType: true})
	mac := hmacSHA256(key.Secret, message)
	r.Header.Set("Authorization", "signature "+hex.EncodeToString(mac))
	return nil
}
