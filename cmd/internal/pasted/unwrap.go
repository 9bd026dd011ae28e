package pasted

import (
	"regexp"
	"strconv"
	"strings"
)

// unwrap takes off what a tool or a chat has put around a request's lines.
func unwrap(text string) string {
	switch {
	case wireLine.MatchString(text):
		return fromWireLog(text)
	case escapedRequest.MatchString(text) && !requestLine.MatchString(text):
		return fromStrings(text)
	}
	text = fence.ReplaceAllString(text, "")
	if m := markedRequest.FindStringSubmatch(text); m != nil {
		return withoutMargin(text, m[1])
	}
	return text
}

var (
	// fence matches the lines around a block of code in Markdown.
	fence = regexp.MustCompile("(?m)^```\\w*[ \t]*(?:\r?\n|$)")
	// markedRequest captures a margin: an indent, or the > of curl -v and of a quotation.
	markedRequest = regexp.MustCompile(`(?m)^([ \t]*> ?|[ \t]+)` + methodAndTarget + ` +` + version)
)

func withoutMargin(text, margin string) string {
	isCurl := strings.Contains(margin, ">")
	var out strings.Builder
	for line := range strings.Lines(text) {
		inner, hasMargin := strings.CutPrefix(line, margin)
		switch {
		case hasMargin:
			out.WriteString(inner)
		case strings.TrimSpace(line) == strings.TrimSpace(margin): // a blank line, which an editor has trimmed
			out.WriteString("\n")
		case !isCurl:
			out.WriteString(line)
		}
	}
	return out.String()
}

var (
	// wireLine captures what Apache HttpClient's wire log says was sent.
	wireLine    = regexp.MustCompile(`(?m) >> "(.*)"\r?$`)
	wireEscape  = regexp.MustCompile(`\[(\\r|\\n|0x[[:xdigit:]]{1,2})\]`)
	wireLineEnd = map[string]string{`[\r]`: "\r", `[\n]`: "\n"}
)

func fromWireLog(text string) string {
	var sent strings.Builder
	for _, m := range wireLine.FindAllStringSubmatch(text, -1) {
		sent.WriteString(m[1])
	}
	return wireEscape.ReplaceAllStringFunc(sent.String(), func(escape string) string {
		code, err := strconv.ParseUint(strings.Trim(escape, "[]"), 0, 8)
		if err != nil {
			return wireLineEnd[escape]
		}
		return string([]byte{byte(code)})
	})
}

var (
	// escapedRequest matches a request line in a string of Python, Ruby, Go or JSON.
	escapedRequest = regexp.MustCompile(methodAndTarget + ` +` + version + `(?:\\r)?\\n`)
	// sentString captures what Python's http.client or Ruby's Net::HTTP says was sent.
	sentString = regexp.MustCompile(`(?m)^(?:send: b|<- )['"](.*)['"]\r?$`)
)

func fromStrings(text string) string {
	var sent strings.Builder
	for _, m := range sentString.FindAllStringSubmatch(text, -1) {
		sent.WriteString(unescaped(m[1], 0))
	}
	if sent.Len() > 0 {
		return sent.String()
	}
	for line := range strings.Lines(text) {
		if start := escapedRequest.FindStringIndex(line); start != nil {
			line = strings.TrimRight(line, "\r\n")
			sent.WriteString(unescaped(line[start[0]:], lastQuoteIn(line[:start[0]])) + "\n")
		}
	}
	return sent.String()
}

// lastQuoteIn returns the mark that opens the string in which a text ends, or 0 if there is none.
func lastQuoteIn(text string) byte {
	place := strings.LastIndexAny(text, `"'`)
	if place < 0 {
		return 0
	}
	return text[place]
}

// unescaped reads the inside of a string, up to the closing mark if one is given.
func unescaped(text string, closing byte) string {
	var out []byte
	for text != "" && text[0] != closing {
		if len(text) > 1 && text[0] == '\\' && strings.IndexByte(`"'/#`, text[1]) >= 0 {
			out = append(out, text[1])
			text = text[2:]
			continue
		}
		value, isRune, rest, err := strconv.UnquoteChar(text, 0)
		switch {
		case err != nil: // an unknown escape stays as it is
			out = append(out, text[0])
			rest = text[1:]
		case isRune:
			out = append(out, string(value)...)
		default:
			out = append(out, byte(value))
		}
		text = rest
	}
	return string(out)
}
