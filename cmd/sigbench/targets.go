package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/urfave/cli/v3"
	"golang.org/x/net/http/httpguts"

	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

// What an attack sends: -targets, with -body and -header.

func checkOneReadsStdin(c *cli.Command) error {
	var readers []string
	for _, flag := range []string{"targets", "body", "keys"} {
		if textfile.IsStdin(c.String(flag)) {
			readers = append(readers, flag)
		}
	}
	if len(readers) > 1 {
		return fmt.Errorf("-%s and -%s cannot both come from standard input; give -%[1]s FILE",
			readers[0], readers[1])
	}
	return nil
}

// readTargets reads piped if that is not nil, and otherwise -targets.
func readTargets(c *cli.Command, piped io.Reader) (*loadgen.Targets, error) {
	file := loadgen.TargetsFile{Name: "stdin", Format: c.String("format"), Lazy: c.Bool("lazy")}
	var err error
	if file.Header, err = parseHeaders(c, "header"); err != nil {
		return nil, err
	}
	if file.Body, err = readBody(c.String("body")); err != nil {
		return nil, fmt.Errorf("-body: %w", err)
	}
	if piped != nil {
		return file.Read(piped)
	}
	f, name, err := textfile.Open(c.String("targets"))
	if err != nil {
		return nil, err
	}
	file.Name = name
	if name == "stdin" && isTerminal(os.Stdin) {
		warn("reading targets from the terminal; end them with Ctrl-D, or give -targets")
	}
	if !file.Lazy {
		defer f.Close()
	}
	return file.Read(f)
}

// readBody takes the bytes as they are: a body need not be text.
func readBody(path string) ([]byte, error) {
	switch {
	case path == "":
		return nil, nil
	case textfile.IsStdin(path):
		if isTerminal(os.Stdin) {
			warn("reading the body from the terminal; end it with Ctrl-D")
		}
		return io.ReadAll(os.Stdin)
	case path[0] == '{':
		if _, err := os.Stat(path); err != nil { // not quoted: a body may hold a secret
			return nil, errors.New("it takes the name of a file, or stdin, and not the body itself")
		}
	}
	return os.ReadFile(path)
}

func parseHeaders(c *cli.Command, flag string) (http.Header, error) {
	header := http.Header{}
	for _, text := range c.StringSlice(flag) {
		name, value, ok := strings.Cut(text, ":")
		name = strings.TrimSpace(name)
		value = strings.TrimSpace(value)
		if !ok || !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(value) {
			return nil, fmt.Errorf("-%s must look like 'Name: value', on one line", flag)
		}
		header[name] = append(header[name], value)
	}
	return header, nil
}

// pipePatience is ample for a program before sigbench in a pipeline to start writing.
const pipePatience = 2 * time.Second

// pipedTargets returns standard input if it has anything to say. A pipe that
// stays open and silent, as under ssh or in CI, has not.
func pipedTargets() io.Reader {
	info, err := os.Stdin.Stat()
	if err != nil || info.Mode()&os.ModeCharDevice != 0 {
		return nil
	}
	in := bufio.NewReader(os.Stdin)
	ready := make(chan error, 1)
	go func() {
		_, err := in.Peek(1)
		ready <- err
	}()
	select {
	case err := <-ready:
		if err == nil {
			return in
		}
	case <-time.After(pipePatience):
		warn("nothing has come on standard input; to wait for targets there, give -targets stdin")
	}
	return nil
}
