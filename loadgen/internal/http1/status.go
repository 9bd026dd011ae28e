package http1

import (
	"bufio"
	"bytes"
	"net/http"
	"strconv"
	"strings"
)

// IsFinal tells an answer's status from an interim one, such as 100 Continue.
func IsFinal(code uint16) bool { return code >= http.StatusOK || code == http.StatusSwitchingProtocols }

// StatusOf returns the last status in the start of an answer, up to the first final one.
// The answer may be cut off or malformed. If it has no status at all, the result is not final.
func StatusOf(answer []byte) uint16 {
	var r Response
	p := parser{in: bufio.NewReader(bytes.NewReader(answer))}
	_, _ = p.read(&r, true) // what was read before an error counts
	return r.Code
}

// statusLines spare a failing attack an allocation for each answer.
var statusLines = func() (lines [600]string) {
	for code := range lines {
		lines[code] = strings.TrimSpace(strconv.Itoa(code) + " " + http.StatusText(code))
	}
	return lines
}()

// StatusLine returns a text such as "404 Not Found".
func StatusLine(code int) string {
	if code < len(statusLines) {
		return statusLines[code]
	}
	return strconv.Itoa(code)
}
