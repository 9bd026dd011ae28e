package main

import (
	"bufio"
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"
)

// A resultsFile is where -output goes. An old file is emptied only once the
// attack is known to have run.
type resultsFile struct {
	file     *os.File
	buffered *bufio.Writer
	encoder  vegeta.Encoder
	flushed  time.Time // zero until the first result
}

// openResults returns nil if none are to be kept. Binary results never go to a
// terminal, nor into a summary.
func openResults(c *cli.Command) (*resultsFile, error) {
	path := c.String("output")
	file := os.Stdout
	switch {
	case path == "none":
		return nil, nil
	case isStdout(path) && (isTerminal(file) || summaryIsStdout(c)):
		if c.IsSet("output") {
			warn("no results are kept, as standard output is a terminal or has the summary; give -output FILE")
		}
		return nil, nil
	case isStdout(path):
	case filepath.Clean(path) == filepath.Clean(summaryPath(c)) && path != os.DevNull:
		return nil, errors.New("-output and --summary name the same file")
	default:
		var err error
		if file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666); err != nil {
			return nil, err
		}
	}
	buffered := bufio.NewWriterSize(file, 64<<10)
	return &resultsFile{file: file, buffered: buffered, encoder: vegeta.NewEncoder(buffered)}, nil
}

func isStdout(path string) bool { return path == "stdout" || path == "/dev/stdout" }

// flushEvery keeps vegeta report -every live.
const flushEvery = 100 * time.Millisecond

func (r *resultsFile) write(result *vegeta.Result) error {
	r.dropOldResults()
	if err := r.encoder(result); err != nil {
		return err
	}
	if time.Since(r.flushed) < flushEvery {
		return nil
	}
	r.flushed = time.Now()
	return r.buffered.Flush()
}

func (r *resultsFile) dropOldResults() {
	if r.flushed.IsZero() && r.file != os.Stdout {
		_ = r.file.Truncate(0) // a pipe or a device has nothing to empty
	}
}

// close empties the file of an attack that ran and sent nothing, or the old
// results would pass for its own.
func (r *resultsFile) close(attackRan bool) error {
	if attackRan {
		r.dropOldResults()
	}
	if r.file == os.Stdout {
		return r.buffered.Flush()
	}
	return cmp.Or(r.buffered.Flush(), r.file.Close())
}
