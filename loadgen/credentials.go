package loadgen

import (
	"bytes"
	"encoding/base64"
	"regexp"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// shortestCredential spares values such as "1", which any text may hold.
const shortestCredential = 4

// credentialName matches that of a header or a parameter whose value is not to be shown.
var credentialName = regexp.MustCompile(`(?i)auth|cookie|key|pass|secret|session|sig|token`)

// credentialsIn returns the user's own in a request that has not been signed.
func credentialsIn(r *core.Request) (all []string) {
	add := func(value string) {
		if len(value) >= shortestCredential {
			all = append(all, value)
		}
	}
	for _, h := range r.Headers {
		if credentialName.Match(h.Name) {
			for _, part := range partsOfCredential(string(h.Value)) {
				add(part)
			}
		}
	}
	_, query, _ := bytes.Cut(r.URI, []byte("?"))
	for _, form := range [][]byte{query, r.Body} {
		for p := range countParameters(form) {
			if credentialName.MatchString(p.name) {
				add(p.value)
			}
		}
	}
	for _, field := range jsonField.FindAllSubmatch(r.Body, -1) {
		if credentialName.Match(field[1]) {
			add(decodeJSON(string(field[2])))
		}
	}
	return all
}

var jsonField = regexp.MustCompile(`"(\w+)"\s*:\s*"((?:[^"\\]|\\.)*)"`)

// partsOfCredential returns a header's value, and what a server may pick out of it.
func partsOfCredential(value string) []string {
	parts := []string{value}
	kind, rest, hasKind := strings.Cut(value, " ")
	if hasKind {
		parts = append(parts, rest)
	}
	if pair, err := base64.StdEncoding.DecodeString(rest); err == nil && strings.EqualFold(kind, "Basic") {
		_, password, _ := strings.Cut(string(pair), ":")
		parts = append(parts, password)
	}
	for cookie := range strings.SplitSeq(value, ";") {
		_, content, _ := strings.Cut(cookie, "=")
		parts = append(parts, strings.TrimSpace(content))
	}
	return parts
}
