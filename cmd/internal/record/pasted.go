package record

import (
	"bufio"
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/sigbench/sigbench/cmd/internal/pasted"
	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/textfile"
)

// Verify writes a verdict for each record of r, in order, or else for each raw HTTP request.
func (p *Processor) Verify(w io.Writer, r io.Reader, name string) error {
	in := bufio.NewReader(textfile.Decode(r))
	if startsWithRecord(in) {
		return p.verifyRecords(w, in, name)
	}
	text, err := io.ReadAll(io.LimitReader(in, textfile.MaxLine))
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	requests, err := pasted.Read(string(text), p.Body)
	_, errEnd := in.Peek(1)
	switch {
	case errors.Is(err, pasted.ErrNone): // then each line gets the error of a record
		return p.verifyRecords(w, io.MultiReader(bytes.NewReader(text), in), name)
	case errEnd == nil:
		return fmt.Errorf("%s: raw requests may come to %d MiB", name, textfile.MaxLine>>20)
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	}
	return p.verifyPasted(w, requests, name)
}

func (p *Processor) verifyRecords(w io.Writer, r io.Reader, name string) error {
	if p.Body != nil {
		return fmt.Errorf("--body is for a raw HTTP request, and %s holds none", name)
	}
	return p.stream(w, r, name, p.verifyBatch)
}

// startsWithRecord waits for no more input than it needs: a program may be waiting for the answer.
func startsWithRecord(in *bufio.Reader) bool {
	for n := 1; ; n++ {
		start, err := in.Peek(n)
		if err != nil {
			return true
		}
		const blankOrMark = " \t\r\n\xef\xbb\xbf"
		if last := start[n-1]; strings.IndexByte(blankOrMark, last) < 0 {
			return last == '{'
		}
	}
}

func (p *Processor) verifyPasted(w io.Writer, requests []pasted.Request, name string) error {
	enc := json.NewEncoder(w)
	enc.SetEscapeHTML(false)
	for i, r := range requests {
		t := &task{isPasted: true, notes: r.Notes}
		t.record = record{
			Name:      fmt.Sprintf("%s, request %d", name, i+1),
			Method:    string(r.Method),
			URI:       string(r.URI),
			URLScheme: r.URLScheme,
			Headers:   r.Headers,
			Body:      base64.StdEncoding.EncodeToString(r.Body),
		}
		t.err = p.settle(t)
		if err := p.verifyBatch([]*task{t}, enc); err != nil {
			return err
		}
		p.Records++
		if t.err != nil {
			p.Bad++
			p.OnBad(fmt.Errorf("%s: %w", t.Name, t.err))
		}
	}
	return nil
}

// inWords explains to a person why a request is not valid.
func inWords(a answer, signed, notes []string) (lines []string) {
	lines = append(lines, a.Name+" is not valid: "+a.Message)
	if a.Hint != "" {
		lines = append(lines, "  The cause: "+a.Hint)
	}
	if a.Reason == core.StaleTimestamp.String() {
		lines = append(lines, "  To judge it as of when it was sent, give that time to --now")
	}
	for _, note := range notes {
		lines = append(lines, "  Mind that "+note)
	}
	if len(signed) == 0 {
		return lines
	}
	const longest = 2000 // it may hold a whole body
	lines = append(lines, "  A correct client signs this (--explain gives every form, and all of it):")
	for line := range strings.Lines(fmt.Sprintf("%.*s", longest, signed[0])) {
		lines = append(lines, "    "+visibleEnds.Replace(line))
	}
	return lines
}

var visibleEnds = strings.NewReplacer("\r", `\r`, "\n", `\n`)
