package loadgen

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/sigbench/sigbench/loadgen/internal/dial"
)

var (
	// net/http quotes the URL, whose query may hold credentials.
	quotedURL = regexp.MustCompile(`^\w+ "(?:[^"\\]|\\.)*": `)
	anyQuery  = regexp.MustCompile(`\?[^\s"]*=[^\s"]*`)
	localPort = regexp.MustCompile(`\S+:\d+->`)
)

// withoutParticulars takes out of an error's message what is secret, or differs from request to request.
func withoutParticulars(message string) string {
	message = quotedURL.ReplaceAllString(message, "")
	message = anyQuery.ReplaceAllString(message, "")
	return localPort.ReplaceAllString(message, "")
}

// isTimeout goes by the words, which are all that a result file has.
func isTimeout(message string) bool {
	message = strings.ToLower(message)
	return strings.Contains(message, "timeout") || strings.Contains(message, "deadline exceeded")
}

// These keep the list of errors to what fits on a screen, whatever a target answers.
const (
	mostErrors   = 20
	longestError = 200 // bytes
)

// countError keeps the list short, but never loses the errors that show the
// generator to be at fault.
func countError(counts map[string]uint64, message string, n uint64) {
	message = cmp.Or(message, "failed without a message")
	message = message[:min(len(message), longestError)]
	message = strings.ToValidUTF8(message, "")
	if _, known := counts[message]; !known && len(counts) >= mostErrors {
		message = cmp.Or(dial.Exhausted(message), "other errors")
	}
	counts[message] += n
}
