package fleet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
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

func (p *printer) line(text string) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	_, err := fmt.Fprintln(p.out, Marker, p.index, text)
	return err
}

func (p *printer) clock() error { return p.line(fmt.Sprint("clock ", time.Now().UnixNano())) }

func (p *printer) result(step int, r result) error {
	word, err := pack(r)
	parts := (len(word) + partSize - 1) / partSize
	if err == nil && parts > mostParts {
		return p.result(step, result{Node: r.Node, Error: "its results are too large for a log"})
	}
	for i := 0; err == nil && i < parts; i++ {
		err = p.line(fmt.Sprint("result ", step, " ", i, " ", parts, " ", word[i*partSize:min((i+1)*partSize, len(word))]))
	}
	return err
}

// A message is a line of a worker's, read back.
type message struct {
	index             int
	clock             time.Time // zero for a part of a result
	step, part, parts int
	text              string
}

func parseLine(line string) (m message, ok bool) {
	_, rest, ok := strings.Cut(line, Marker+" ")
	var ns int64
	if _, err := fmt.Sscanf(rest, "%d clock %d", &m.index, &ns); ok && err == nil {
		m.clock = time.Unix(0, ns)
		return m, m.index >= 0
	}
	_, err := fmt.Sscanf(rest, "%d result %d %d %d %s", &m.index, &m.step, &m.part, &m.parts, &m.text)
	return m, ok && err == nil && m.index >= 0 && m.part >= 0 && m.part < m.parts && m.parts <= mostParts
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
	if a.parts[m.part] = m.text; a.have < len(a.parts) {
		return nil
	}
	r := new(result)
	if err := unpack(strings.Join(a.parts, ""), r); err != nil {
		return nil // a line was cut; reading the log again may mend it
	}
	return r
}

// ReadLog returns the summaries in the saved output of one or more workers.
func ReadLog(r io.Reader, name string) (all []*loadgen.Summary, err error) {
	lines, assemblies := textfile.NewLines(r, name), map[[2]int]*assembly{}
	for lines.Next() {
		m, ok := parseLine(lines.Text())
		if !ok || !m.clock.IsZero() {
			continue
		}
		key := [2]int{m.index, m.step}
		if assemblies[key] == nil {
			assemblies[key] = new(assembly)
		}
		if r := assemblies[key].add(m); r != nil && r.Summary != nil {
			all = append(all, r.Summary)
			delete(assemblies, key)
		}
	}
	if len(all) == 0 && lines.Err() == nil {
		return nil, errors.New(name + " is a worker's log without the whole result of an attack")
	}
	return all, lines.Err()
}

// scan passes on each line of r until r ends.
func scan(r io.Reader, each func(line string)) {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, textfile.MaxLine)
	for lines.Scan() {
		each(lines.Text())
	}
}
