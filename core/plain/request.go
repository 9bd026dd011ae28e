package plain

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// target returns the path and query of the URI, which may be an absolute URL.
func (r *Request) target() string {
	if strings.HasPrefix(r.URI, "/") {
		return r.URI
	}
	origin := absoluteURL.FindStringSubmatch(r.URI)
	if origin == nil {
		return r.URI
	}
	return "/" + strings.TrimPrefix(r.URI[len(origin[1]):], "/")
}

func (r *Request) pathAndQuery() (path, query string) {
	path, query, _ = strings.Cut(r.target(), "?")
	return path, query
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

func checkLimits(r *Request, limits core.Limits) error {
	head := len(r.Method) + len(r.URI)
	for name, values := range r.Header {
		for _, value := range values {
			head += len(name) + len(value)
		}
	}
	switch {
	case head > limits.Head:
		return &Refusal{core.Oversized, http.StatusRequestHeaderFieldsTooLarge, "the URI and headers are larger than the limit"}
	case len(r.Body) > limits.Body:
		return &Refusal{core.Oversized, http.StatusRequestEntityTooLarge, "the body is larger than the limit"}
	}
	if err := checkRequestLine(r); err != nil {
		return err
	}
	if _, query := r.pathAndQuery(); countParams(query) > limits.Params {
		return errTooManyParams
	}
	return nil
}
