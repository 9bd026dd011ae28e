package plain

import (
	"regexp"
	"strings"
)

var (
	// absoluteURL captures a scheme and an authority that is not empty.
	absoluteURL = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]*://[^/?#\\ "<>^{|}\x60]+)(?:[/?]|$)`)
	// hasScheme matches a target that some server would take for a URL.
	hasScheme = regexp.MustCompile(`^[^/?]*:[^/?]*[/?]`)
)

func isControl(c rune) bool { return c < ' ' || c == 0x7f }

func isToken(text string) bool {
	for _, c := range text {
		alphanumeric := ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') || ('0' <= c && c <= '9')
		if !alphanumeric && !strings.ContainsRune("!#$%&'*+-.^_`|~", c) {
			return false
		}
	}
	return true
}

func checkRequestLine(r *Request) error {
	if !isToken(r.Method) {
		return malformed("the method has a character that HTTP does not allow")
	}
	for i := range len(r.URI) {
		if c := rune(r.URI[i]); isControl(c) || c == '#' {
			return malformed("the request target has a control character or a #")
		}
	}
	looksLikeURL := !strings.HasPrefix(r.URI, "/") && hasScheme.MatchString(r.URI)
	if looksLikeURL && !absoluteURL.MatchString(r.URI) {
		return malformed("the request target is neither a path nor a URL with a host")
	}
	return nil
}

func checkHeaders(r *Request) error {
	for name, values := range r.Header {
		if name == "" || !isToken(name) {
			return malformed("a header name is empty or has a character that HTTP does not allow")
		}
		for _, value := range values {
			for i := range len(value) {
				if c := rune(value[i]); isControl(c) && c != '\t' {
					return errHeaderValue
				}
			}
		}
	}
	return nil
}
