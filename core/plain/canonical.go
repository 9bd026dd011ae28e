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

func documentQuery(query string) (string, error) {
	params, err := parseForm(query)
	return documentEscapes.Replace(params.Encode()), err
}

func canonicalString(r *Request, query, bodyHash string, withLength, withType bool) string {
	path, _ := r.pathAndQuery()
	lines := []string{r.Method, path, query}
	if withLength && r.Header["Content-Length"] != nil {
		lines = append(lines, "content-length:"+r.header("Content-Length"))
	}
	if withType && r.Header["Content-Type"] != nil {
		lines = append(lines, "content-type:"+r.header("Content-Type"))
	}
	lines = append(lines, "date:"+r.header("Date"), "x-api-key:"+r.header("X-Api-Key"), bodyHash)
	return strings.Join(lines, "\n")
}

func hexSHA256(body []byte) string {
	sum := sha256.Sum256(body)
	return hex.EncodeToString(sum[:])
}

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
		return nil, refuse(core.MalformedSignature, "the authorization header is not the word signature and 64 hex digits")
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
	_, query := r.pathAndQuery()
	bodyHash := hexSHA256(r.Body)
	wire := canonicalString(r, query, bodyHash, r.header("Content-Length") != "0", true)
	if hmac.Equal(sig, hmacSHA256(key.Secret, wire)) {
		return nil
	}
	if sorted, err := documentQuery(query); err == nil && !strings.Contains(query, ";") {
		document := canonicalString(r, sorted, bodyHash, len(r.Body) > 0, len(r.Body) > 0)
		if document != wire && hmac.Equal(sig, hmacSHA256(key.Secret, document)) {
			return nil
		}
	}
	// A body that was signed and sent in chunks may have been given a length since.
	if len(r.Body) > 0 && r.header("Content-Length") == strconv.Itoa(len(r.Body)) {
		if hmac.Equal(sig, hmacSHA256(key.Secret, canonicalString(r, query, bodyHash, false, true))) {
			return nil
		}
	}
	return errMismatch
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
	mac := hmacSHA256(key.Secret, canonicalString(r, query, hexSHA256(r.Body), true, true))
	r.Header.Set("Authorization", "signature "+hex.EncodeToString(mac))
	return nil
}
