package loadgen

import (
	"bytes"
	"net/url"
	"slices"
	"strings"

	"github.com/sigbench/sigbench/core"
)

// lostParameters names those that signing took out of the query or the form.
func lostParameters(written, signed *core.Request) []string {
	_, before, _ := bytes.Cut(written.URI, []byte("?"))
	_, after, _ := bytes.Cut(signed.URI, []byte("?"))
	if !bytes.Equal(written.Body, signed.Body) {
		before = slices.Concat(before, []byte("&"), written.Body)
		after = slices.Concat(after, []byte("&"), signed.Body)
	}
	if len(before) == 0 {
		return nil
	}
	left := countParameters(after)
	var names []string
	for p, count := range countParameters(before) {
		if left[p] < count {
			names = append(names, p.name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

type parameter struct{ name, value string }

func countParameters(form []byte) map[parameter]int {
	counts := map[parameter]int{}
	for pair := range strings.SplitSeq(string(form), "&") {
		if pair != "" {
			name, value, _ := strings.Cut(pair, "=")
			p := parameter{name: unescaped(name), value: unescaped(value)}
			counts[p]++
		}
	}
	return counts
}

// unescaped leaves a broken escape as it is, like a scheme that does not read it.
func unescaped(text string) string {
	if plain, err := url.QueryUnescape(text); err == nil {
		return plain
	}
	return text
}
