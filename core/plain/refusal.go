package plain

import (
	"net/http"

	"github.com/sigbench/sigbench/core"
)

// A Refusal says why a request is not valid. It wraps its Reason.
type Refusal struct {
	Reason  core.Reason
	Status  int // for the HTTP answer
	Message string
}

func (r *Refusal) Error() string { return r.Message }
func (r *Refusal) Unwrap() error { return r.Reason }

func refuse(reason core.Reason, message string) error {
	return &Refusal{Reason: reason, Status: http.StatusUnauthorized, Message: message}
}

func malformed(message string) error { return refuse(core.MalformedRequest, message) }

func oversized(status int, message string) error {
	return &Refusal{Reason: core.Oversized, Status: status, Message: message}
}

// The refusals that several checks share.
var (
	errMismatch      = refuse(core.Mismatch, "the signature does not match the request")
	errTwoContents   = malformed("the content-type or content-length header appears twice")
	errBrokenEscape  = malformed("a parameter has a % that two hex digits do not follow")
	errSemicolon     = malformed("a parameter has a semicolon, which must be sent as %3B")
	errLowerMethod   = malformed("the method is signed in upper case and must be sent so")
	errHeaderValue   = malformed("a header value has a line end or another control character")
	errTooManyParams = oversized(http.StatusBadRequest, "there are more parameters than the limit")
)
