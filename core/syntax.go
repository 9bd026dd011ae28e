package core

import (
	"bytes"
	"encoding/binary"
	"slices"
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

// A charset is the bytes that may stand in some part of a request.
type charset [256]bool

// alphanumericAnd returns the ASCII letters and digits, and more.
func alphanumericAnd(more string) *charset {
	var set charset
	for c := range set {
		set[c] = isLetter(byte(c)) || isDigit(byte(c))
	}
	for _, c := range []byte(more) {
		set[c] = true
	}
	return &set
}

func (s *charset) hasAll(text []byte) bool {
	for _, c := range text {
		if !s[c] {
			return false
		}
	}
	return true
}

const tokenMarks = "!#$%&'*+-.^_`|~" // RFC 9110, section 5.6.2

var (
	tokenChars     = alphanumericAnd(tokenMarks)
	schemeChars    = alphanumericAnd("+-.")                  // RFC 3986, section 3.1
	authorityChars = alphanumericAnd("-._~%!$&'()*+,;=:@[]") // RFC 3986, section 3.2
)

func hasLowerCase(text []byte) bool {
	for _, c := range text {
		if c != upper(c) {
			return true
		}
	}
	return false
}

// originForm checks a request target, and drops the scheme and authority of an
// absolute URL. The path of such a URL may be empty.
func originForm(uri []byte) (target []byte, absolute bool, f *fault) {
	if !isASCIIFrom(uri, '#'+1) && hasControlOr(uri, '#') {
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
	if !hasAuthority || !isLetter(uri[0]) || !schemeChars.hasAll(scheme) {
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
		if len(h.Name) == 0 || !tokenChars.hasAll(h.Name) {
			return badName
		}
		if !isHeaderValue(h.Value) {
			return badValue
		}
	}
	return nil
}

func isHeaderValue(value []byte) bool {
	if isASCIIFrom(value, ' ') {
		return true
	}
	for _, c := range value {
		if isControl(c) && c != '\t' {
			return false
		}
	}
	return true
}

const del = 0x7f

func isControl(c byte) bool { return c < ' ' || c == del }

// isASCIIFrom reports whether all bytes are from lowest up to '~'. It is the
// quick test that nearly every text passes, and that spares it an exact one.
func isASCIIFrom(text []byte, lowest byte) bool {
	if len(text) < wordSize {
		return !slices.ContainsFunc(text, func(c byte) bool { return c < lowest || c >= del })
	}
	floor := uint64(lowest) * eachByte
	// A byte's top bit is set if it is below the floor or above '~'.
	outside := func(b []byte) uint64 {
		word := binary.LittleEndian.Uint64(b)
		return (word - floor) | (word + eachByte)
	}
	found := outside(text[len(text)-wordSize:])
	for ; len(text) > 4*wordSize; text = text[4*wordSize:] {
		found |= outside(text[0:8]) | outside(text[8:16]) | outside(text[16:24]) | outside(text[24:32])
	}
	for ; len(text) > wordSize; text = text[wordSize:] {
		found |= outside(text)
	}
	return found&(0x80*eachByte) == 0
}

// hasControlOr reports whether text has a control character or the byte other.
func hasControlOr(text []byte, other byte) bool {
	if len(text) < wordSize {
		for _, c := range text {
			if isControl(c) || c == other {
				return true
			}
		}
		return false
	}
	found := matchControlOr(binary.LittleEndian.Uint64(text[len(text)-wordSize:]), other)
	for ; len(text) > wordSize; text = text[wordSize:] {
		found |= matchControlOr(binary.LittleEndian.Uint64(text), other)
	}
	return found != 0
}

func matchControlOr(word uint64, other byte) uint64 {
	belowSpace := (word - ' '*eachByte) &^ word & (0x80 * eachByte)
	return belowSpace | matchByte(word, del) | matchByte(word, other)
}
