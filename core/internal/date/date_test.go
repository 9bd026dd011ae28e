package date

import (
	"net/http"
	"strings"
	"testing"
	"time"
)

func FuzzDate(f *testing.F) {
	for _, s := range []string{
		"Sun, 20 Dec 2026 03:36:21 GMT", "tue, 29 FEB 2000 3:36:21 UTC", "Sun, 1 Jan 0000 00:00:00 +2460",
		"Sunday, 20-Dec-69 03:36:21 GMT", "Sun Dec  2 03:36:21 2026",
		"2100-02-29T03:36:21.5-05:30", "2026-12-31t23:59:59z",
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
		if got, ok := Parse([]byte(text)); ok != (err == nil) || ok && got != want.Unix() {
			t.Errorf("%q: got %d, %v; want %d, %v", text, got, ok, want.Unix(), err)
		}
	})
}

func TestDatesRoundTrip(t *testing.T) {
	var w Writer
	for unix := int64(0); unix < 253402300800; unix += 86400*11 + 3607 {
		text := w.Append(nil, unix)
		if again := w.Append(nil, unix); string(again) != string(text) {
			t.Fatalf("%d: wrote %q and then %q", unix, text, again)
		}
		back, ok := Parse(text)
		if want := time.Unix(unix, 0).UTC().Format(http.TimeFormat); string(text) != want || !ok || back != unix {
			t.Fatalf("%d: wrote %q, want %q; read back %d", unix, text, want, back)
		}
	}
}
