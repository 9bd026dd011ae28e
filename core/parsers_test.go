package core

import (
	"bytes"
	"encoding/hex"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sigbench/sigbench/core/internal/isa"
)

func FuzzDate(f *testing.F) {
	for _, s := range []string{
		"Sun, 20 Dec 2026 03:36:21 GMT", "tue, 29 FEB 2000 3:36:21 UTC", "Sun, 1 Jan 0000 00:00:00 +2460",
		"Sunday, 20-Dec-69 03:36:21 GMT", "Sun Dec  2 03:36:21 2026", "2100-02-29T03:36:21.5-05:30", "2026-12-31t23:59:59z",
	} {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, text string) {
		want, err := time.Parse(time.RFC3339, strings.ToUpper(text))
		for _, layout := range []string{
			"Mon, 2 Jan 2006 15:04:05 GMT", "Mon, 2 Jan 2006 15:04:05 UTC", "Mon, 2 Jan 2006 15:04:05 -0700",
			"Monday, 02-Jan-06 15:04:05 GMT", time.ANSIC,
		} {
			if err != nil {
				want, err = time.Parse(layout, text)
			}
		}
		if got, ok := parseDate([]byte(text)); ok != (err == nil) || ok && got != want.Unix() {
			t.Errorf("%q: got %d, %v; want %d, %v", text, got, ok, want.Unix(), err)
		}
	})
}

func TestDatesRoundTrip(t *testing.T) {
	for unix := int64(0); unix < 253402300800; unix += 86400*11 + 3607 {
		text := appendDate(nil, unix)
		back, ok := parseDate(text)
		if want := time.Unix(unix, 0).UTC().Format(http.TimeFormat); string(text) != want || !ok || back != unix {
			t.Fatalf("%d: wrote %q, want %q; read back %d", unix, text, want, back)
		}
	}
}

func FuzzForm(f *testing.F) {
	f.Add("b=2&a=%41+b&&b=1&longer+name%00=&c")
	f.Add(strings.Repeat("prefix_prefix2=1&prefix_prefix=0123456789%2", 9))
	f.Fuzz(func(t *testing.T, text string) {
		var fm form
		if !fm.parse([]byte(text), nil, 1000) {
			t.Skip()
		}
		fm.sort()
		var got, want []string
		whole := true
		for _, p := range fm.params {
			name, nameOK := appendFormDecoded(nil, fm.name(p))
			value, valueOK := appendFormDecoded(nil, fm.value(p))
			got, whole = append(got, string(name), string(value)), whole && nameOK && valueOK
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
	for _, escape := range []string{"%aF", "%0g", "%G0", "%%41", "%2b+%25", "%", "%4", "%\xb1\xb1", "%:0", "%@0", "%`0", "%/0"} {
		for before := range 135 {
			for after := range 36 {
				text := strings.Repeat("q", before) + escape + strings.Repeat("\xff", after)
				want, err := url.QueryUnescape(text)
				if got, ok := appendFormDecoded([]byte("x"), []byte(text)); ok != (err == nil) || ok && string(got) != "x"+want {
					t.Fatalf("%q: got %q, %v", text, got, ok)
				}
			}
		}
	}
}

func FuzzHex(f *testing.F) {
	for c := range 256 {
		f.Add(append([]byte("09afAF0"), byte(c)))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		text = text[:len(text)&^7]
		got := make([]byte, len(text)/2)
		want, err := hex.DecodeString(string(text))
		if ok := decodeHex(got, text); ok != (err == nil) || ok && !bytes.Equal(got, want) {
			t.Errorf("decoding %q: got %x, %v", text, got, ok)
		}
		if got := appendHex(nil, text); string(got) != hex.EncodeToString(text) {
			t.Errorf("encoding %x: got %s", text, got)
		}
	})
}

// The vendor gives the body's MD5 and not the body, so the test starts there.
func TestSuprSendVendorExample(t *testing.T) {
	j := job{jobState: jobState{
		rules: &suprsend, key: NewKey("k", "jdksjdks"), docForm: true,
		method: []byte("POST"), path: []byte("/event/"), body: []byte("?"),
	}}
	j.headers[hContentType].value = []byte("application/json")
	j.headers[hDate].value = []byte("Thu, 04 Oct 2021 08:49:58 GMT")
	decodeHex(j.bodySum[:16], []byte("6dd84af19da9cbc04a46de33cf50ea61"))
	decodeHex(j.sig[:], []byte("e295edac8a67f6eea4ddd53567e70d9ddb38ee365dd6649b91ad83322664b1f3"))
	if j.rules.message(&j) != nil || !j.messageMatches() {
		t.Errorf("got %x for %q", j.sum, j.msg)
	}
}
