package fleet

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/sigbench/sigbench/internal/textfile"
)

// Each line that a worker prints stands alone, so that a scheduler may interleave,
// repeat or label them:
//
//	sigbench-worker/1 INDEX clock UNIX_NANOSECONDS
//	sigbench-worker/1 INDEX result STEP PART PARTS TEXT
const (
	Marker = "sigbench-worker/1"
	// partSize keeps a line under the 1,024 bytes at which Slurm cuts one.
	partSize = 900
	// mostParts keeps a log well under the 10 MiB at which Kubernetes rotates it.
	mostParts = 8000
)

// A printer writes a worker's lines.
type printer struct {
	index int
	mu    sync.Mutex
	out   io.Writer
}

func (p *printer) printLine(text string) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	_, err := fmt.Fprintln(p.out, Marker, p.index, text)
	return err
}

func (p *printer) printClock() error {
	return p.printLine(fmt.Sprintf("clock %d", time.Now().UnixNano()))
}

func (p *printer) printResult(step int, r result) error {
	word, err := pack(r)
	if err != nil {
		return err
	}
	parts := split(word, partSize)
	if len(parts) > mostParts {
		return p.printResult(step, result{Node: r.Node, Error: "its results are too large for a log"})
	}
	for i, part := range parts {
		line := fmt.Sprintf("result %d %d %d %s", step, i, len(parts), part)
		if err := p.printLine(line); err != nil {
			return err
		}
	}
	return nil
}

// A message is a line of a worker's, read back.
type message struct {
	index             int
	clock             time.Time // zero for a part of a result
	step, part, parts int
	text              string
}

func (m message) isClock() bool { return !m.clock.IsZero() }

// parseLine reports whether a line is a worker's. It skips any label before the marker.
func parseLine(line string) (m message, ok bool) {
	_, rest, found := strings.Cut(line, Marker+" ")
	if !found {
		return message{}, false
	}
	if m, ok := parseClock(rest); ok {
		return m, true
	}
	return parsePart(rest)
}

func parseClock(text string) (m message, ok bool) {
	var nanoseconds int64
	if _, err := fmt.Sscanf(text, "%d clock %d", &m.index, &nanoseconds); err != nil {
		return message{}, false
	}
	m.clock = time.Unix(0, nanoseconds)
	return m, m.index >= 0
}

func parsePart(text string) (m message, ok bool) {
	_, err := fmt.Sscanf(text, "%d result %d %d %d %s", &m.index, &m.step, &m.part, &m.parts, &m.text)
	if err != nil {
		return message{}, false
	}
	hasPlace := 0 <= m.part && m.part < m.parts && m.parts <= mostParts
	return m, m.index >= 0 && hasPlace
}

// An assembly collects the parts of one result, in any order and with repeats.
type assembly struct {
	parts []string
	have  int
}

// add returns the result once it is whole.
func (a *assembly) add(m message) *result {
	if len(a.parts) != m.parts {
		*a = assembly{parts: make([]string, m.parts)}
	}
	if a.parts[m.part] == "" {
		a.have++
	}
	a.parts[m.part] = m.text
	if a.have < len(a.parts) {
		return nil
	}
	r := new(result)
	if err := unpack(strings.Join(a.parts, ""), r); err != nil {
		return nil // a line was cut; reading the log again may mend it
	}
	return r
}

// scan passes on each line of r until r ends.
func scan(r io.Reader, each func(line string)) {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, textfile.MaxLine)
	for lines.Scan() {
		each(lines.Text())
	}
}
