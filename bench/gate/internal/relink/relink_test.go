package relink

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
)

const program = `package main

import (
	"fmt"
	"runtime/debug"
	"unsafe"
)

var word string

var table = [...]byte{1}

func main() {
	info, _ := debug.ReadBuildInfo()
	fmt.Printf("%q %q %d", word, info, uintptr(unsafe.Pointer(&table))%4096)
}
`

// The oracle is the go command, which links the same program with the other flag.
func TestALinkIsRepeatedToTheByteOrWithItsDataMoved(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds programs")
	}
	dir := filepath.Join(t.TempDir(), `it's a (folder)`)
	check(t, os.Mkdir(dir, 0o777))
	check(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(program), 0o666))
	const word = `two "words" \ $WORK`
	build := func(binary, seed string, flags ...string) string {
		// -trimpath keeps the linker's flags out of the binary.
		args := []string{"build", "-o", binary, "-trimpath", "-ldflags=-buildid= -X 'main.word=" + word + "' " + seed}
		cmd := exec.Command("go", slices.Concat(args, flags, []string{"main.go"})...)
		cmd.Dir = dir
		cmd.Env = append(cmd.Environ(), "GOTMPDIR="+dir)
		messages, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, messages)
		}
		return string(messages)
	}
	read := func(binary string) []byte {
		data, err := os.ReadFile(filepath.Join(dir, binary))
		check(t, err)
		return data
	}
	link, err := Parse(build("first", "-randlayout=1", Flags...))
	check(t, err)
	build("second", "-randlayout=2")
	repeat := func(binary, oldFlag string, shift int) error {
		v := Variation{Binary: filepath.Join(dir, binary), OldFlag: oldFlag, NewFlag: "-randlayout=2", Shift: shift}
		cmd, err := link.Command(t.Context(), v, filepath.Join(dir, "config"))
		if err != nil {
			return err
		}
		cmd.Env = append(cmd.Environ(), link.Env...)
		return cmd.Run()
	}
	check(t, repeat("again", "-randlayout=1", 0))
	if !bytes.Equal(read("again"), read("second")) || bytes.Equal(read("again"), read("first")) {
		t.Error("the binary is not the one that go links with that seed")
	}
	if repeat("again", "-randlayout=3", 0) == nil {
		t.Error("a flag that the linker was not given was replaced")
	}

	const shift = 640
	check(t, repeat("shifted", "-randlayout=1", shift))
	before := describe(t, filepath.Join(dir, "second"))
	after := describe(t, filepath.Join(dir, "shifted"))
	if after.word != word || after.info != before.info || after.place-before.place != shift {
		t.Errorf("got %+v after %+v", after, before)
	}
}

type description struct {
	word, info string
	place      int // in its page
}

func describe(t *testing.T, binary string) (d description) {
	out, err := exec.Command(binary).Output()
	check(t, err)
	_, err = fmt.Sscanf(string(out), "%q %q %d", &d.word, &d.info, &d.place)
	check(t, err)
	return d
}

func TestOnlyAPlainCallOfTheLinkerIsTaken(t *testing.T) {
	const files = " -o $WORK/a -importcfg $WORK/c"
	for messages, isTaken := range map[string]bool{
		"WORK=/w\nGOROOT='/go' /go/link" + files:                     true,
		"WORK=/w\r\nA=\"it's\" \"/my go/link.exe\"" + files + "\r\n": true,
		"WORK=/w\nGOROOT='/go' wrapper /go/link" + files:             false,
		"WORK=/w\n/go/compile" + files:                               false,
		"WORK=/w\n/go/link -o a":                                     false,
		"WORK=/w\n/go/link" + files + ` "-X=a\zb"`:                   false,
		"/go/link" + files:                                           false,
	} {
		if _, err := Parse(messages); (err == nil) != isTaken {
			t.Errorf("%q: %v", messages, err)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
