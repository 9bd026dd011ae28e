package plain

import (
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"encoding/hex"
	"net/url"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// A masheryHash is one of the scheme's two variants. Both hash the key, the secret
// and the time, which is not sent.
type masheryHash struct {
	size int
	// sum returns an array, of which size bytes count, so that it need not allocate.
	sum func(message []byte) [sha256.Size]byte
}

var (
	masheryMD5    = masheryHash{size: md5.Size, sum: paddedMD5}
	masherySHA256 = masheryHash{size: sha256.Size, sum: sha256.Sum256}
)

func paddedMD5(message []byte) (padded [sha256.Size]byte) {
	sum := md5.Sum(message)
	copy(padded[:], sum[:])
	return padded
}

// masheryPrefix returns what precedes the time, with room for its digits.
func masheryPrefix(key Key) []byte {
	const mostDigits = 20 // of an int64, with its sign
	prefix := make([]byte, 0, len(key.ID)+len(key.Secret)+mostDigits)
	prefix = append(prefix, key.ID...)
	return append(prefix, key.Secret...)
}

// masheryParams picks out the three parameters that matter. The others are not
// signed, so a broken escape in one of them is no reason to refuse.
func masheryParams(query string) (url.Values, error) {
	params := url.Values{}
	for pair := range strings.SplitSeq(query, "&") {
		name, value, _ := strings.Cut(pair, "=")
		name, _ = url.QueryUnescape(name)
		if name != "apikey" && name != "sig" && name != "mashery_area" {
			continue
		}
		if name == "apikey" && strings.Contains(value, ";") {
			return nil, errSemicolon
		}
		if name == "mashery_area" && strings.Contains(value, ";") {
			value = "" // names no area, as net/http would drop it
		}
		value, err := url.QueryUnescape(value)
		if err != nil && name != "mashery_area" {
			return nil, errBrokenEscape
		}
		params.Add(name, value)
	}
	return params, nil
}

func (h masheryHash) verify(v *Verifier, r *Request) error {
	_, query := r.pathAndQuery()
	params, err := masheryParams(query)
	if err != nil {
		return err
	}
	id, err := only(params["apikey"], "the apikey parameter", core.MissingKey, core.MalformedKey)
	if err != nil {
		return err
	}
	sig, err := hexSignature(params, h.size)
	if err != nil {
		return err
	}
	key, err := v.key(id)
	if err != nil {
		return err
	}
	if !h.signedWithin(sig, key, now(v.Now).Unix(), v.window()) {
		return errMismatch
	}
	areas := params["mashery_area"]
	namesItsArea := len(areas) == 1 && areas[0] == key.Area
	if key.Area != "" && !namesItsArea {
		return refuse(core.WrongArea, "mashery_area must name the area of this API key, once")
	}
	if bodyNamesAnotherKey(r, key) {
		return refuse(core.MalformedKey, "the form in the body names another apikey or mashery_area")
	}
	return nil
}

// bodyNamesAnotherKey looks into any body that a server might read as a form, as
// its handler would then act for a key that did not sign.
func bodyNamesAnotherKey(r *Request, key Key) bool {
	if len(r.Body) == 0 {
		return false
	}
	if mediaType, certain := r.mediaType(); certain && mediaType != formType {
		return false
	}
	for pair := range strings.SplitSeq(string(r.Body), "&") {
		name, value, _ := strings.Cut(pair, "=")
		name, _ = url.QueryUnescape(name)
		if name != "apikey" && name != "mashery_area" {
			continue
		}
		value, _ = url.QueryUnescape(value)
		anotherKey := name == "apikey" && value != key.ID
		anotherArea := name == "mashery_area" && key.Area != "" && value != key.Area
		if anotherKey || anotherArea {
			return true
		}
	}
	return false
}

// signedWithin tries the nearest seconds first, as most clocks are right. One
// buffer serves them all.
func (h masheryHash) signedWithin(sig []byte, key Key, now, window int64) bool {
	prefix := masheryPrefix(key)
	signedAt := func(second int64) bool {
		sum := h.sum(strconv.AppendInt(prefix, second, 10))
		return hmac.Equal(sig, sum[:h.size])
	}
	if signedAt(now) {
		return true
	}
	for d := int64(1); d <= window; d++ {
		if now >= d && signedAt(now-d) {
			return true
		}
		if signedAt(now + d) {
			return true
		}
	}
	return false
}

func (h masheryHash) sign(s *Signer, r *Request, key Key) error {
	path, query := r.pathAndQuery()
	params, err := parseForm(query)
	if err != nil {
		return err
	}
	params.Set("apikey", key.ID)
	message := strconv.AppendInt(masheryPrefix(key), now(s.Now).Unix(), 10)
	sum := h.sum(message)
	params.Set("sig", hex.EncodeToString(sum[:h.size]))
	if key.Area != "" {
		params.Set("mashery_area", key.Area)
	}
	r.URI = path + "?" + params.Encode()
	return nil
}
