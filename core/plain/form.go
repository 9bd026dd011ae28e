package plain

import (
	"encoding/hex"
	"net/url"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/core"
)

const formType = "application/x-www-form-urlencoded"

// mediaType returns the type of the body in lower case. It is not certain if
// servers would disagree on whether the body is a form.
func (r *Request) mediaType() (mediaType string, certain bool) {
	mediaType, parameters, _ := strings.Cut(r.header("Content-Type"), ";")
	mediaType = strings.Trim(mediaType, " \t")
	for part := range strings.SplitSeq(mediaType, "/") {
		if !isToken(part) {
			return "", false
		}
	}
	mediaType = strings.ToLower(mediaType)
	if strings.HasPrefix(mediaType, formType) {
		// Some servers look only at the start, and some give up on parameters that repeat.
		if mediaType != formType || strings.Count(parameters, "=") > 1 {
			return "", false
		}
	}
	return mediaType, len(r.Header["Content-Type"]) <= 1
}

// parseForm is url.ParseQuery with a semicolon as an ordinary character. A
// verifier refuses one wherever that reading would matter.
func parseForm(form string) (url.Values, error) {
	values, err := url.ParseQuery(strings.ReplaceAll(form, ";", "%3B"))
	if err != nil {
		return nil, errBrokenEscape
	}
	return values, nil
}

func countParams(form string) int {
	if form == "" {
		return 0
	}
	return strings.Count(form, "&") + 1
}

// only returns the one value that a credential must have.
func only(values []string, what string, missing, malformed core.Reason) (string, error) {
	switch {
	case len(values) > 1:
		return "", refuse(malformed, what+" appears more than once")
	case len(values) == 0 || values[0] == "":
		return "", refuse(missing, what+" is missing")
	}
	return values[0], nil
}

// hexSignature decodes the sig parameter, which must be of size bytes.
func hexSignature(params url.Values, size int) ([]byte, error) {
	text, err := only(params["sig"], "the sig parameter", core.MissingSignature, core.MalformedSignature)
	if err != nil {
		return nil, err
	}
	sig, err := hex.DecodeString(text)
	if err != nil || len(sig) != size {
		return nil, refuse(core.MalformedSignature, "the sig parameter is not "+strconv.Itoa(2*size)+" hex digits")
	}
	return sig, nil
}
