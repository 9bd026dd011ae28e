package main

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A toyProgram is sigbench with one more file in core, and no other edit.
type toyProgram string

func buildWithToy(t *testing.T) toyProgram {
	t.Helper()
	here, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	// The file's name sorts last, so its scheme takes the first free number.
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": {
		filepath.Join(here, "../../core/zz_toy.go"): filepath.Join(here, "testdata/newscheme/toy.go"),
	}})
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	overlayFile := filepath.Join(dir, "overlay.json")
	if err := os.WriteFile(overlayFile, overlay, 0o600); err != nil {
		t.Fatal(err)
	}
	binary := filepath.Join(dir, "sigbench.exe")
	if out, err := exec.Command("go", "build", "-overlay", overlayFile, "-o", binary).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return toyProgram(binary)
}

func (p toyProgram) run(t *testing.T, wantStatus int, input string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command(string(p), args...)
	cmd.Stdin = strings.NewReader(input)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if cmd.ProcessState.ExitCode() != wantStatus {
		t.Fatalf("%s: %v, want exit status %d: %s", args, err, wantStatus, &stderr)
	}
	return string(out)
}

const (
	toySecret = "a made-up secret"
	toyNow    = 1800000000
	toyDate   = "Fri, 15 Jan 2027 08:00:00 GMT"
)

func toyMessage(body string) string { return fmt.Sprintf("POST\n/a\n%x", md5.Sum([]byte(body))) }

func toySignature(message string) string {
	day := hmac.New(sha256.New, []byte(toySecret))
	day.Write([]byte(toyDate))
	mac := hmac.New(sha256.New, day.Sum(nil))
	mac.Write([]byte(message))
	return fmt.Sprintf("%x", mac.Sum(nil))
}

func toyRecord(body, signature string) string {
	const format = `{"scheme": "toy", "key": "k", "secret": %q, "now": %d, "method": "POST", "uri": "/a", ` +
		`"headers": {"x-toy-key": "k", "x-toy-signature": %q, "date": %q}, "body_base64": %q}` + "\n"
	encoded := base64.StdEncoding.EncodeToString([]byte(body))
	return fmt.Sprintf(format, toySecret, toyNow, signature, toyDate, encoded)
}

func TestASchemeIsOneFile(t *testing.T) {
	toy := buildWithToy(t)

	for name, count := range map[string]int{"singly": 1, "in batches": 70} {
		t.Run(name, func(t *testing.T) {
			var unsigned, right, wrong string
			for size := range count {
				body := strings.Repeat("x", size)
				unsigned += toyRecord(body, "old")
				right += toyRecord(body, toySignature(toyMessage(body)))
				wrong += toyRecord(body+"y", toySignature(toyMessage(body)))
			}
			signed := toy.run(t, 0, unsigned, "sign")
			for size := range count {
				if !strings.Contains(signed, toySignature(toyMessage(strings.Repeat("x", size)))) {
					t.Errorf("a body of %d bytes is signed wrongly", size)
				}
			}
			if got := strings.Count(toy.run(t, 0, right, "verify"), `"valid":true`); got != count {
				t.Errorf("%d of %d are valid", got, count)
			}
			if got := strings.Count(toy.run(t, 1, wrong, "verify"), `"mismatch"`); got != count {
				t.Errorf("%d of %d are refused", got, count)
			}
		})
	}

	t.Run("explained", func(t *testing.T) {
		got := toy.run(t, 1, toyRecord("x", toySignature(toyMessage("x")+"\n")), "verify", "--explain")
		for _, want := range []string{fmt.Sprintf("%q", toyMessage("x")), "a final newline was signed"} {
			if !strings.Contains(got, want) {
				t.Errorf("%s lacks %s", got, want)
			}
		}
	})

	// Each benchmark checks its own results.
	t.Run("benchmarked", func(t *testing.T) {
		got := toy.run(t, 0, "", "bench", "--filter", "/toy/small", "--count", "1", "--benchtime", "70x")
		for _, operation := range []string{"Sign", "Verify"} {
			for _, impl := range []string{"fast", "batch", "floor"} {
				line := "Benchmark" + operation + "/scheme=toy/case=small/impl=" + impl + `\S*\s+70\s`
				if !regexp.MustCompile(line).MatchString(got) {
					t.Errorf("%s is missing from\n%s", line, got)
				}
			}
		}
	})
}
