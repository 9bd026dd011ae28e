package form

import (
	"maps"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/sigbench/sigbench/core/internal/isa"
)

func FuzzForm(f *testing.F) {
	f.Add("b=2&a=%41+b&&b=1&longer+name%00=&c")
	f.Add(strings.Repeat("prefix_prefix2=1&prefix_prefix=0123456789%2", 9))
	f.Fuzz(func(t *testing.T, text string) {
		var fm Form
		if !fm.Parse([]byte(text), nil, 1000) {
			t.Skip()
		}
		fm.Sort()
		var got, want []string
		whole := true
		for _, p := range fm.params {
			name, nameOK := AppendDecoded(nil, fm.Name(p))
			value, valueOK := AppendDecoded(nil, fm.Value(p))
			got = append(got, string(name), string(value))
			whole = whole && nameOK && valueOK
		}
		values, err := url.ParseQuery(strings.ReplaceAll(text, ";", "%3B"))
		for _, name := range slices.Sorted(maps.Keys(values)) {
			for _, value := range values[name] {
				want = append(want, name, value)
			}
		}
		if whole != (err == nil) || whole && !slices.Equal(got, want) {
			t.Errorf("%q: got %q, %v; want %q, %v", text, got, whole, want, err)
		}
	})
}

func TestFormDecoding(t *testing.T) {
	for _, set := range slices.Backward(isa.Available) {
		isa.Use(set)
		t.Run(set.String(), checkFormDecodingAtEveryOffset)
	}
}

// An escape, whole or broken, at every offset of the vector decoder's blocks.
func checkFormDecodingAtEveryOffset(t *testing.T) {
	for _, escape := range []string{
		"%aF", "%0g", "%G0", "%%41", "%2b+%25", "%", "%4", "%\xb1\xb1", "%:0", "%@0", "%`0", "%/0",
	} {
		for before := range 135 {
			for after := range 36 {
				text := strings.Repeat("q", before) + escape + strings.Repeat("\xff", after)
				want, err := url.QueryUnescape(text)
				got, ok := AppendDecoded([]byte("x"), []byte(text))
				if ok != (err == nil) || ok && string(got) != "x"+want {
					t.Fatalf("%q: got %q, %v", text, got, ok)
				}
			}
		}
	}
}
