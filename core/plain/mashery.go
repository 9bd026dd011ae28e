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

type masheryHash struct {
	size int
	sum  func(message []byte) []byte
}

var (
	masheryMD5 = masheryHash{md5.Size, func(message []byte) []byte {
		sum := md5.Sum(message)
		return sum[:]
	}}
	masherySHA256 = masheryHash{sha256.Size, func(message []byte) []byte {
		sum := sha256.Sum256(message)
		return sum[:]
	}}
)

func (h masheryHash) digest(key Key, second int64) []byte {
	return h.sum([]byte(key.ID + key.Secret + strconv.FormatInt(second, 10)))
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
	if areas := params["mashery_area"]; key.Area != "" && (len(areas) != 1 || areas[0] != key.Area) {
		return refuse(core.WrongArea, "mashery_area must name the area of this API key, once")
	}
	return nil
}

// signedWithin tries the nearest seconds first, as most clocks are right.
func (h masheryHash) signedWithin(sig []byte, key Key, now, window int64) bool {
	if hmac.Equal(sig, h.digest(key, now)) {
		return true
	}
	for d := int64(1); d <= window; d++ {
		if now >= d && hmac.Equal(sig, h.digest(key, now-d)) || hmac.Equal(sig, h.digest(key, now+d)) {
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
	params.Set("sig", hex.EncodeToString(h.digest(key, now(s.Now).Unix())))
	if key.Area != "" {
		params.Set("mashery_area", key.Area)
	}
	r.URI = path + "?" + params.Encode()
	return nil
}
