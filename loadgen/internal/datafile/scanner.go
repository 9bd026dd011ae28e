package datafile

import (
	"bytes"
	"errors"

	"github.com/sigbench/sigbench/internal/textfile"
)

// A scanner splits a text into rows. Unlike encoding/csv it takes CR for a line end, and
// padding around quotes. It takes a quotation mark inside an unquoted cell for text, and
// yet refuses a quoted cell that never ends.
type scanner struct {
	text      []byte // that is left
	line      int    // on which that starts
	separator byte
	cells     [][]byte
}

var errQuotes = errors.New("the quotation marks do not pair up; quote the whole cell and double any inside it")

func (s *scanner) hasMore() bool { return len(s.text) > 0 }

// next returns the cells of a row, which are valid until the next call.
func (s *scanner) next() ([][]byte, error) {
	s.text = bytes.TrimPrefix(s.text, []byte(textfile.ByteOrderMark)) // joined files have one each
	s.cells = s.cells[:0]
	for {
		cell, err := s.cell()
		if err != nil {
			return nil, err
		}
		s.cells = append(s.cells, cell)
		if s.isAtLineEnd() {
			s.skipLine()
			return s.cells, nil
		}
		s.text = s.text[1:] // the separator
	}
}

func (s *scanner) isAtLineEnd() bool {
	return len(s.text) == 0 || s.text[0] == '\r' || s.text[0] == '\n'
}

func (s *scanner) isAtCellEnd() bool { return s.isAtLineEnd() || s.text[0] == s.separator }

func (s *scanner) skipPadding() {
	for !s.isAtCellEnd() && (s.text[0] == ' ' || s.text[0] == '\t') {
		s.text = s.text[1:]
	}
}

func (s *scanner) cell() ([]byte, error) {
	s.skipPadding()
	if s.hasMore() && s.text[0] == '"' {
		return s.quotedCell()
	}
	start := s.text
	for !s.isAtCellEnd() {
		s.text = s.text[1:]
	}
	return bytes.TrimRight(start[:len(start)-len(s.text)], " \t"), nil
}

func (s *scanner) quotedCell() ([]byte, error) {
	const quote, doubled = `"`, `""`
	inside := s.text[1:]
	end := 0
	for {
		next := bytes.IndexByte(inside[end:], '"')
		if next < 0 {
			return nil, errQuotes
		}
		end += next
		if !bytes.HasPrefix(inside[end:], []byte(doubled)) {
			break
		}
		end += len(doubled)
	}
	cell := inside[:end]
	s.text = inside[end+1:]
	s.line += bytes.Count(cell, []byte("\n"))
	s.skipPadding()
	if !s.isAtCellEnd() {
		return nil, errQuotes
	}
	if bytes.Contains(cell, []byte(doubled)) {
		cell = bytes.ReplaceAll(cell, []byte(doubled), []byte(quote))
	}
	return cell, nil
}

func (s *scanner) skipLine() {
	for !s.isAtLineEnd() {
		s.text = s.text[1:]
	}
	s.line++
	s.text = textfile.SkipLineEnd(s.text)
}
