package record

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"

	"github.com/sigbench/sigbench/internal/textfile"
)

// The most that is read ahead of the output: enough records to fill core's lanes
// several times, and few enough bytes that large bodies do not pile up.
const (
	batchRecords = 64
	batchBytes   = 16 << 20
)

// outputBytes lets a batch of small records leave in one write.
const outputBytes = 64 << 10

// A batchHandler writes one line for each task.
type batchHandler func([]*task, *json.Encoder) error

// stream hands over the records that have arrived, in batches, and never waits
// for more: a program at the other end of a pipe gets each answer at once.
func (p *Processor) stream(w io.Writer, r io.Reader, name string, handle batchHandler) error {
	lines := textfile.NewLines(r, name)
	tasks := make(chan *task, batchRecords)
	drained := make(chan struct{}, 1)
	done := make(chan struct{})
	defer close(done)
	go p.readTasks(lines, tasks, drained, done)

	out := bufio.NewWriterSize(w, outputBytes)
	enc := json.NewEncoder(out)
	enc.SetEscapeHTML(false)
	for first := range tasks {
		batch := []*task{first}
		for len(tasks) > 0 && len(batch) < batchRecords {
			batch = append(batch, <-tasks)
		}
		errHandle := handle(batch, enc)
		if err := cmp.Or(errHandle, out.Flush()); err != nil {
			return err
		}
		p.count(batch, lines)
		select {
		case drained <- struct{}{}:
		default:
		}
	}
	return lines.Err()
}

func (p *Processor) count(batch []*task, lines *textfile.Lines) {
	for _, t := range batch {
		p.Records++
		if t.err != nil {
			p.Bad++
			p.OnBad(lines.At(t.line, t.err))
		}
	}
}

// readTasks feeds tasks until the input ends or done is closed. After each
// batchBytes of bodies it waits to hear on drained that a batch has been written.
func (p *Processor) readTasks(lines *textfile.Lines, tasks chan<- *task, drained, done <-chan struct{}) {
	defer close(tasks)
	bytesAhead := 0
	for {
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
		bytesAhead += len(e.Body)
		if bytesAhead <= batchBytes {
			continue
		}
		select {
		case <-drained:
			bytesAhead = 0
		case <-done:
			return
		}
	}
}
