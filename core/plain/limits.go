package plain

import (
	"net/http"

	"github.com/sigbench/sigbench/core"
)

// checkLimits makes the checks that come before any scheme's.
func checkLimits(r *Request, limits core.Limits) error {
	head := len(r.Method) + len(r.URI)
	for name, values := range r.Header {
		for _, value := range values {
			head += len(name) + len(value)
		}
	}
	switch {
	case head > limits.Head:
		return oversized(http.StatusRequestHeaderFieldsTooLarge, "the URI and headers are larger than the limit")
	case len(r.Body) > limits.Body:
		return oversized(http.StatusRequestEntityTooLarge, "the body is larger than the limit")
	}
	if err := checkRequestLine(r); err != nil {
		return err
	}
	_, query := r.pathAndQuery()
	if countParams(query) > limits.Params {
		return errTooManyParams
	}
	return nil
}
