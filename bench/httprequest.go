package bench

import (
	"bytes"
	"cmp"
	"io"
	"net/http"

	"github.com/sigbench/sigbench/core"
)

// A reusedRequest is one of net/http's that can be read again and again, at next to no cost.
type reusedRequest struct {
	request *http.Request
	content []byte
	reader  bytes.Reader
	body    io.ReadCloser
}

func reuse(r *http.Request, content []byte) *reusedRequest {
	reused := &reusedRequest{request: r, content: content, body: http.NoBody}
	if len(content) > 0 {
		reused.body = io.NopCloser(&reused.reader)
	}
	return reused
}

func (r *reusedRequest) rewound() *http.Request {
	r.reader.Reset(r.content)
	r.request.Body = r.body
	return r.request
}

// hostOf makes one up for a scheme that signs none, since HTTP needs it.
func hostOf(view *core.Request) string { return cmp.Or(string(view.Host), "api.example.com") }
