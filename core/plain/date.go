package plain

import (
	"strings"
	"time"

	"github.com/sigbench/sigbench/core"
)

// The zones are spelled out: given the MST of time.RFC1123, time.Parse would
// take any abbreviation for UTC.
var dateLayouts = []string{
	"Mon, 2 Jan 2006 15:04:05 GMT",
	"Mon, 2 Jan 2006 15:04:05 UTC",
	"Mon, 2 Jan 2006 15:04:05 -0700",
	"Monday, 02-Jan-06 15:04:05 GMT",
	time.ANSIC,
}

func (r *Request) date() (time.Time, error) {
	text, err := r.onlyHeader("Date", core.MissingTimestamp, core.MalformedTimestamp)
	if err != nil {
		return time.Time{}, err
	}
	for _, layout := range dateLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t, nil
		}
	}
	if t, err := time.Parse(time.RFC3339, strings.ToUpper(text)); err == nil {
		return t, nil
	}
	return time.Time{}, refuse(core.MalformedTimestamp,
		"the date header is not an HTTP or RFC 3339 date in GMT, UTC or a numeric zone")
}

// keyInTime finds the key of a request that was sent within the window.
func (v *Verifier) keyInTime(r *Request, id string) (Key, error) {
	sent, err := r.date()
	if err != nil {
		return Key{}, err
	}
	key, err := v.key(id)
	if err != nil {
		return Key{}, err
	}
	age := now(v.Now).Unix() - sent.Unix()
	switch {
	case age > v.window():
		return Key{}, refuse(core.StaleTimestamp, "the date is too far in the past")
	case -age > v.window():
		return Key{}, refuse(core.FutureTimestamp, "the date is too far in the future")
	}
	return key, nil
}
