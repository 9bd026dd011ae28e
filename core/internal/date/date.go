// Package date reads and writes the dates of HTTP without allocating.
//
// Clients send five forms, and nearly all send one: IMF-fixdate, whose every
// field has a fixed place. So [Parse] first checks those places, and scans
// piece by piece only if that fails.
package date

import (
	"strconv"
	"time"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// Append writes IMF-fixdate. Years outside 0 to 9999 do not fit the form.
func Append(dst []byte, unix int64) []byte {
	t := time.Unix(unix, 0).UTC()
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	dst = append(dst, weekdays[t.Weekday()][:shortName]...)
	dst = append(dst, ", "...)
	dst = appendTwoDigits(dst, day)
	dst = append(dst, ' ')
	dst = append(dst, months[month-1]...)
	dst = append(dst, ' ')
	dst = appendTwoDigits(dst, year/100)
	dst = appendTwoDigits(dst, year%100)
	dst = append(dst, ' ')
	dst = appendTwoDigits(dst, hour)
	dst = append(dst, ':')
	dst = appendTwoDigits(dst, minute)
	dst = append(dst, ':')
	dst = appendTwoDigits(dst, second)
	return append(dst, " GMT"...)
}

// A Writer remembers the last date, as a busy signer writes each one many times.
// The zero value is ready for use.
type Writer struct {
	unix int64
	text [len("Sun, 20 Dec 2026 03:36:21 GMT")]byte

	second int64
	digits []byte // of second
}

// AppendUnix appends a second in decimal.
func (w *Writer) AppendUnix(dst []byte, second int64) []byte {
	if w.digits == nil || second != w.second {
		w.digits = strconv.AppendInt(w.digits[:0], second, 10)
		w.second = second
	}
	return append(dst, w.digits...)
}

// Append is the function of that name.
func (w *Writer) Append(dst []byte, unix int64) []byte {
	if isNew := w.text[0] == 0; isNew || unix != w.unix {
		copy(w.text[:], Append(w.text[:0], unix))
		w.unix = unix
	}
	return append(dst, w.text[:]...)
}

func appendTwoDigits(dst []byte, n int) []byte { return append(dst, '0'+byte(n/10), '0'+byte(n%10)) }

const (
	shortName     = len("Sun")
	secondsPerDay = 24 * 60 * 60
)

var (
	weekdays = [...]string{"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"}
	months   = [...]string{"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"}
)

// Parse reads IMF-fixdate, RFC 1123 with UTC or a numeric zone, RFC 850,
// asctime and RFC 3339. It accepts what time.Parse accepts for those layouts,
// but does not allocate when it fails.
func Parse(text []byte) (unix int64, ok bool) {
	if unix, ok := parseFixdate(text); ok {
		return unix, true
	}
	s := scanner{rest: text}
	switch {
	case len(text) <= shortName:
		return 0, false
	case ascii.IsDigit(text[0]):
		s.rfc3339()
	case text[shortName] == ',':
		s.rfc1123()
	case text[shortName] == ' ':
		s.asctime()
	default:
		s.rfc850()
	}
	return s.unix()
}

// parseFixdate is the short cut for what nearly every client sends.
func parseFixdate(text []byte) (unix int64, ok bool) {
	if len(text) != len("Sun, 20 Dec 2026 03:36:21 GMT") {
		return 0, false
	}
	t := (*[29]byte)(text)
	switch string(t[:4]) {
	case "Sun,", "Mon,", "Tue,", "Wed,", "Thu,", "Fri,", "Sat,":
	default:
		return 0, false
	}
	hasSpaces := t[4] == ' ' && t[7] == ' ' && t[11] == ' ' && t[16] == ' '
	if !hasSpaces || t[19] != ':' || t[22] != ':' || string(t[25:]) != " GMT" {
		return 0, false
	}
	month := monthBySum[(t[9]+t[10])%32]
	if name := months[month]; t[8] != name[0] || t[9] != name[1] || t[10] != name[2] {
		return 0, false
	}
	var highestDigit byte
	twoDigitsAt := func(i int) int {
		tens, ones := t[i]-'0', t[i+1]-'0'
		highestDigit = max(highestDigit, tens, ones)
		return int(tens)*10 + int(ones)
	}
	year := twoDigitsAt(12)*100 + twoDigitsAt(14)
	days, isDay := daysSince1970(year, int(month)+1, twoDigitsAt(5))
	seconds, isTime := secondsSinceMidnight(twoDigitsAt(17), twoDigitsAt(20), twoDigitsAt(23))
	return days*secondsPerDay + int64(seconds), isDay && isTime && highestDigit <= 9
}

// monthBySum finds a month by its last two letters, whose sums all differ.
var monthBySum = func() (t [32]uint8) {
	for i, name := range months {
		t[(name[1]+name[2])%32] = uint8(i)
	}
	return t
}()

func secondsSinceMidnight(hour, minute, second int) (seconds int, ok bool) {
	return hour*3600 + minute*60 + second, hour < 24 && minute < 60 && second < 60
}

func daysSince1970(year, month, day int) (days int64, ok bool) {
	if month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	// Counting years from March puts the leap day last. One cycle of the calendar
	// is added to keep January of year 0 positive.
	const (
		cycle = 400
		epoch = 865566 // what the sum below gives for 1 January 1970
	)
	years := uint(year + cycle)
	if month <= 2 {
		years--
	}
	sinceMarch := uint(month+9) % 12
	inYears := years*365 + years/4 - years/100 + years/cycle
	inMonths := (153*sinceMarch + 2) / 5 // every five months have 153 days
	return int64(inYears+inMonths) + int64(day) - epoch, day <= daysIn(year, month)
}

func daysIn(year, month int) int {
	switch {
	case month != 2:
		return 30 + (month+month/8)%2 // odd months are long until July, and then even ones
	case year%4 == 0 && (year%100 != 0 || year%400 == 0):
		return 29
	}
	return 28
}
