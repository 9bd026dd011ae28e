package core

import (
	"bytes"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// A signature is worth something only if the handler reads the request as the
// verifier did. This file refuses the request lines and headers that servers
// read in different ways, or that could shift the lines of a signed string.

var (
	badMethod   = refusal(MalformedRequest, "the method has a character that HTTP does not allow")
	lowerMethod = refusal(MalformedRequest, "the method is signed in upper case and must be sent so")
	badTarget   = refusal(MalformedRequest, "the request target has a control character or a #")
	badAbsolute = refusal(MalformedRequest, "the request target is neither a path nor a URL with a host")
	badName     = refusal(MalformedRequest, "a header name is empty or has a character that HTTP does not allow")
	badValue    = refusal(MalformedRequest, "a header value has a line end or another control character")
)

const tokenMarks = "!#$%&'*+-.^_`|~" // RFC 9110, section 5.6.2

var (
	tokenChars     = ascii.AlphanumericAnd(tokenMarks)
	schemeChars    = ascii.AlphanumericAnd("+-.")                  // RFC 3986, section 3.1
	authorityChars = ascii.AlphanumericAnd("-._~%!$&'()*+,;=:@[]") // RFC 3986, section 3.2
)

// originForm checks a request target, and drops the scheme and authority of an
// absolute URL. The path of such a URL may be empty.
func originForm(uri []byte) (target []byte, absolute bool, f *fault) {
	if !ascii.AllFrom(uri, '#'+1) && ascii.HasControlOr(uri, '#') {
		return nil, false, badTarget
	}
	if len(uri) == 0 || uri[0] == '/' {
		return uri, false, nil
	}
	end := bytes.IndexAny(uri, "/?")
	if end < 0 || bytes.IndexByte(uri[:end], ':') < 0 {
		return uri, false, nil // such as * or CONNECT's host:port, which count as sent
	}
	scheme, rest, _ := bytes.Cut(uri, []byte(":"))
	rest, hasAuthority := bytes.CutPrefix(rest, []byte("//"))
	if !hasAuthority || !ascii.IsLetter(uri[0]) || !schemeChars.HasAll(scheme) {
		return nil, false, badAbsolute
	}
	end = bytes.IndexAny(rest, "/?")
	if end < 0 {
		end = len(rest)
	}
	if end == 0 || !isAuthority(rest[:end]) {
		return nil, false, badAbsolute
	}
	return rest[end:], true, nil
}

// isAuthority lets bytes beyond ASCII pass, as an international name has them.
func isAuthority(text []byte) bool {
	for _, c := range text {
		if c < 0x80 && !authorityChars[c] {
			return false
		}
	}
	return true
}

// checkHeaders refuses headers that could not be sent as they are.
func checkHeaders(headers []Header) *fault {
	for i := range headers {
		h := &headers[i]
		if len(h.Name) == 0 || !tokenChars.HasAll(h.Name) {
			return badName
		}
		if !isHeaderValue(h.Value) {
			return badValue
		}
	}
	return nil
}

func isHeaderValue(value []byte) bool {
	if ascii.AllFrom(value, ' ') {
		return true
	}
	for _, c := range value {
		if ascii.IsControl(c) && c != '\t' {
			return false
		}
	}
	return true
}
