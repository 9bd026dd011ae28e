package plain

import (
	"bytes"
	"cmp"
	"crypto/hmac"
	"crypto/md5"
	"encoding/hex"
	"net/url"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// mostExpireDigits is the most digits that always fit an int64.
const mostExpireDigits = 18

// mixpanelDigest hashes the pairs in the order of their names, and then the secret.
func mixpanelDigest(params url.Values, secret string) []byte {
	names := make([]string, 0, len(params))
	for name := range params {
		names = append(names, name)
	}
	sort.Strings(names)
	var message bytes.Buffer
	for _, name := range names {
		for _, value := range params[name] {
			message.WriteString(name)
			message.WriteByte('=')
			message.WriteString(value)
		}
	}
	message.WriteString(secret)
	sum := md5.Sum(message.Bytes())
	return sum[:]
}

// formBody returns the body if it is form-encoded.
func formBody(r *Request) (string, error) {
	if len(r.Header["Content-Type"]) > 1 {
		return "", errTwoContents
	}
	if len(r.Body) == 0 {
		return "", nil
	}
	if mediaType, _ := r.mediaType(); mediaType == formType {
		return string(r.Body), nil
	}
	return "", nil
}

// checkMixpanelBody refuses a body that a server might read otherwise than it is signed.
func checkMixpanelBody(r *Request, allow core.Switch) error {
	if len(r.Body) == 0 {
		return nil
	}
	mediaType, certain := r.mediaType()
	switch {
	case !certain:
		return malformed("servers would disagree on whether this content type is a form")
	case strings.HasPrefix(mediaType, "multipart/") && allow&core.UnsignedMultipart == 0:
		return malformed("the fields of a multipart body cannot be signed")
	case mediaType == formType && !slices.Contains([]string{"POST", "PUT", "PATCH", ""}, r.Method):
		return malformed("a form body needs the method POST, PUT or PATCH")
	}
	return nil
}

// checkNamesAreInOnePlace looks for a name that has values beyond the query's.
func checkNamesAreInOnePlace(all url.Values, query, body string) error {
	if body == "" {
		return nil
	}
	inQuery, err := parseForm(query)
	for name, values := range inQuery {
		if len(all[name]) > len(values) {
			return malformed("a parameter is in both the query and the body")
		}
	}
	return err
}

func joinForms(query, body string) string {
	if query == "" || body == "" {
		return query + body
	}
	return query + "&" + body
}

// mixpanelExpiry returns the last second in which the request is valid.
func mixpanelExpiry(params url.Values) (int64, error) {
	text, err := only(params["expire"], "the expire parameter", core.MissingTimestamp, core.MalformedTimestamp)
	if err != nil {
		return 0, err
	}
	expire, err := strconv.ParseUint(text, 10, 63)
	if err != nil || len(text) > mostExpireDigits {
		return 0, refuse(core.MalformedTimestamp, "the expire parameter is not a whole number of Unix seconds")
	}
	return int64(expire), nil
}

func verifyMixpanel(v *Verifier, r *Request) error {
	body, err := formBody(r)
	if err != nil {
		return err
	}
	_, query := r.pathAndQuery()
	form := joinForms(query, body)
	if countParams(form) > v.Limits.OrDefault().Params {
		return errTooManyParams
	}
	params, err := parseForm(form)
	if err != nil {
		return err
	}
	id, err := only(params["api_key"], "the api_key parameter", core.MissingKey, core.MalformedKey)
	if err != nil {
		return err
	}
	sig, err := hexSignature(params, md5.Size)
	if err != nil {
		return err
	}
	expire, err := mixpanelExpiry(params)
	if err != nil {
		return err
	}
	if strings.Contains(form, ";") {
		return errSemicolon
	}
	if err := checkMixpanelBody(r, v.Allow); err != nil {
		return err
	}
	key, err := v.key(id)
	if err != nil {
		return err
	}
	if now(v.Now).Unix() > expire {
		return refuse(core.StaleTimestamp, "the expire time has passed")
	}
	if !mixpanelMatches(sig, params, key, v.Allow) {
		return errMismatch
	}
	return checkNamesAreInOnePlace(params, query, body)
}

// mixpanelMatches reports whether key signed params. It deletes those that are not signed.
func mixpanelMatches(sig []byte, params url.Values, key Key, allow core.Switch) bool {
	params.Del("sig")
	if hmac.Equal(sig, mixpanelDigest(params, key.Secret)) {
		return true
	}
	if allow&core.UnsignedCallback == 0 || !params.Has("callback") {
		return false
	}
	params.Del("callback")
	return hmac.Equal(sig, mixpanelDigest(params, key.Secret))
}

func signMixpanel(s *Signer, r *Request, key Key) error {
	body, err := formBody(r)
	if err != nil {
		return err
	}
	path, query := r.pathAndQuery()
	params, err := parseForm(query)
	if err != nil {
		return err
	}
	params.Del("sig")
	params.Set("api_key", key.ID)
	lifetime := cmp.Or(s.Lifetime, core.DefaultLifetime)
	expire := now(s.Now).Add(lifetime)
	params.Set("expire", strconv.FormatInt(expire.Unix(), 10))
	query = params.Encode()
	if body != "" {
		if err := addBodyParams(params, r, body); err != nil {
			return err
		}
	}
	sig := mixpanelDigest(params, key.Secret)
	r.URI = path + "?" + query + "&sig=" + hex.EncodeToString(sig)
	return nil
}

// addBodyParams also takes old credentials and bare semicolons out of the body.
func addBodyParams(params url.Values, r *Request, body string) error {
	fields, err := parseForm(body)
	if err != nil {
		return err
	}
	hasCredentials := fields.Has("api_key") || fields.Has("expire") || fields.Has("sig")
	if hasCredentials || strings.Contains(body, ";") {
		fields.Del("api_key")
		fields.Del("expire")
		fields.Del("sig")
		r.Body = []byte(fields.Encode())
		r.Header.Set("Content-Length", strconv.Itoa(len(r.Body)))
	}
	for name, values := range fields {
		params[name] = append(params[name], values...)
	}
	return nil
}
