package loadgen

import (
	"bytes"
	"html"
	"regexp"
	"strconv"
	"strings"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/loadgen/internal/glimpse"
	"github.com/sigbench/sigbench/loadgen/internal/template"
)

// A target that refuses a valid request often says why. It may also repeat the request, or
// the signature and even the secret that it expected. So the start of its answer is quoted
// without the secrets that we know, and without anything that looks like one that we do not.

const (
	// mostAnswers is more statuses than any sane target gives.
	mostAnswers = 10
	// longestAnswer, in characters, holds the message of an error in JSON or XML.
	longestAnswer = 300

	removed = "<secret>"
)

// A refusal is the start of the answer with which a valid request has failed.
type refusal struct {
	ticket
	start []byte
}

// keepRefusal keeps the first with each status.
func (t *tally) keepRefusal(o *outcome) {
	isRefused := o.kind == valid && !o.success && o.result.Code != 0 && o.body != nil
	if !isRefused || t.refusals[o.result.Code] != nil || len(t.refusals) >= mostAnswers {
		return
	}
	if start := o.body.Start(); len(bytes.TrimSpace(start)) > 0 {
		t.refusals[o.result.Code] = &refusal{ticket: o.ticket, start: bytes.Clone(start)}
	}
}

// quoteRefusals waits until the end, as with many keys it would hold the attack up.
func (r *run) quoteRefusals() map[string]string {
	answers := map[string]string{}
	for code, kept := range r.tally.refusals {
		request := new(template.Filler).Fill(kept.target.Template, &kept.target.View, kept.number)
		answers[statusName(code)] = quote(kept.start, r.Keys, credentialsIn(request))
	}
	return answers
}

func quote(start []byte, keys []*core.Key, credentials []string) string {
	if !isText(start) {
		return "(a body that is compressed, or is no text)"
	}
	redact := func(text string) string {
		for _, key := range keys {
			text = key.Redact(text, removed)
		}
		for _, credential := range credentials {
			text = strings.ReplaceAll(text, credential, removed)
		}
		return text
	}
	text := redact(strings.ToValidUTF8(string(start), "\ufffd"))
	for _, decode := range decoders { // what is decoded is shown only if it has hidden a secret
		decoded := decode(text)
		if redacted := redact(decoded); redacted != decoded {
			text = redacted
		}
	}
	text = maskTokens(text)
	isCut := len(start) == glimpse.Kept
	if isCut { // perhaps in the middle of a secret
		text = lastWord.ReplaceAllString(text, "")
	}
	runes := []rune(table.Printable(strings.Join(strings.Fields(text), " ")))
	if isCut || len(runes) > longestAnswer {
		return string(runes[:min(len(runes), longestAnswer)]) + "…"
	}
	return string(runes)
}

// lastWord is as much of one as a secret is likely to take.
var lastWord = regexp.MustCompile(`\S{0,64}$`)

// isText allows for a legacy code page, and for a character that is cut off.
func isText(start []byte) bool {
	const oneIn = 5
	broken := len(start) - len(bytes.ToValidUTF8(start, nil))
	return broken <= len(start)/oneIn && !bytes.ContainsRune(start, 0)
}

var (
	percentEscape = regexp.MustCompile(`%[[:xdigit:]]{2}`)
	jsonEscape    = regexp.MustCompile(`\\u[[:xdigit:]]{4}|\\["\\/]`)

	decoders = []func(string) string{decodePercents, decodeJSON, html.UnescapeString}
)

func decodePercents(text string) string { return percentEscape.ReplaceAllStringFunc(text, unescaped) }

func decodeJSON(text string) string {
	return jsonEscape.ReplaceAllStringFunc(text, func(escape string) string {
		code, err := strconv.ParseUint(escape[len(`\u`):], 16, 16)
		if err != nil {
			return escape[1:]
		}
		return string(rune(code))
	})
}

var (
	// token matches what may be a signature or a token: hex or base64, perhaps escaped.
	token = regexp.MustCompile(`(?:[\w+/=%-]|\\/){20,}`)
	// byteDump matches a text as S3 spells it out.
	byteDump = regexp.MustCompile(`(?:[[:xdigit:]]{2} ){15,}[[:xdigit:]]{0,2}`)
	// words match what is long only because it is made of them, such as a path or an error's name.
	words = regexp.MustCompile(`^(?:(?:[A-Z]?[a-z]{2,}|[A-Z]{2,}|\d{1,4}|v\d)(?:[_/=-]+|$)|[A-Z]?[a-z]{2,}|/)+$`)
)

func maskTokens(text string) string {
	text = byteDump.ReplaceAllString(text, removed)
	return token.ReplaceAllStringFunc(text, func(candidate string) string {
		if words.MatchString(candidate) {
			return candidate
		}
		return removed
	})
}
