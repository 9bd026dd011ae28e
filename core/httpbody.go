package core

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"slices"
)

// peekBody reads the body, and puts it back for the next reader.
func peekBody(r *http.Request, limit int) ([]byte, error) {
	body, err := readBody(r, limit)
	if body != nil {
		r.Body = &replayedBody{unread: body, ReadCloser: r.Body}
	}
	return body, err
}

// A replayedBody gives what has been read of a body once more, and then the rest of it.
type replayedBody struct {
	unread []byte
	io.ReadCloser
}

func (b *replayedBody) Read(p []byte) (int, error) {
	if len(b.unread) == 0 {
		return b.ReadCloser.Read(p)
	}
	n := copy(p, b.unread)
	b.unread = b.unread[n:]
	return n, nil
}

// readBody returns what it has read even with an error, and nil if it has not begun.
func readBody(r *http.Request, limit int) ([]byte, error) {
	if r.Body == nil || r.Body == http.NoBody {
		if hadForm(r) {
			return nil, bodyConsumed
		}
		return nil, nil
	}
	if r.ContentLength > int64(limit) {
		return nil, bodyTooLarge
	}
	const mostReserved = 64 << 10 // a declared length is only a claim
	room := int64(bytes.MinRead)
	if r.ContentLength > 0 {
		room = min(r.ContentLength, mostReserved) + 1 // with room to find the end
	}
	body, err := readAll(make([]byte, 0, room), r.Body, limit+1)
	switch {
	case err != nil:
		return body, fmt.Errorf("reading the request body: %w", err)
	case len(body) > limit:
		return body, bodyTooLarge
	case len(body) == 0 && hadBody(r):
		return body, bodyConsumed
	}
	return body, nil
}

// readAll fills dst up to the end of r, or up to most bytes.
func readAll(dst []byte, r io.Reader, most int) ([]byte, error) {
	for len(dst) < most {
		if len(dst) == cap(dst) {
			dst = slices.Grow(dst, len(dst))
		}
		n, err := r.Read(dst[len(dst):min(cap(dst), most)])
		dst = dst[:len(dst)+n]
		if err == io.EOF {
			break
		}
		if err != nil {
			return dst, err
		}
	}
	return dst, nil
}

// bodyConsumed keeps a body that something else has read, such as a form that a
// logger has parsed, from passing with the signature of an empty one.
var bodyConsumed = refusal(MalformedRequest, "the body was read before it could be signed or verified")

func hadBody(r *http.Request) bool { return r.ContentLength > 0 || hadForm(r) }

func hadForm(r *http.Request) bool { return len(r.PostForm) > 0 || r.MultipartForm != nil }
