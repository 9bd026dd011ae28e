package form

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/sigbench/sigbench/core/internal/isa"
	"github.com/sigbench/sigbench/core/internal/seeded"
)

// formText has separators, signs and escapes at all distances from the edges of blocks and of the text.
var formText = rapid.Custom(func(t *rapid.T) string {
	var text strings.Builder
	for range rapid.IntRange(0, 30).Draw(t, "pieces") {
		run := rapid.SampledFrom([]int{0, 0, 0, 1, 3, 7, 8, 30, 31, 32, 33, 62, 63, 64, 200}).Draw(t, "run")
		text.WriteString(strings.Repeat("q", run))
		text.WriteString(rapid.SampledFrom([]string{"&", "&", "=", "=", "%41", "+", "%", "s", "\xff"}).Draw(t, "mark"))
	}
	return text.String()
})

func TestParametersAreWhereStringsCutFindsThem(t *testing.T) {
	for _, set := range slices.Backward(isa.Available) {
		isa.Use(set)
		var f Form // which keeps its memory from text to text
		t.Run(set.String(), func(t *testing.T) {
			seeded.Check(t, 3000, func(t *rapid.T) {
				checkParse(t, &f, formText.Draw(t, "query"), formText.Draw(t, "body"))
			})
		})
	}
}

func checkParse(t *rapid.T, f *Form, query, body string) {
	var pairs []string
	for _, text := range []string{query, body} {
		if text != "" {
			pairs = append(pairs, strings.Split(text, "&")...)
		}
	}
	if len(pairs) > 0 && f.Parse([]byte(query), []byte(body), len(pairs)-1) {
		t.Fatalf("%d pairs pass a lower limit", len(pairs))
	}
	withinLimit := f.Parse([]byte(query), []byte(body), len(pairs))
	pairs = slices.DeleteFunc(pairs, func(pair string) bool { return pair == "" })
	if !withinLimit || len(f.params) != len(pairs) {
		t.Fatalf("got %d of %d pairs, %v", len(f.params), len(pairs), withinLimit)
	}
	for i, p := range f.params {
		name, value, hasEquals := strings.Cut(pairs[i], "=")
		isCutAlike := string(f.Name(p)) == name && string(f.Value(p)) == value && p.HasEquals() == hasEquals
		hidesEscape := strings.ContainsAny(pairs[i], "%+") && !p.Escaped()
		if !isCutAlike || hidesEscape || p.lead != decodedLead([]byte(name)) {
			t.Fatalf("%q is listed as %+v", pairs[i], p)
		}
	}
}
