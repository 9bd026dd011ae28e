package record

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/textfile"
)

// A Processor signs or verifies streams of records. Its exported fields stand in
// for those that a record leaves out.
type Processor struct {
	Scheme   core.Scheme
	Keys     []*core.Key // the first one signs
	Secret   string      // the secret of any key that Keys lacks, if set
	Allow    core.Switch
	Window   time.Duration
	Lifetime time.Duration
	Explain  bool

	// Counts over all streams so far.
	Records, Refused int
	// Bad counts records that could not be used; OnBad hears of each.
	Bad   int
	OnBad func(error)

	known  core.KeyFunc
	recent map[[2]string]*core.Key
}

// A task is an entry with its settings worked out.
type task struct {
	entry
	request *core.Request
	scheme  core.Scheme
	allow   core.Switch
	clock   func() time.Time
}

// The most that is read ahead of the output.
const (
	batchRecords = 64
	batchBytes   = 16 << 20
)

// stream hands over the records that have arrived, in batches, and never waits
// for more: a program at the other end of a pipe gets each answer at once.
func (p *Processor) stream(w io.Writer, r io.Reader, name string, handle func([]*task, *json.Encoder) error) error {
	lines := textfile.NewLines(r, name)
	tasks, done := make(chan *task, batchRecords), make(chan struct{})
	defer close(done)
	drained := make(chan struct{}, 1)
	go p.readTasks(lines, tasks, drained, done)

	out := bufio.NewWriterSize(w, 64<<10)
	enc := json.NewEncoder(out)
	enc.SetEscapeHTML(false)
	for first := range tasks {
		batch := []*task{first}
		for len(tasks) > 0 && len(batch) < batchRecords {
			batch = append(batch, <-tasks)
		}
		if err := cmp.Or(handle(batch, enc), out.Flush()); err != nil {
			return err
		}
		for _, t := range batch {
			if p.Records++; t.err != nil {
				p.Bad++
				p.OnBad(lines.At(t.line, t.err))
			}
		}
		select {
		case drained <- struct{}{}:
		default:
		}
	}
	return lines.Err()
}

func (p *Processor) readTasks(lines *textfile.Lines, tasks chan<- *task, drained, done <-chan struct{}) {
	defer close(tasks)
	for ahead := 0; ; {
		e, ok := readEntry(lines)
		if !ok {
			return
		}
		t := &task{entry: e}
		if t.err == nil {
			t.err = p.settle(t)
		}
		select {
		case tasks <- t:
		case <-done:
			return
		}
		if ahead += len(e.Body); ahead > batchBytes {
			select {
			case <-drained:
				ahead = 0
			case <-done:
				return
			}
		}
	}
}

func (p *Processor) settle(t *task) (err error) {
	if t.scheme = p.Scheme; t.Scheme != "" {
		if t.scheme, err = core.ParseScheme(t.Scheme); err != nil {
			return err
		}
	}
	if t.allow, err = core.ParseSwitches(t.Allow...); err != nil {
		return err
	}
	t.allow |= p.Allow
	if t.Now != "" {
		const year5138 = 1e11 // anything later is milliseconds
		seconds, err := t.Now.Float64()
		if err != nil || seconds < 0 || seconds >= year5138 {
			return errors.New("now must be in Unix seconds")
		}
		t.clock = func() time.Time { return time.Unix(int64(seconds), 0) }
	}
	t.request, err = t.record.request()
	return err
}

// key finds the credential called id for a record, or returns nil.
func (p *Processor) key(r *record, id string) *core.Key {
	if r.Key != "" && r.Key != id {
		return nil
	}
	if p.known == nil {
		p.known = core.Keys(p.Keys...)
	}
	if key := p.known([]byte(id)); key != nil && r.Secret == "" {
		return key
	}
	pair := [2]string{id, cmp.Or(r.Secret, p.Secret)}
	if pair[1] == "" {
		return nil
	}
	const mostRemembered = 4096
	if p.recent[pair] == nil {
		if p.recent == nil || len(p.recent) >= mostRemembered {
			p.recent = map[[2]string]*core.Key{}
		}
		p.recent[pair] = core.NewKey(pair[0], pair[1])
	}
	return p.recent[pair]
}

func noSecret(id string) error {
	return fmt.Errorf("there is no secret for the key %q; put one in the record, or give --secret, SIGBENCH_SECRET or --keys", id)
}
