// Package sample makes up requests that look like each vendor's real traffic,
// for the benchmarks and for attacks on sigbench's own target.
package sample

import (
	"encoding/base64"
	"fmt"
	"math/rand/v2"
	"net/url"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// A Shape sizes a request. The zero Shape is the small case: about seven
// parameters once signed, or a 256-byte body in the schemes that hash bodies.
type Shape struct {
	Params int // about this many parameters, and no body
	Body   int // bytes of body
}

func token(rng *rand.Rand, n int) string {
	const alphabet = "abcdefghijklmnopqrstuvwxyz0123456789"
	b := make([]byte, n)
	for i := range b {
		b[i] = alphabet[rng.IntN(len(alphabet))]
	}
	return string(b)
}

// Credential returns a key and a secret of the lengths that the vendor issues.
func Credential(rng *rand.Rand, scheme core.Scheme) (id, secret string) {
	if scheme == core.Mashery || scheme == core.MasherySHA256 {
		return token(rng, 24), token(rng, 12)
	}
	return token(rng, 32), token(rng, 32)
}

// Request returns an unsigned request.
func Request(rng *rand.Rand, scheme core.Scheme, shape Shape) *core.Request {
	path, params := "/v1/events/"+token(rng, 8), []string{"workspace=" + token(rng, 6)}
	switch scheme {
	case core.Mixpanel:
		path, params = "/api/2.0/events/", []string{
			"event=" + url.QueryEscape(`["signed up `+token(rng, 4)+`"]`), "unit=day",
			fmt.Sprint("interval=", 1+rng.IntN(30)), "type=general",
		}
	case core.Mashery, core.MasherySHA256:
		path, params = "/v2/reports/calls", []string{
			"service=" + token(rng, 10), "start_date=2026-01-01", "end_date=2026-01-31",
			fmt.Sprint("limit=", 1+rng.IntN(500)), "format=json",
		}
	default:
		if shape == (Shape{}) {
			shape.Body = 256
		}
	}
	for len(params) < shape.Params {
		params = append(params, token(rng, 3+rng.IntN(10))+"="+url.QueryEscape(token(rng, 1+rng.IntN(8))+" "+token(rng, 3)))
	}
	rng.Shuffle(len(params), func(i, j int) { params[i], params[j] = params[j], params[i] })

	r := &core.Request{Method: []byte("GET"), URI: []byte(path + "?" + strings.Join(params, "&"))}
	add := func(name, value string) {
		r.Headers = append(r.Headers, core.Header{Name: []byte(name), Value: []byte(value)})
	}
	add("Accept", "application/json")
	add("User-Agent", "sigbench")
	switch {
	case shape.Body > 0 && scheme == core.Mixpanel:
		r.Method, r.Body = []byte("POST"), formBody(rng, shape.Body)
		add("Content-Type", "application/x-www-form-urlencoded")
	case shape.Body > 0:
		r.Method, r.Body = []byte("POST"), jsonBody(rng, shape.Body)
		add("Content-Type", "application/json")
	}
	return r
}

// jsonBody returns an array of events, padded with spaces to size.
func jsonBody(rng *rand.Rand, size int) []byte {
	body := []byte("[")
	for separator := ""; ; separator = "," {
		event := fmt.Sprintf(`%s{"event":"view","id":"%x","url":"https://example.com/?p=%d"}`, separator, rng.Uint64(), rng.IntN(1e6))
		if len(body)+len(event) >= size {
			return append(body, "]"+strings.Repeat(" ", max(size-len(body)-1, 0))...)
		}
		body = append(body, event...)
	}
}

// formBody returns events as Mixpanel takes them: base64 in a field called data.
func formBody(rng *rand.Rand, size int) []byte {
	body := []byte("data=" + url.QueryEscape(base64.StdEncoding.EncodeToString(jsonBody(rng, size))))[:size]
	for i := max(size-2, 0); i < size; i++ {
		if body[i] == '%' {
			body[i] = 'A' // the cut must not split an escape
		}
	}
	return body
}
