package textfile

import (
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func readAll(r io.Reader) (all []string, err error) {
	lines := NewLines(r, "f")
	for lines.Next() {
		all = append(all, lines.Text())
	}
	return all, lines.Err()
}

func TestEverySavedFormReadsTheSame(t *testing.T) {
	want := []string{"a é", "", "b 😀"}
	for _, enc := range []encoding.Encoding{
		unicode.UTF8,
		unicode.UTF8BOM,
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			for _, last := range []string{"", end} {
				saved, _ := enc.NewEncoder().String(strings.Join(want, end) + last)
				got, err := readAll(iotest.OneByteReader(strings.NewReader(saved)))
				if err != nil || !slices.Equal(got, want) {
					t.Errorf("%v, %q: got %q, %v", enc, end, got, err)
				}
			}
		}
	}
}

func TestALineOverTheLimitIsNamed(t *testing.T) {
	_, err := readAll(strings.NewReader("a\n" + strings.Repeat("x", MaxLine+1)))
	if err == nil || !strings.HasPrefix(err.Error(), "f:2: the line is longer") {
		t.Errorf("got %v", err)
	}
}

func FuzzLines(f *testing.F) {
	f.Add("ab\r\r\r\nc\rd\n\n")
	f.Fuzz(func(t *testing.T, text string) {
		whole, err := readAll(strings.NewReader(text))
		trickled, _ := readAll(iotest.OneByteReader(strings.NewReader(text)))
		keepsAnEnd := strings.ContainsAny(strings.Join(whole, ""), "\r\n")
		if err != nil || !slices.Equal(whole, trickled) || keepsAnEnd {
			t.Errorf("%q reads as %q at once and %q byte by byte (%v)", text, whole, trickled, err)
		}
	})
}
