package date

import "github.com/sigbench/sigbench/core/internal/ascii"

// A scanner consumes a date piece by piece and remembers any failure.
type scanner struct {
	rest                      []byte
	failed                    bool
	year, month, day, seconds int // seconds since midnight UTC
}

func (s *scanner) rfc1123() {
	s.weekday(shortName)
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

func (s *scanner) rfc850() {
	s.weekday(len("Wednesday"))
	s.expect(',')
	s.spaces()
	s.day = s.number(2, 2)
	s.expect('-')
	s.monthName()
	s.expect('-')
	const firstYear = 1969 // of the hundred that two digits stand for, as in package time
	s.year = 1900 + s.number(2, 2)
	if s.year < firstYear {
		s.year += 100
	}
	s.spaces()
	s.clock()
	s.spaces()
	s.failed = s.failed || string(s.rest) != "GMT"
	s.rest = nil
}

func (s *scanner) asctime() {
	s.weekday(shortName)
	s.spaces()
	s.monthName()
	s.spaces()
	s.day = s.number(1, 2)
	s.spaces()
	s.clock()
	s.spaces()
	s.year = s.number(4, 4)
}

func (s *scanner) rfc3339() {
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

func (s *scanner) accept(c byte) bool {
	if len(s.rest) == 0 || s.rest[0] != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *scanner) expect(c byte) {
	if !s.accept(c) {
		s.failed = true
	}
}

func (s *scanner) spaces() {
	s.expect(' ')
	for len(s.rest) > 0 && s.rest[0] == ' ' {
		s.rest = s.rest[1:]
	}
}

func (s *scanner) number(fewest, most int) (n int) {
	i := 0
	for ; i < most && i < len(s.rest) && ascii.IsDigit(s.rest[i]); i++ {
		n = n*10 + int(s.rest[i]-'0')
	}
	s.rest = s.rest[i:]
	s.failed = s.failed || i < fewest
	return n
}

// weekday checks that a day is named, cut to size letters. Which day it is
// does not matter: the vendors' own examples name the wrong one.
func (s *scanner) weekday(size int) {
	for _, name := range weekdays {
		if s.word(name[:min(size, len(name))]) {
			return
		}
	}
	s.failed = true
}

func (s *scanner) monthName() {
	for i, name := range months {
		if s.word(name) {
			s.month = i + 1
			return
		}
	}
}

func (s *scanner) word(name string) bool {
	if len(s.rest) < len(name) || !ascii.EqualFold(s.rest[:len(name)], name) {
		return false
	}
	s.rest = s.rest[len(name):]
	return true
}

func (s *scanner) clock() {
	hour := s.number(1, 2)
	s.expect(':')
	minute := s.number(2, 2)
	s.expect(':')
	second := s.number(2, 2)
	if s.accept('.') || s.accept(',') {
		s.number(1, len(s.rest))
	}
	seconds, ok := secondsSinceMidnight(hour, minute, second)
	s.seconds = seconds
	s.failed = s.failed || !ok
}

func (s *scanner) offset(colon bool) {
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
	s.failed = s.failed || hours > 24 || minutes > 60 // as lenient as package time
	s.seconds -= sign * (hours*3600 + minutes*60)
}

func (s *scanner) unix() (int64, bool) {
	days, ok := daysSince1970(s.year, s.month, s.day)
	return days*secondsPerDay + int64(s.seconds), ok && !s.failed && len(s.rest) == 0
}
