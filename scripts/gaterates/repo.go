package main

import (
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

//go:embed testdata/work_test.go
var benchmarks string

const (
	benchmarkCount = 5
	slowed         = "Arithmetic" // the benchmark that an edit gives more work
)

// A repo is the directory of the repository under test.
type repo string

func (r repo) run(name string, args ...string) ([]byte, error) {
	cmd := exec.Command(name, args...)
	cmd.Dir = string(r)
	cmd.Stderr = os.Stderr
	return cmd.Output()
}

func (r repo) path(name string) string { return filepath.Join(string(r), name) }

func (r repo) write(name, text string) error { return os.WriteFile(r.path(name), []byte(text), 0o600) }

const editedFile = `package work

const steps = %d

var Other int

func init() { other() }

//go:noinline
func other() {
%s}
`

// edit sets the amount of work, beside a live function of the given size that no
// benchmark calls.
func (r repo) edit(morePct, unrelated int) error {
	body := strings.Repeat("\tif Other%7 == 3 { println(Other) }\n", unrelated)
	return r.write("edit.go", fmt.Sprintf(editedFile, 100+morePct, body))
}

func (r repo) create() error {
	err := errors.Join(
		os.Mkdir(string(r), 0o700),
		r.write("go.mod", "module example.com/work\n\ngo 1.24\n"),
		r.write("work_test.go", benchmarks),
		r.edit(0, 0))
	if err != nil {
		return err
	}
	_, err = r.run("sh", "-ec", `git init -q
		git add .
		git -c user.name=gaterates -c user.email=gaterates@example.com commit -qm base
		go test -c -o ../old.test`)
	return err
}
