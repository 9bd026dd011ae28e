package http1

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"testing"
)

func FuzzResponse(f *testing.F) {
	f.Add([]byte("HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n"))
	f.Add([]byte("HTTP/1.0 404 No\nConnection: keep-alive\n\nto the end"))
	f.Add([]byte("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2;x\r\nab\r\n0\r\nA: b\r\n\r\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		var got Response
		p := parser{in: bufio.NewReaderSize(bytes.NewReader(text), 16), keep: Keep{Content: true, MaxBody: -1}}
		if _, err := p.read(&got, false); err != nil {
			return
		}
		want, err := http.ReadResponse(bufio.NewReader(bytes.NewReader(text)), nil)
		if err != nil {
			return
		}
		defer want.Body.Close()
		body, err := io.ReadAll(want.Body)
		// net/http ignores chunks in HTTP/1.0 and unfolds headers; neither occurs in practice.
		oldChunks := want.ProtoMinor == 0 && p.chunked
		folded := bytes.Contains(text, []byte("\n ")) || bytes.Contains(text, []byte("\n\t"))
		if err != nil || want.StatusCode < 200 || oldChunks || folded {
			return
		}
		if int(got.Code) != want.StatusCode || !bytes.Equal(got.Body, body) {
			t.Errorf("%q: got %d %q, want %d %q", text, got.Code, got.Body, want.StatusCode, body)
		}
	})
}
