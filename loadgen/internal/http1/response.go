package loadgen

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"net/http"
	"strconv"
	"strings"

	vegeta "github.com/tsenart/vegeta/v12/lib"
)

// A responseParser reads HTTP/1.1 answers. Unless they are to be kept, it
// allocates nothing and holds no more than its buffer, however large they are.
type responseParser struct {
	in      *bufio.Reader
	keep    bool  // put the headers and the body into the result
	maxBody int64 // as in Client

	// Of the answer being read.
	budget     int   // bytes of head or of chunk framing that may still come
	length     int64 // -1 if not given
	chunked    bool
	closing    bool
	redirected bool
	long       []byte // a line that is longer than the buffer
}

const largestHead = 1 << 20

var (
	errNotHTTP   = errors.New("the answer is not HTTP/1.x")
	errLongHead  = errors.New("the answer's headers are larger than 1 MiB")
	errBadLength = errors.New("the answer's length or chunks are malformed")
)

var statusLines = func() (lines [600]string) {
	for code := range lines {
		lines[code] = strings.TrimSpace(strconv.Itoa(code) + " " + http.StatusText(code))
	}
	return lines
}()

func statusLine(code int) string {
	if code < len(statusLines) {
		return statusLines[code]
	}
	return strconv.Itoa(code)
}

// read reports whether the connection can carry another request.
func (p *responseParser) read(r *vegeta.Result, toHead bool) (reusable bool, err error) {
	p.budget = largestHead
	for r.Code = 100; !isFinal(r.Code); {
		if err := p.readHead(r); err != nil {
			return false, err
		}
	}
	switch {
	case toHead || r.Code < 200 || r.Code == http.StatusNoContent || r.Code == http.StatusNotModified:
		return !p.closing && r.Code >= 200, nil
	case p.chunked:
		return !p.closing, p.readChunks(r)
	case p.length >= 0:
		return !p.closing, p.readBody(r, p.length)
	}
	if err := p.readBody(r, math.MaxInt64); !errors.Is(err, io.EOF) {
		return false, err
	}
	return false, nil
}

// line returns the next line without its end. It is valid until the next read.
func (p *responseParser) line() ([]byte, error) {
	line, err := p.in.ReadSlice('\n')
	if err != nil {
		for p.long = append(p.long[:0], line...); errors.Is(err, bufio.ErrBufferFull) && len(p.long) <= p.budget; {
			line, err = p.in.ReadSlice('\n')
			p.long = append(p.long, line...)
		}
		line = p.long
	}
	if p.budget -= len(line); p.budget < 0 {
		return nil, errLongHead
	} else if err != nil {
		return nil, err
	}
	if line = line[:len(line)-1]; len(line) > 0 && line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	return line, nil
}

func parseNumber(digits []byte, base int) (int64, bool) {
	n, err := strconv.ParseUint(string(digits), base, 63)
	return int64(n), err == nil
}

func (p *responseParser) readHead(r *vegeta.Result) error {
	line, err := p.line()
	if err != nil {
		return err
	}
	if len(line) < len("HTTP/1.1 200") || string(line[:7]) != "HTTP/1." || line[8] != ' ' || len(line) > 12 && line[12] != ' ' {
		return errNotHTTP
	}
	code, ok := parseNumber(line[9:12], 10)
	if !ok || code < 100 {
		return errNotHTTP
	}
	r.Code, p.length, p.chunked, p.closing, p.redirected = uint16(code), -1, false, line[7] == '0', false
	if p.keep {
		r.Headers = http.Header{}
	}
	for {
		if line, err = p.line(); err != nil || len(line) == 0 {
			return err
		}
		if line[0] == ' ' || line[0] == '\t' {
			continue // the rest of a folded header
		}
		colon := bytes.IndexByte(line, ':')
		if colon < 0 {
			return errNotHTTP
		}
		if err := p.noteHeader(r, line[:colon], bytes.TrimSpace(line[colon+1:])); err != nil {
			return err
		}
	}
}

func is(text []byte, word string) bool {
	return len(text) == len(word) && bytes.EqualFold(text, []byte(word))
}

func (p *responseParser) noteHeader(r *vegeta.Result, name, value []byte) error {
	if p.keep {
		r.Headers.Add(string(name), string(value))
	}
	switch {
	case is(name, "Content-Length"):
		length, ok := parseNumber(value, 10)
		if !ok || p.length >= 0 && p.length != length {
			return errBadLength
		}
		p.length = length
	case is(name, "Transfer-Encoding"):
		p.chunked = is(bytes.TrimSpace(value[bytes.LastIndexByte(value, ',')+1:]), "chunked")
	case is(name, "Connection"):
		for option := range bytes.SplitSeq(value, []byte(",")) {
			if option = bytes.TrimSpace(option); is(option, "close") {
				p.closing = true
				break
			} else if is(option, "keep-alive") {
				p.closing = false
			}
		}
	case is(name, "Location"):
		p.redirected = r.Code/100 == 3 && r.Code != http.StatusNotModified
	}
	return nil
}

// readBody counts every byte, and keeps those that -max-body lets through.
func (p *responseParser) readBody(r *vegeta.Result, size int64) error {
	for size > 0 {
		if _, err := p.in.Peek(1); err != nil {
			return err
		}
		data, _ := p.in.Peek(int(min(size, int64(p.in.Buffered())))) // it is there
		size -= int64(len(data))
		r.BytesIn += uint64(len(data))
		if p.keep {
			r.Body = append(r.Body, data[:p.roomFor(len(data), r)]...)
		}
		_, _ = p.in.Discard(len(data))
	}
	return nil
}

// roomFor returns how many of n more bytes go into the body of r.
func (p *responseParser) roomFor(n int, r *vegeta.Result) int {
	if p.maxBody < 0 {
		return n
	}
	return int(min(int64(n), p.maxBody-int64(len(r.Body))))
}

func (p *responseParser) readChunks(r *vegeta.Result) error {
	for {
		p.budget = largestHead
		line, err := p.line()
		if err != nil {
			return err
		}
		digits, _, _ := bytes.Cut(line, []byte(";"))
		size, ok := parseNumber(bytes.TrimSpace(digits), 16)
		if !ok {
			return errBadLength
		}
		if err := p.readBody(r, size); err != nil {
			return err
		}
		line, err = p.line()
		for size == 0 && err == nil && len(line) > 0 { // trailers
			line, err = p.line()
		}
		if err == nil && len(line) > 0 {
			err = errBadLength
		}
		if err != nil || size == 0 {
			return err
		}
	}
}
