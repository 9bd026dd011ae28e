// Package curl writes a request as a curl command for a POSIX shell.
//
// A signature covers bytes, so the command must keep curl from tidying the path, from
// adding a Content-Type, and from leaving a port out of the Host header.
package curl

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sigbench/sigbench/internal/table"
)

// A Command is a request, and what else there is to know to send it.
type Command struct {
	Request *http.Request
	Body    []byte
	// BodyFile, if set, holds the body. It is named if the body does not suit a command line.
	BodyFile string
	// Without are the headers that curl must not add, unless the request has them.
	Without []string
}

// longestArgument is half of what Linux allows.
const longestArgument = 64 << 10

// String has a line for each header.
func (c Command) String() string {
	lines := []string{strings.Join(c.start(), " ")}
	for _, header := range c.headers() {
		lines = append(lines, "-H "+quoted(header))
	}
	var pipe string
	switch text := string(c.Body); {
	case text == "":
	case isReadable(text) && len(text) <= longestArgument:
		lines = append(lines, "--data-raw "+quoted(text))
	case c.BodyFile != "":
		lines = append(lines, "--data-binary "+quoted("@"+c.BodyFile))
	default:
		pipe = printing(text) + " | "
		lines = append(lines, "--data-binary @-")
	}
	return pipe + strings.Join(lines, " \\\n  ")
}

func (c Command) start() []string {
	r := c.Request
	words := []string{"curl"}
	switch {
	case r.Method == http.MethodHead && len(c.Body) == 0:
		words = append(words, "--head")
	case r.Method != http.MethodGet || len(c.Body) > 0:
		words = append(words, "-X", Word(r.Method))
	}
	address := r.URL.Scheme + ":" + (&url.URL{Host: r.URL.Host}).String() + r.URL.RequestURI()
	if strings.Contains(r.URL.Path, "/.") {
		words = append(words, "--path-as-is")
	}
	if strings.ContainsAny(address, "[]{}") {
		words = append(words, "--globoff")
	}
	return append(words, Word(address))
}

// plainHost matches one that curl puts into the Host header as it is.
var plainHost = regexp.MustCompile(`^(?:[a-z][a-z0-9.-]*[a-z0-9]|127\.0\.0\.1)(?::[1-9]\d*)?$`)

func (c Command) headers() (all []string) {
	r := c.Request
	hasUsualPort := r.URL.Port() == "80" || r.URL.Port() == "443"
	if r.Host != r.URL.Host || hasUsualPort || !plainHost.MatchString(r.Host) {
		all = append(all, "Host: "+r.Host)
	}
	without := slices.Clone(c.Without)
	if len(c.Body) > 0 {
		without = append(without, "Content-Type")
	}
	for _, name := range slices.Sorted(maps.Keys(r.Header)) {
		without = slices.DeleteFunc(without, func(other string) bool { return strings.EqualFold(other, name) })
		for _, value := range r.Header[name] {
			if value == "" {
				all = append(all, name+";") // with a colon, curl would leave it out
			} else {
				all = append(all, name+": "+value)
			}
		}
	}
	for _, name := range without {
		all = append(all, name+":")
	}
	return all
}

var plainWord = regexp.MustCompile(`^[\w./:=+,@-]+$`)

// Word returns a text as one word of the shell, in quotes if it needs them.
func Word(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// quoted is Word for a text that may not be fit to show.
func quoted(text string) string {
	if isReadable(text) {
		return Word(text)
	}
	return `"$(` + printing(text) + `)"`
}

// isReadable reports whether a text survives being shown on a terminal, and pasted from there.
func isReadable(text string) bool {
	lines := strings.ReplaceAll(text, "\n", "")
	return utf8.ValidString(text) && table.Printable(lines) == lines
}

// printing returns a command that prints any bytes.
func printing(text string) string {
	var format strings.Builder
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' || strings.IndexByte(`%\'-`, c) >= 0 {
			fmt.Fprintf(&format, `\%03o`, c)
		} else {
			format.WriteByte(c)
		}
	}
	return "printf '" + format.String() + "'"
}
