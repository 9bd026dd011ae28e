package pasted

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// nextMessage matches the start of a request or of an answer.
var nextMessage = regexp.MustCompile(`(?:\b` + methodAndTarget + ` +` + version + lineEnd + `|` + version + ` \d{3}\b)`)

// readBody takes it from the start of a text, and returns what follows it.
func (r *Request) readBody(text string) (rest string, err error) {
	coding, _ := r.header("Transfer-Encoding")
	if strings.EqualFold(coding, "chunked") {
		return r.readChunks(text)
	}
	stated, hasLength := r.header("Content-Length")
	if !hasLength {
		return r.readUnmeasured(text), nil
	}
	length, err := strconv.ParseUint(stated, 10, 31)
	if err != nil {
		return "", errors.New("its Content-Length is no number")
	}
	return r.readMeasured(text, int(length))
}

// endsMessage reports whether nothing but blanks comes before the next message, if there is one.
func endsMessage(rest string) bool {
	rest = strings.TrimLeft(rest, " \t\r\n\x1a")
	line, _ := cutLine(rest)
	return rest == "" || nextMessage.MatchString(line)
}

// readMeasured tries the text as it is, and then with each kind of line end.
func (r *Request) readMeasured(text string, length int) (rest string, err error) {
	if len(text) >= length && endsMessage(text[length:]) {
		r.Body = []byte(text[:length])
		return text[length:], nil
	}
	for _, ending := range []struct{ name, text string }{{"LF", "\n"}, {"CR LF", "\r\n"}} {
		body, rest := withLineEnds(text, ending.text, length)
		if len(body) == length && endsMessage(rest) {
			r.Body = []byte(body)
			r.Notes = append(r.Notes, "its body fits Content-Length only with "+ending.name+" for line ends")
			return rest, nil
		}
	}
	var shown Request
	shown.readUnmeasured(text)
	return "", fmt.Errorf("its Content-Length is %d, but %d bytes follow the headers; "+
		"if the body was left out or reformatted, give it with --body FILE", length, len(shown.Body))
}

// withLineEnds converts the start of a text until that has the length, or more.
func withLineEnds(text, ending string, length int) (converted, rest string) {
	var out strings.Builder
	for out.Len() < length {
		line, after := cutLine(text)
		if missing := length - out.Len(); len(line) >= missing {
			return out.String() + line[:missing], text[missing:]
		}
		out.WriteString(line + ending)
		if after == "" { // the last line end may have been lost
			return out.String(), ""
		}
		text = after
	}
	return out.String(), text
}

// readUnmeasured takes all up to the next message, but the line ends that a paste adds.
func (r *Request) readUnmeasured(text string) (rest string) {
	if next := nextMessage.FindStringIndex(text); next != nil {
		lineStart := strings.LastIndexAny(text[:next[0]], "\r\n") + 1
		text, rest = text[:lineStart], text[lineStart:]
	}
	if strings.TrimSpace(text) != "" {
		r.Body = []byte(strings.TrimRight(text, "\r\n"))
		r.Notes = append(r.Notes, "it has no Content-Length, so its body is taken to end without a line break")
	}
	return rest
}

var chunkSize = regexp.MustCompile(`^([[:xdigit:]]{1,7})(?:;.*)?$`)

func (r *Request) readChunks(text string) (rest string, err error) {
	if first, _ := cutLine(text); !chunkSize.MatchString(first) { // a proxy has joined them
		return r.readUnmeasured(text), nil
	}
	errChunks := errors.New("its chunks are not of the sizes that they state; give the body with --body FILE")
	for {
		line, after := cutLine(text)
		m := chunkSize.FindStringSubmatch(line)
		if m == nil {
			return "", errChunks
		}
		size, _ := strconv.ParseInt(m[1], 16, 0) // seven digits fit
		if size == 0 {
			return after, nil
		}
		if int(size) > len(after) {
			return "", errChunks
		}
		r.Body = append(r.Body, after[:size]...)
		var excess string
		if excess, text = cutLine(after[size:]); excess != "" {
			return "", errChunks
		}
	}
}
