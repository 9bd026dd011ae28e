package benchdata

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

const saved = "cpu: Z80\npkg: a\nBenchmarkX \t 10\t 5 ns/op\nBenchmarkX-2 \t 10\t 3 ns/op\nPASS\n" +
	"pkg: b\nBenchmarkX \t 10\t 7 ns/op\t 2 MB/s\n"

func describe(text string) string {
	f, err := Read(strings.NewReader(text), "f")
	if err != nil {
		return err.Error()
	}
	out := fmt.Sprint(f.Config["cpu"])
	for _, key := range f.Keys {
		out += fmt.Sprintf(" %v%.3g", key, f.Values[key])
	}
	return out
}

func asEvents(text string) (events string) {
	pkg := "a"
	for line := range strings.Lines(text) {
		if line == "pkg: b\n" {
			pkg = "b"
		}
		for _, piece := range strings.SplitAfter(line, "\t") {
			event, _ := json.Marshal(map[string]string{"Action": "output", "Package": pkg, "Output": piece})
			events += string(event) + "\n" + `{"Action":"output","Package":"other","Output":"ok\n"}` + "\n"
		}
	}
	return events
}

func TestSavedFormsReadTheSame(t *testing.T) {
	const want = "[Z80] {a X sec/op}[5e-09] {a X-2 sec/op}[3e-09] {b X sec/op}[7e-09] {b X B/s}[2e+06]"
	lineStart := regexp.MustCompile(`(?m)^`)
	before := func(prefix, text string) string { return lineStart.ReplaceAllString(text, prefix) }
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	powerShell, _ := utf16.String(strings.ReplaceAll(saved, "\n", "\r\n"))
	for name, text := range map[string]string{
		"plain":      saved,
		"PowerShell": powerShell,
		"verbose":    strings.ReplaceAll(saved, "BenchmarkX ", "BenchmarkX\n    x_test.go:9: note\nBenchmarkX "),
		"chatty":     strings.ReplaceAll(saved, " \t 10", " \thello\nBenchmarking is fun\n      10"),
		"JSON":       asEvents(saved),
		"GitHub":     before("2026-12-20T03:36:21.1234567Z ", saved),
		"gh run":     before("bench\tRun tests\t2026-12-20T03:36:21.1234567Z ", asEvents(saved)),
		"GitLab":     before("2026-12-20T03:36:21.123456Z 01O \x1b[0K", saved),
		"Jenkins":    before("[03:36:21] ", saved),
	} {
		if got := describe(text); got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestDamageIsAnErrorWithItsLine(t *testing.T) {
	for _, last := range []string{
		"BenchmarkX 10 7", "BenchmarkX 10 7 ns/o", "BenchmarkX 10 7,5 ns/op", "BenchmarkX 10 1 234 ns/op",
		"BenchmarkX 10 seven ns/op", "BenchmarkX 10 7 ns/op 16", "BenchmarkX 10 7 ns/op 16 B/",
		"BenchmarkX 10", "BenchmarkX \t", "BenchmarkX \t...", "BenchmarkX \t--- FAIL: BenchmarkX",
		"--- FAIL: BenchmarkY", "panic: boom", `{"Time":"2026`,
	} {
		if got := describe(saved + last); !strings.HasPrefix(got, "f:8: ") {
			t.Errorf("%q: got %s", last, got)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(saved + asEvents(saved))
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Read(strings.NewReader(text), "f"); err != nil && !strings.HasPrefix(err.Error(), "f:") {
			t.Errorf("an error without a place: %v", err)
		}
	})
}
