package target

import (
	"encoding/json"
	"net/http"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/unpicked"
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

// set takes over a verdict, whose message needs no escaping in JSON.
func (a *answer) set(v core.Verdict) {
	a.scheme = v.Scheme()
	a.reason = v.Reason()
	a.status = v.Status()
	if v.Valid() {
		return
	}
	body := append(a.body[:0], `{"error":{"message":"`...)
	body = v.AppendMessage(body)
	body = append(body, '"')
	a.finishBody(body)
}

// refuse is for a refusal that has no verdict.
func (a *answer) refuse(status int, reason core.Reason, message string) {
	a.status = status
	a.reason = reason
	quoted, _ := json.Marshal(message) // a string always encodes
	body := append(a.body[:0], `{"error":{"message":`...)
	body = append(body, quoted...)
	a.finishBody(body)
}

// adviseNaming rewords a refusal by core.Auto, if r is in a scheme that it never picks.
func (a *answer) adviseNaming(r *core.Request) {
	advice := unpicked.Advice(r, a.reason)
	if advice == "" {
		return
	}
	body := append(a.body[:0], `{"error":{"message":"`...)
	body = append(body, advice...)
	body = append(body, '"')
	a.finishBody(body)
}

func (a *answer) refuseLargeBody() {
	a.refuse(http.StatusRequestEntityTooLarge, core.Oversized, "the body is larger than the limit")
}

// finishBody adds the reason to a body that ends with its message.
func (a *answer) finishBody(body []byte) {
	body = append(body, `,"reason":"`...)
	body = append(body, a.reason.String()...)
	a.body = append(body, "\"}}\n"...)
}
