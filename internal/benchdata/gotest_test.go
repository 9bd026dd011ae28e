package benchdata

import (
	"bytes"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestWhateverABenchmarkPrintsItsFiguresAreRead(t *testing.T) {
	want := map[string]string{
		"Dots-2 sec/op":              "[1e-09 1e-09]",
		"Digits-2 sec/op":            "[2e-09 2e-09]",
		"Number-2 sec/op":            "[3e-09 3e-09]",
		"Request-2 sec/op":           "[4e-09 4e-09]",
		"OwnName-2 sec/op":           "[5e-09 5e-09]",
		"Unit-2 sec/op":              "[6e-09 6e-09]",
		"Long-2 sec/op":              "[7e-09 7e-09]",
		"Table-2 sec/op":             "[8e-09 8e-09]",
		"Progress-2 sec/op":          "[9e-09 9e-09]",
		"Counts-2 sec/op":            "[1e-08 1e-08]",
		"Odd-2 sec/op":               "[1.1e-08 1.1e-08]",
		"Odd-2 wait-sec/op":          "[0 0]",
		"Odd-2 gain":                 "[-3 -3]",
		"Log-2 sec/op":               "[1.2e-08 1.2e-08]",
		"Parent/with_space-2 sec/op": "[1.3e-08 1.3e-08]",
		"OwnUnit-2 widgets":          "[14 14]",
	}
	warned := []string{"Odd-2 has +Inf late-ns", "Odd-2 has NaN ratio", "Silent-2 has no"}
	binary := filepath.Join(t.TempDir(), "chatty.exe")
	build := exec.Command("go", "test", "-c", "-o", binary, "./testdata/chatty")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for _, mode := range []string{"false", "true", "test2json"} {
		command := []string{binary, "-test.bench=.", "-test.benchtime=2x", "-test.count=2", "-test.cpu=2"}
		command = append(command, "-test.v="+mode)
		if mode == "test2json" {
			command = append([]string{"go", "tool", "test2json"}, command...)
		}
		out, err := exec.Command(command[0], command[1:]...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		f, err := Read(bytes.NewReader(out), "f")
		if err != nil {
			t.Fatalf("-v=%s: %v", mode, err)
		}
		got := map[string]string{}
		for key, values := range f.Values {
			got[key.Name+" "+key.Unit] = fmt.Sprintf("%.3g", values)
		}
		if !maps.Equal(got, want) || len(f.Config["goos"]) != 1 {
			t.Errorf("-v=%s: got %v on %v", mode, got, f.Config)
		}
		wanted := warned
		if mode != "false" { // only then does go test speak of it
			wanted = slices.Insert(slices.Clone(warned), 2, "BenchmarkSkipped has no")
		}
		for i, text := range wanted {
			if len(f.Warnings) != len(wanted) || !strings.Contains(f.Warnings[i], text) {
				t.Fatalf("-v=%s: got the warnings %q, want %q", mode, f.Warnings, wanted)
			}
		}
	}
}

func TestUnusualResults(t *testing.T) {
	const seven = "[] { X sec/op}[7e-09]"
	for text, want := range map[string]string{
		"BenchmarkX    ...    10    7 ns/op":              seven,
		"...BenchmarkX    10    7 ns/op":                  seven,
		"BenchmarkX \t...1000000000\t         7 ns/op":    seven,
		"BenchmarkX 10 7 ns/op\n# BenchmarkX 10 99 ns/op": seven,
		"BenchmarkX\t1 2 hits\nBenchmarkX\t1 3 hits":      "[] { X hits}[2 3]",
		"Benchmarkx 1 7 ns/op":                            "[] { x sec/op}[7e-09]",
		"BenchmarkX 1 0.00 MB/s\nBenchmarkX 1 2 MB/s":     "[] { X B/s}[0 2e+06]",
	} {
		if got := describe(text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestPackagesStayApartBehindAnyPrefix(t *testing.T) {
	const text = "goos: linux\npkg: a\nBenchmarkX \t 1\t 5 ns/op\n" +
		"goos: linux\npkg: b\nBenchmarkX \t 1\t 7 ns/op"
	got := describe(regexp.MustCompile(`(?m)^`).ReplaceAllString(text, "bench-1  | "))
	if want := "[] {a X sec/op}[5e-09] {b X sec/op}[7e-09]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestFiguresWithoutANameAreNamed(t *testing.T) {
	f, err := Read(strings.NewReader(saved+"      10\t         7.000 ns/op\n"), "f")
	if err != nil || len(f.Warnings) != 1 || !strings.HasPrefix(f.Warnings[0], "f:8: these figures") {
		t.Errorf("got %+v, %v", f, err)
	}
}
