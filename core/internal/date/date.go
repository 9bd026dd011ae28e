package date

import (
	"time"

	"github.com/sigbench/sigbench/core/internal/ascii"
)

// Append writes IMF-fixdate. Years outside 0 to 9999 do not fit the form.
func Append(dst []byte, unix int64) []byte {
	t := time.Unix(unix, 0).UTC()
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	two := func(dst []byte, n int) []byte { return append(dst, '0'+byte(n/10), '0'+byte(n%10)) }
	dst = append(append(dst, weekdays[t.Weekday()][:3]...), ", "...)
	dst = append(two(dst, day), ' ')
	dst = append(append(dst, months[month-1]...), ' ')
	dst = append(two(two(dst, year/100), year%100), ' ')
	dst = append(two(dst, hour), ':')
	dst = append(two(dst, minute), ':')
	return append(two(dst, second), " GMT"...)
}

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
	s := dateScanner{rest: text}
	switch {
	case len(text) < 4:
		return 0, false
	case text[0]-'0' < 10:
		s.rfc3339()
	case text[3] == ',':
		s.rfc1123()
	case text[3] == ' ':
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
	ok = t[4] == ' ' && t[7] == ' ' && t[11] == ' ' && t[16] == ' ' && t[19] == ':' && t[22] == ':' && string(t[25:]) == " GMT"
	var highest byte
	two := func(i int) int {
		tens, ones := t[i]-'0', t[i+1]-'0'
		highest = max(highest, tens, ones)
		return int(tens)*10 + int(ones)
	}
	month := monthBySum[(t[9]+t[10])%32]
	days, exists := daysSince1970(two(12)*100+two(14), int(month)+1, two(5))
	hour, minute, second := two(17), two(20), two(23)
	name := months[month]
	ok = ok && exists && t[8] == name[0] && t[9] == name[1] && t[10] == name[2]
	return days*86400 + int64(hour*3600+minute*60+second), ok && highest < 10 && hour < 24 && minute < 60 && second < 60
}

// monthBySum finds a month by its last two letters, whose sums all differ.
var monthBySum = func() (t [32]uint8) {
	for i, name := range months {
		t[(name[1]+name[2])%32] = uint8(i)
	}
	return t
}()

// A dateScanner consumes a date piece by piece and remembers any failure.
type dateScanner struct {
	rest                      []byte
	failed                    bool
	year, month, day, seconds int // seconds since midnight UTC
}

func (s *dateScanner) rfc1123() {
	s.weekday(3)
	s.expect(',')
	s.spaces()
	s.day = s.number(1, 2)
	s.spaces()
	s.monthName()
	s.spaces()
	s.year = s.number(4, 4)
	s.spaces()
	s.clock()
	s.spaces()
	if string(s.rest) == "GMT" || string(s.rest) == "UTC" {
		s.rest = nil
	} else {
		s.offset(false)
	}
}

func (s *dateScanner) rfc850() {
	s.weekday(len("Wednesday"))
	s.expect(',')
	s.spaces()
	s.day = s.number(2, 2)
	s.expect('-')
	s.monthName()
	s.expect('-')
	if s.year = 1900 + s.number(2, 2); s.year < 1969 {
		s.year += 100
	}
	s.spaces()
	s.clock()
	s.spaces()
	s.failed = s.failed || string(s.rest) != "GMT"
	s.rest = nil
}

func (s *dateScanner) asctime() {
	s.weekday(3)
	s.spaces()
	s.monthName()
	s.spaces()
	s.day = s.number(1, 2)
	s.spaces()
	s.clock()
	s.spaces()
	s.year = s.number(4, 4)
}

func (s *dateScanner) rfc3339() {
	s.year = s.number(4, 4)
	s.expect('-')
	s.month = s.number(2, 2)
	s.expect('-')
	s.day = s.number(2, 2)
	if !s.accept('t') {
		s.expect('T')
	}
	s.clock()
	if !s.accept('Z') && !s.accept('z') {
		s.offset(true)
	}
}

func (s *dateScanner) accept(c byte) bool {
	if len(s.rest) == 0 || s.rest[0] != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *dateScanner) expect(c byte) {
	if !s.accept(c) {
		s.failed = true
	}
}

func (s *dateScanner) spaces() {
	for s.expect(' '); len(s.rest) > 0 && s.rest[0] == ' '; {
		s.rest = s.rest[1:]
	}
}

func (s *dateScanner) number(fewest, most int) (n int) {
	i := 0
	for ; i < most && i < len(s.rest) && s.rest[i]-'0' < 10; i++ {
		n = n*10 + int(s.rest[i]-'0')
	}
	s.rest, s.failed = s.rest[i:], s.failed || i < fewest
	return n
}

// weekday checks that a day is named, cut to size letters. Which day it is
// does not matter: the vendors' own examples name the wrong one.
func (s *dateScanner) weekday(size int) {
	for _, name := range weekdays {
		if s.word(name[:min(size, len(name))]) {
			return
		}
	}
	s.failed = true
}

func (s *dateScanner) monthName() {
	for i, name := range months {
		if s.word(name) {
			s.month = i + 1
			return
		}
	}
}

func (s *dateScanner) word(name string) bool {
	if len(s.rest) < len(name) || !ascii.EqualFold(s.rest[:len(name)], name) {
		return false
	}
	s.rest = s.rest[len(name):]
	return true
}

func (s *dateScanner) clock() {
	hour := s.number(1, 2)
	s.expect(':')
	minute := s.number(2, 2)
	s.expect(':')
	second := s.number(2, 2)
	if s.accept('.') || s.accept(',') {
		s.number(1, len(s.rest))
	}
	s.failed = s.failed || hour > 23 || minute > 59 || second > 59
	s.seconds = hour*3600 + minute*60 + second
}

func (s *dateScanner) offset(colon bool) {
	sign := -1
	if !s.accept('-') {
		s.expect('+')
		sign = 1
	}
	hours := s.number(2, 2)
	if colon {
		s.expect(':')
	}
	minutes := s.number(2, 2)
	s.failed = s.failed || hours > 24 || minutes > 60
	s.seconds -= sign * (hours*3600 + minutes*60)
}

func (s *dateScanner) unix() (int64, bool) {
	days, ok := daysSince1970(s.year, s.month, s.day)
	return days*86400 + int64(s.seconds), ok && !s.failed && len(s.rest) == 0
}

func daysSince1970(year, month, day int) (days int64, ok bool) {
	if month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	// Counting years from March puts the leap day last; 400 years are added
	// to keep January of year 0 positive.
	y, m := uint(year+400), uint(month+9)%12
	if month <= 2 {
		y--
	}
	days = int64(y*365+y/4-y/100+y/400+(153*m+2)/5) + int64(day) - 865566
	longest := 30 + (month+month/8)%2
	if month == 2 {
		longest = 28
		if year%4 == 0 && (year%100 != 0 || year%400 == 0) {
			longest = 29
		}
	}
	return days, day <= longest
}
