// Package relink repeats the link of a build in another layout. That spares the go
// command's own work, and can move the program's data, which no flag does.
package relink

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Flags make the go command print what Parse reads, and keep the linker's input.
var Flags = []string{"-x", "-work", "-json=false"}

// A Link is a call of the linker.
type Link struct {
	Env  []string // what go adds to its own environment
	args []string
}

// The places of the arguments with which go always starts.
const (
	linker = iota
	outputFlag
	output
	configFlag
	config
)

const quoted = `"(?:[^"\\]|\\.)*"`

var (
	setting  = regexp.MustCompile(`^(\w+)=(?:'([^']*)'|(` + quoted + `)) `)
	argument = regexp.MustCompile(quoted + `|\S+`)
)

// Parse finds the link in the messages of a build with Flags.
func Parse(messages string) (*Link, error) {
	var work string
	for line := range strings.Lines(messages) {
		line = strings.TrimRight(line, "\r\n")
		if dir, ok := strings.CutPrefix(line, "WORK="); ok {
			work = dir
		}
		l, err := parseCommand(line, work)
		if err == nil && work != "" && l.isOfLinker() {
			return l, nil
		}
	}
	return nil, errors.New("go has printed no call of the linker")
}

func parseCommand(line, work string) (l *Link, err error) {
	l = new(Link)
	for m := setting.FindStringSubmatch(line); m != nil; m = setting.FindStringSubmatch(line) {
		value := m[2]
		if m[3] != "" {
			if value, err = strconv.Unquote(m[3]); err != nil {
				return nil, err
			}
		}
		l.Env = append(l.Env, m[1]+"="+value)
		line = line[len(m[0]):]
	}
	for _, arg := range argument.FindAllString(line, -1) {
		if strings.HasPrefix(arg, `"`) {
			if arg, err = strconv.Unquote(arg); err != nil {
				return nil, err
			}
		}
		if rest, ok := strings.CutPrefix(arg, "$WORK"); ok {
			arg = work + rest
		}
		l.args = append(l.args, arg)
	}
	return l, nil
}

// isOfLinker is false for a linker that -toolexec wraps.
func (l *Link) isOfLinker() bool {
	if len(l.args) <= config || l.args[outputFlag] != "-o" || l.args[configFlag] != "-importcfg" {
		return false
	}
	return strings.TrimSuffix(filepath.Base(l.args[linker]), ".exe") == "link"
}

// A Variation is how a link differs from the one that it repeats.
type Variation struct {
	Binary           string
	OldFlag, NewFlag string
	Shift            int // about how many bytes later the variables are to start
}

// Command returns the call of the linker, and writes configFile for it.
func (l *Link) Command(ctx context.Context, v Variation, configFile string) (*exec.Cmd, error) {
	args := slices.Clone(l.args)
	place := slices.Index(args, v.OldFlag)
	if place < 0 {
		return nil, fmt.Errorf("the linker was not given %s", v.OldFlag)
	}
	args[place] = v.NewFlag
	args[output] = v.Binary
	args[config] = configFile
	if err := copyPadded(l.args[config], configFile, v.Shift); err != nil {
		return nil, err
	}
	return exec.CommandContext(ctx, args[linker], args[linker+1:]...), nil
}

// buildInfo matches the line of an import configuration that holds the build information,
// up to the end of that text's first line.
var buildInfo = regexp.MustCompile(`(?m)^modinfo ".*?path\\t[^\\]*\\n`)

// copyPadded adds empty lines to the build information, which comes first in a binary's
// data. Its readers pass over them.
func copyPadded(from, to string, bytes int) error {
	text, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	padded := buildInfo.ReplaceAllString(string(text), "${0}"+strings.Repeat(`\n`, bytes))
	return os.WriteFile(to, []byte(padded), 0o666)
}
