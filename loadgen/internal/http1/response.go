package http1

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/sigbench/sigbench/loadgen/internal/glimpse"
)

// A Response is an answer, or as much of one as was read.
type Response struct {
	Code       uint16
	Redirected bool   // it has a redirect's status and a Location
	BodySize   uint64 // of the whole body, kept or not
	Glimpse    *glimpse.Body
	Ended      time.Duration // by Options.Clock

	// These are set only as far as Keep asks.
	Header http.Header
	Body   []byte
}

// Keep says how much of each answer goes into its Response. The zero value keeps nothing.
type Keep struct {
	Content bool   // the headers, and the body up to MaxBody
	MaxBody int64  // negative for all
	Wanted  []byte // the text that the Glimpse looks for
}

// A parser reads answers. Unless they are to be kept, it allocates
// nothing and holds no more than its buffer, however large they are.
type parser struct {
	in   *bufio.Reader
	keep Keep

	// Of the answer being read.
	glimpse glimpse.Body
	budget  int   // bytes of head or of chunk framing that may still come
	length  int64 // -1 if not given
	chunked bool
	closing bool
	fields  fields // of its head, if that is to be kept
	long    []byte // a line that is longer than the buffer
}

// largestHead bounds the memory that a server can make us use.
const largestHead = 1 << 20

var (
	errNotHTTP   = errors.New("the answer is not HTTP/1.x")
	errLongHead  = errors.New("the answer's headers are larger than 1 MiB")
	errBadLength = errors.New("the answer's length or chunks are malformed")
)

// read reports whether the connection can carry another request.
func (p *parser) read(r *Response, toHead bool) (reusable bool, err error) {
	p.glimpse.Reset(p.keep.Wanted)
	r.Glimpse = &p.glimpse
	p.budget = largestHead
	r.Code = http.StatusContinue
	for !IsFinal(r.Code) {
		if err := p.readHead(r); err != nil {
			return false, err
		}
	}
	switch {
	case r.Code == http.StatusSwitchingProtocols: // what follows is not HTTP
		return false, nil
	case toHead || r.Code == http.StatusNoContent || r.Code == http.StatusNotModified:
		return !p.closing, nil
	case p.chunked:
		return !p.closing, p.readChunks(r)
	case p.length >= 0:
		return !p.closing, p.readBody(r, p.length)
	}
	// The body ends with the connection.
	if err := p.readBody(r, math.MaxInt64); !errors.Is(err, io.EOF) {
		return false, err
	}
	return false, nil
}

// line returns the next line without its end. It is valid until the next read.
func (p *parser) line() ([]byte, error) {
	line, err := p.in.ReadSlice('\n')
	if err != nil {
		line, err = p.longLine(line, err)
	}
	p.budget -= len(line)
	if p.budget < 0 {
		return nil, errLongHead
	}
	if err != nil {
		return nil, err
	}
	line = line[:len(line)-1]
	if len(line) > 0 && line[len(line)-1] == '\r' {
		line = line[:len(line)-1]
	}
	return line, nil
}

// longLine goes on with a line whose first read ended in err, if only the buffer was too small.
func (p *parser) longLine(start []byte, err error) ([]byte, error) {
	p.long = append(p.long[:0], start...)
	for errors.Is(err, bufio.ErrBufferFull) && len(p.long) <= p.budget {
		var more []byte
		more, err = p.in.ReadSlice('\n')
		p.long = append(p.long, more...)
	}
	return p.long, err
}

func parseNumber(digits []byte, base int) (int64, bool) {
	n, err := strconv.ParseUint(string(digits), base, 63)
	return int64(n), err == nil
}

// parseStatusLine reads a line such as "HTTP/1.1 200 OK", whose parts lie at fixed places.
func parseStatusLine(line []byte) (code uint16, isHTTP10, ok bool) {
	const (
		prefix    = "HTTP/1."
		codeStart = len("HTTP/1.1 ")
		codeEnd   = len("HTTP/1.1 200")
	)
	if len(line) < codeEnd || string(line[:len(prefix)]) != prefix {
		return 0, false, false
	}
	standsAlone := line[codeStart-1] == ' ' && (len(line) == codeEnd || line[codeEnd] == ' ')
	number, isNumber := parseNumber(line[codeStart:codeEnd], 10)
	if !standsAlone || !isNumber || number < http.StatusContinue {
		return 0, false, false
	}
	return uint16(number), line[len(prefix)] == '0', true
}

// readHead reads a status line and its headers.
func (p *parser) readHead(r *Response) error {
	line, err := p.line()
	if err != nil {
		return err
	}
	code, isHTTP10, ok := parseStatusLine(line)
	if !ok {
		return errNotHTTP
	}
	r.Code = code
	r.Redirected = false
	p.length = -1
	p.chunked = false
	p.closing = isHTTP10
	err = p.readHeaders(r)
	if p.keep.Content {
		r.Header = p.fields.take()
	}
	return err
}

func (p *parser) readHeaders(r *Response) error {
	for {
		line, err := p.line()
		if err != nil || len(line) == 0 {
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

func (p *parser) noteHeader(r *Response, name, value []byte) error {
	if p.keep.Content {
		p.fields.add(name, value)
	}
	switch {
	case is(name, "Content-Length"):
		length, ok := parseNumber(value, 10)
		contradicts := p.length >= 0 && p.length != length
		if !ok || contradicts {
			return errBadLength
		}
		p.length = length
	case is(name, "Transfer-Encoding"):
		lastCoding := value[bytes.LastIndexByte(value, ',')+1:]
		p.chunked = is(bytes.TrimSpace(lastCoding), "chunked")
	case is(name, "Connection"):
		p.noteConnection(value)
	case is(name, "Location"):
		r.Redirected = r.Code/100 == 3 && r.Code != http.StatusNotModified
	}
	return nil
}

func (p *parser) noteConnection(options []byte) {
	for option := range bytes.SplitSeq(options, []byte(",")) {
		option = bytes.TrimSpace(option)
		if is(option, "close") {
			p.closing = true
			return
		}
		if is(option, "keep-alive") {
			p.closing = false
		}
	}
}

// readBody counts every byte, and keeps those that MaxBody lets through.
func (p *parser) readBody(r *Response, size int64) error {
	for size > 0 {
		if _, err := p.in.Peek(1); err != nil {
			return err
		}
		ready := min(size, int64(p.in.Buffered()))
		data, _ := p.in.Peek(int(ready)) // it is there
		size -= int64(len(data))
		r.BodySize += uint64(len(data))
		p.glimpse.See(data)
		if p.keep.Content {
			r.Body = append(r.Body, data[:p.roomFor(len(data), r)]...)
		}
		_, _ = p.in.Discard(len(data))
	}
	return nil
}

// roomFor returns how many of n more bytes go into the body of r.
func (p *parser) roomFor(n int, r *Response) int {
	if p.keep.MaxBody < 0 {
		return n
	}
	return int(min(int64(n), p.keep.MaxBody-int64(len(r.Body))))
}

func (p *parser) readChunks(r *Response) error {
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
		if size == 0 {
			return p.skipTrailers()
		}
		if err := p.readChunk(r, size); err != nil {
			return err
		}
	}
}

// readChunk reads the data of a chunk and the end of its line.
func (p *parser) readChunk(r *Response, size int64) error {
	if err := p.readBody(r, size); err != nil {
		return err
	}
	excess, err := p.line()
	if len(excess) > 0 {
		return errBadLength
	}
	return err
}

func (p *parser) skipTrailers() error {
	for {
		line, err := p.line()
		if err != nil || len(line) == 0 {
			return err
		}
	}
}
