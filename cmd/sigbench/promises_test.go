package main

import (
	"flag"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

var otherBinary = flag.String("sigbench-in", "", "`DIR` with another sigbench for TestPromises to check")

// TestPromises holds the binary, from outside, to what release 1 offered, printed
// and stored. That release wrote testdata/v1, which must never be regenerated.
func TestPromises(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/promises",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits":     exits,
			"await":     await,
			"expand":    expand,
			"field":     field,
			"offers":    offers,
			"get":       get,
			"freeaddr":  freeAddr,
			"keeps":     keepsValues,
			"hasfields": keepsFields,
		},
		Setup: func(env *testscript.Env) error {
			if *otherBinary != "" {
				env.Setenv("PATH", *otherBinary+string(os.PathListSeparator)+env.Getenv("PATH"))
			}
			if err := shareBuildCache(env); err != nil {
				return err
			}
			return os.CopyFS(filepath.Join(env.WorkDir, "v1"), os.DirFS("testdata/v1"))
		},
	})
}

// offers FILE checks the help of each command in the file against the indented
// words below it.
func offers(ts *testscript.TestScript, _ bool, args []string) {
	var command string
	var offered, gone []string
	for line := range strings.Lines(ts.ReadFile(args[0])) {
		words := strings.Fields(line)
		if !strings.HasPrefix(line, "\t") {
			command = strings.Join(words, " ")
			ts.Check(ts.Exec(words[0], append(words[1:], "--help")...))
			help := ts.ReadFile("stdout")
			if !strings.Contains(help, command+" - ") { // the help of its parent, then
				gone = append(gone, command)
			}
			offered = wordsOfHelp(help)
			continue
		}
		for _, word := range words {
			if !slices.Contains(offered, word) {
				gone = append(gone, command+" "+word)
			}
		}
	}
	if len(gone) > 0 {
		ts.Fatalf("gone: %s", strings.Join(gone, ", "))
	}
}

var (
	helpEntry    = regexp.MustCompile(`(?m)^   (\S.*?)(?: \[ .* \])?  `)
	helpVariable = regexp.MustCompile(`\$[A-Z0-9_]+`)
)

// wordsOfHelp lists subcommands and flags with their aliases, and environment
// variables. A flag that takes a value ends in "=".
func wordsOfHelp(help string) []string {
	words := helpVariable.FindAllString(help, -1)
	for _, entry := range helpEntry.FindAllStringSubmatch(help, -1) {
		for alias := range strings.SplitSeq(entry[1], ", ") {
			name, _, takesValue := strings.Cut(alias, " ")
			if takesValue {
				name += "="
			}
			words = append(words, name)
		}
	}
	return words
}

// get STATUS URL prints the body of an answer, which must have that status. It
// waits for the server to listen.
func get(ts *testscript.TestScript, _ bool, args []string) {
	deadline := time.Now().Add(patience)
	response, err := http.Get(args[1])
	for err != nil && time.Now().Before(deadline) {
		time.Sleep(pollEvery)
		response, err = http.Get(args[1])
	}
	ts.Check(err)
	defer response.Body.Close()
	if strconv.Itoa(response.StatusCode) != args[0] {
		ts.Fatalf("got %s", response.Status)
	}
	_, err = io.Copy(ts.Stdout(), response.Body)
	ts.Check(err)
}

// freeaddr VAR stores a loopback address that nothing listens on.
func freeAddr(ts *testscript.TestScript, _ bool, args []string) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	ts.Check(err)
	ts.Setenv(args[0], l.Addr().String())
	ts.Check(l.Close())
}
