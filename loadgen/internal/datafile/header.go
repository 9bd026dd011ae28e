package datafile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sigbench/sigbench/internal/textfile"
)

const (
	separators = ",;\t|"
	// noSeparator is for a table of one column, whose cells may hold any of the others.
	noSeparator = '\n'
	// mostTitleLines is how far down the header may be.
	mostTitleLines = 100
)

// A header is a line that may name the columns, read with one of the separators.
type header struct {
	names  []string // up to the last that is not empty
	width  int      // with the empty ones
	places []int    // of the wanted columns, or -1
	below  scanner
}

// findHeader prefers names that match exactly to those in another letter case.
func findHeader(text []byte, wanted []string) (*header, error) {
	candidates := headerCandidates(text)
	if len(candidates) == 0 {
		return nil, errors.New("it is empty, or its quotation marks do not pair up")
	}
	isEqual := func(a, b string) bool { return a == b }
	for _, matches := range []func(a, b string) bool{isEqual, strings.EqualFold} {
		for _, h := range candidates {
			h.place(wanted, matches)
			if !slices.Contains(h.places, -1) {
				return h, h.checkUnique()
			}
		}
	}
	return nil, explainMissing(candidates, wanted)
}

// headerCandidates reads each of the first lines with the separator that gives it the most cells.
func headerCandidates(text []byte) (all []*header) {
	lines := scanner{text: text, line: 1}
	for lines.hasMore() && lines.line <= mostTitleLines {
		var best *header
		for _, separator := range []byte(string(noSeparator) + separators) {
			h := readHeader(scanner{text: lines.text, line: lines.line, separator: separator})
			if h != nil && (best == nil || h.width > best.width) {
				best = h
			}
		}
		if best != nil {
			all = append(all, best)
		}
		lines.skipLine()
	}
	return all
}

// readHeader returns nil for an empty or broken row.
func readHeader(s scanner) *header {
	cells, err := s.next()
	h := &header{width: len(cells), below: s}
	for _, cell := range withoutEmptyEnd(cells) {
		h.names = append(h.names, strings.TrimSpace(string(cell)))
	}
	if err != nil || len(h.names) == 0 {
		return nil
	}
	return h
}

func (h *header) place(wanted []string, matches func(a, b string) bool) {
	h.places = nil
	for _, column := range wanted {
		isIt := func(name string) bool { return matches(name, column) }
		h.places = append(h.places, slices.IndexFunc(h.names, isIt))
	}
}

func (h *header) checkUnique() error {
	for _, place := range h.places {
		if slices.Contains(h.names[place+1:], h.names[place]) {
			return fmt.Errorf("two columns are called %s", h.names[place])
		}
	}
	return nil
}

// isRepeatedBy is false for a table of one column, where a cell may well equal its name.
func (h *header) isRepeatedBy(cells [][]byte) bool {
	isName := func(cell []byte, name string) bool { return string(bytes.TrimSpace(cell)) == name }
	return len(h.names) > 1 && slices.EqualFunc(withoutEmptyEnd(cells), h.names, isName)
}

func (h *header) found() (n int) {
	for _, place := range h.places {
		if place >= 0 {
			n++
		}
	}
	return n
}

// columnName is unlike most secrets and addresses, which a file without a header would show.
var columnName = regexp.MustCompile(`^[\pL _.()-]{0,30}\d?$`)

func explainMissing(candidates []*header, wanted []string) error {
	likeliest := candidates[0]
	for _, h := range candidates {
		isWider := h.found() == likeliest.found() && len(likeliest.names) == 1 && len(h.names) > 1
		if h.found() > likeliest.found() || isWider {
			likeliest = h
		}
	}
	names := strings.Join(likeliest.names, ", ")
	if !utf8.ValidString(names) {
		return textfile.ErrCodePage
	}
	missing := wanted[slices.Index(likeliest.places, -1)]
	isNoName := func(name string) bool { return !columnName.MatchString(name) }
	if slices.ContainsFunc(likeliest.names, isNoName) {
		return fmt.Errorf("no header row names the column %s", missing)
	}
	return fmt.Errorf("there is no column %s; the header has %.200s", missing, names)
}
