package target

import (
	"encoding/json"
	"net/http"

	"github.com/sigbench/sigbench/core"
)

// challenge is the WWW-Authenticate value that HTTP requires with a 401.
const challenge = "Signature"

// An answer is the outcome of a request. Its body is reused.
type answer struct {
	scheme core.Scheme
	reason core.Reason
	status int
	body   []byte
}

func (a *answer) set(v core.Verdict) {
	a.scheme, a.reason, a.status = v.Scheme(), v.Reason(), v.Status()
	if !v.Valid() {
		a.finishBody(append(v.AppendMessage(append(a.body[:0], `{"error":{"message":"`...)), '"'))
	}
}

func (a *answer) refuse(status int, reason core.Reason, message string) {
	a.status, a.reason = status, reason
	quoted, _ := json.Marshal(message) // a string always encodes
	a.finishBody(append(append(a.body[:0], `{"error":{"message":`...), quoted...))
}

func (a *answer) refuseLargeBody() {
	a.refuse(http.StatusRequestEntityTooLarge, core.Oversized, "the body is larger than the limit")
}

func (a *answer) finishBody(start []byte) {
	a.body = append(append(append(start, `,"reason":"`...), a.reason.String()...), "\"}}\n"...)
}
