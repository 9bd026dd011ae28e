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

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"
	"golang.org/x/net/http/httpguts"

	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

// What an attack sends: URLs or -targets, with a body and headers.

// requestFlags serve sign too.
func requestFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{
			Name:        "method",
			Aliases:     []string{"X"},
			Usage:       "`METHOD` for a URL that is an argument",
			DefaultText: "GET, or POST with a body",
			Validator:   notEmpty,
		},
		&cli.StringSliceFlag{
			Name:    "header",
			Aliases: []string{"H"},
			Usage:   "`HEADER` for every request, as 'Name: value'",
		},
		&cli.StringFlag{Name: "body", Usage: "`FILE` or stdin: body of requests without one", TakesFile: true},
		&cli.StringFlag{Name: "body-text", Usage: "that body as `TEXT`"},
	}
}

func targetFlags() []cli.Flag {
	return append(requestFlags(),
		&cli.StringFlag{
			Name:        "targets",
			Value:       "stdin",
			Usage:       "targets `FILE`",
			DefaultText: "the URLs, or else stdin",
			TakesFile:   true,
		},
		&cli.StringFlag{Name: "format", Value: "http", Usage: "`FORMAT` of the targets: http or json"},
		&cli.BoolFlag{Name: "lazy", Usage: "read each target when it is needed, and send it once"},
	)
}

func checkOneReadsStdin(c *cli.Command) error {
	var readers []string
	for _, flag := range []string{"targets", "body", "data", "keys"} {
		isUnused := flag == "targets" && c.Args().Present()
		if textfile.IsStdin(c.String(flag)) && !isUnused {
			readers = append(readers, flag)
		}
	}
	if len(readers) > 1 {
		return fmt.Errorf("-%s and -%s cannot both come from standard input; give -%[1]s FILE",
			readers[0], readers[1])
	}
	return nil
}

// targetsFile reads all that applies to every target.
func targetsFile(c *cli.Command) (file loadgen.TargetsFile, err error) {
	file = loadgen.TargetsFile{
		Name:     "stdin",
		Format:   c.String("format"),
		Lazy:     c.Bool("lazy"),
		Template: c.Bool("template"),
	}
	if file.Header, err = parseHeaders(c, "header"); err != nil {
		return file, err
	}
	if file.Body, err = givenBody(c); err != nil {
		return file, err
	}
	file.Data, err = readData(c)
	return file, err
}

// urlTargets makes a target of each argument.
func urlTargets(c *cli.Command, file loadgen.TargetsFile) (*loadgen.Targets, error) {
	if flag, found := firstSet(c, "targets", "format", "lazy"); found {
		return nil, fmt.Errorf("-%s is for a file of targets, so give no URL beside it", flag)
	}
	method := http.MethodGet
	if c.IsSet("method") {
		method = strings.ToUpper(c.String("method"))
	} else if len(file.Body) > 0 {
		method = http.MethodPost
	}
	var targets []loadgen.Target
	for _, url := range c.Args().Slice() {
		targets = append(targets, loadgen.Target{Target: vegeta.Target{Method: method, URL: url}})
	}
	return file.Of(targets...)
}

// readTargets takes the arguments, or else piped if that is not nil, or else -targets.
func readTargets(c *cli.Command, file loadgen.TargetsFile, piped io.Reader) (*loadgen.Targets, error) {
	switch {
	case c.Args().Present():
		return urlTargets(c, file)
	case c.IsSet("method"):
		return nil, errors.New("--method is for URLs that are arguments; in a file each target has its own")
	case piped != nil:
		return file.Read(piped)
	}
	f, name, err := textfile.Open(c.String("targets"))
	if err != nil {
		return nil, err
	}
	file.Name = name
	if name == "stdin" && isTerminal(os.Stdin) {
		warn("reading targets from the terminal; end them with Ctrl-D, or give a URL or -targets")
	}
	if !file.Lazy {
		defer f.Close()
	}
	return file.Read(f)
}

func givenBody(c *cli.Command) ([]byte, error) {
	switch {
	case c.IsSet("body") && c.IsSet("body-text"):
		return nil, errors.New("give either -body or --body-text")
	case c.IsSet("body-text"):
		return []byte(c.String("body-text")), nil
	}
	body, err := readBody(c.String("body"))
	if err != nil {
		return nil, fmt.Errorf("-body: %w", err)
	}
	return body, nil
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
			return nil, errors.New("it takes the name of a file, or stdin, and not the body itself; " +
				"give that to --body-text")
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
