package guard

import (
	"encoding/json"
	"net/http"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/unpicked"
)

// Challenge is the WWW-Authenticate value that HTTP requires with a 401.
const Challenge = "Signature"

// An Answer is the outcome of a request. Its Body is reused.
type Answer struct {
	Scheme core.Scheme
	Reason core.Reason
	Status int
	Body   []byte
}

// Set takes over a verdict, whose message needs no escaping in JSON.
func (a *Answer) Set(v core.Verdict) {
	a.Scheme = v.Scheme()
	a.Reason = v.Reason()
	a.Status = v.Status()
	if v.Valid() {
		return
	}
	body := append(a.Body[:0], `{"error":{"message":"`...)
	body = v.AppendMessage(body)
	body = append(body, '"')
	a.finishBody(body)
}

// Refuse is for a refusal that has no verdict.
func (a *Answer) Refuse(status int, reason core.Reason, message string) {
	a.Status = status
	a.Reason = reason
	quoted, _ := json.Marshal(message) // a string always encodes
	body := append(a.Body[:0], `{"error":{"message":`...)
	body = append(body, quoted...)
	a.finishBody(body)
}

// AdviseNaming rewords a refusal by core.Auto, if r is in a scheme that it never picks.
func (a *Answer) AdviseNaming(r *core.Request) {
	advice := unpicked.Advice(r, a.Reason)
	if advice == "" {
		return
	}
	body := append(a.Body[:0], `{"error":{"message":"`...)
	body = append(body, advice...)
	body = append(body, '"')
	a.finishBody(body)
}

// RefuseLargeBody is for a body that was not read to its end.
func (a *Answer) RefuseLargeBody() {
	a.Refuse(http.StatusRequestEntityTooLarge, core.Oversized, "the body is larger than the limit")
}

// finishBody adds the reason to a body that ends with its message.
func (a *Answer) finishBody(body []byte) {
	body = append(body, `,"reason":"`...)
	body = append(body, a.Reason.String()...)
	a.Body = append(body, "\"}}\n"...)
}
