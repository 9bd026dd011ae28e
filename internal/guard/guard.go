// Package guard turns verdicts into HTTP answers, and is the middleware that package
// target offers. It lies below target so that the suite can measure it.
package guard

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"github.com/sigbench/sigbench/core"
)

type contextKey struct{}

// Middleware passes to next only the requests that v accepts.
func Middleware(v *core.Verifier, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		verdict, err := v.VerifyHTTP(r)
		if err != nil {
			refuseUnreadable(w, err)
			return
		}
		if !verdict.Valid() {
			refuse(w, r, v, verdict)
			return
		}
		ctx := context.WithValue(r.Context(), contextKey{}, verdict.Key())
		r = r.WithContext(ctx)
		if _, wasCleaned := verdict.SignedURI(nil); wasCleaned && !replacePath(r, verdict) {
			var a Answer
			a.Refuse(http.StatusUnauthorized, core.MalformedRequest,
				"the path has dot segments or doubled slashes that are not signed")
			writeRefusal(w, &a)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func refuse(w http.ResponseWriter, r *http.Request, v *core.Verifier, verdict core.Verdict) {
	var a Answer
	a.Set(verdict)
	if v.Scheme == core.Auto {
		a.AdviseNaming(headOf(r))
	}
	writeRefusal(w, &a)
}

// headOf returns a view of a request without its body.
func headOf(r *http.Request) *core.Request {
	bodiless := http.Request{Method: r.Method, RequestURI: r.RequestURI, URL: r.URL, Header: r.Header}
	head, _ := core.FromHTTP(&bodiless, core.Limits{}) // only a body can make it fail
	return head
}

// replacePath gives r, a shallow copy, the path of the signed URI. It fails if
// a router or http.StripPrefix has already acted on the path that was sent.
func replacePath(r *http.Request, verdict core.Verdict) bool {
	sentURI := headOf(r).URI
	signedURI, _ := verdict.SignedURI(sentURI)
	sent, err := url.ParseRequestURI(string(sentURI))
	if err != nil || sent.Path != r.URL.Path || r.Pattern != "" {
		return false
	}
	signed, err := url.ParseRequestURI(string(signedURI))
	if err != nil {
		return false
	}
	r.URL = new(*r.URL)
	r.URL.Path = signed.Path
	r.URL.RawPath = signed.RawPath
	if r.RequestURI != "" {
		r.RequestURI = string(signedURI)
	}
	return true
}

// refuseUnreadable answers a request whose body could not be taken.
func refuseUnreadable(w http.ResponseWriter, err error) {
	var a Answer
	switch {
	case errors.Is(err, core.Oversized):
		a.RefuseLargeBody()
	case errors.Is(err, core.MalformedRequest):
		a.Refuse(http.StatusBadRequest, core.MalformedRequest, err.Error())
	default:
		a.Refuse(http.StatusBadRequest, core.MalformedRequest, "the body could not be read")
	}
	writeRefusal(w, &a)
}

func writeRefusal(w http.ResponseWriter, a *Answer) {
	if a.Status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", Challenge)
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(a.Status)
	_, _ = w.Write(a.Body) // a client that has left needs no answer
}

// KeyFrom returns the key that [Middleware] verified a request with, or nil.
func KeyFrom(ctx context.Context) *core.Key {
	key, _ := ctx.Value(contextKey{}).(*core.Key)
	return key
}
