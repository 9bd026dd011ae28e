package gate

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"regexp"
	"slices"
	"strings"
)

func goCommand(ctx context.Context, dir string, env []string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), env...)
	return cmd
}

func (t *tree) goCommand(ctx context.Context, args ...string) *exec.Cmd {
	return goCommand(ctx, t.dir, t.env, args...)
}

// runGo returns the output of a go command, or if it fails its messages.
func runGo(ctx context.Context, dir string, env []string, args ...string) ([]byte, error) {
	var stderr bytes.Buffer
	cmd := goCommand(ctx, dir, env, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		return stderr.Bytes(), fmt.Errorf("%w\n%s", err, lastLines(slices.Concat(out, stderr.Bytes())))
	}
	return out, nil
}

func (t *tree) runGo(ctx context.Context, args ...string) ([]byte, error) {
	return runGo(ctx, t.dir, t.env, args...)
}

// A goEnv is the go command's settings, from the environment or from go env -w.
type goEnv struct {
	Flags    string `json:"GOFLAGS"`
	Work     string `json:"GOWORK"`
	Mod      string `json:"GOMOD"`
	ModCache string `json:"GOMODCACHE"`
	CFlags   string `json:"CGO_CFLAGS"`
	CPPFlags string `json:"CGO_CPPFLAGS"`
	CXXFlags string `json:"CGO_CXXFLAGS"`
	LDFlags  string `json:"CGO_LDFLAGS"`
}

func readGoEnv(ctx context.Context, dir string, env []string) (e goEnv, err error) {
	out, err := runGo(ctx, dir, env, "env", "-json", "GOFLAGS", "GOWORK", "GOMOD", "GOMODCACHE",
		"CGO_CFLAGS", "CGO_CPPFLAGS", "CGO_CXXFLAGS", "CGO_LDFLAGS")
	if err != nil {
		return e, fmt.Errorf("go env: %w", err)
	}
	err = json.Unmarshal(out, &e)
	return e, err
}

// quotedField is a field as the go command splits flags: quotes count only around
// a whole field, and nothing is escaped.
var quotedField = regexp.MustCompile(`"([^"]*)"|'([^']*)'|(\S+)`)

func splitQuoted(s string) (fields []string) {
	for _, m := range quotedField.FindAllStringSubmatch(s, -1) {
		fields = append(fields, m[1]+m[2]+m[3]) // two of them are empty
	}
	return fields
}

// values returns each value that GOFLAGS gives a flag.
func (e goEnv) values(flag string) (values []string) {
	for _, field := range splitQuoted(e.Flags) {
		name, value, hasValue := strings.Cut(strings.TrimLeft(field, "-"), "=")
		if !hasValue {
			value = "true"
		}
		if name == flag || name == "test."+flag {
			values = append(values, value)
		}
	}
	return values
}

// value returns the value of a flag that counts, or "".
func (e goEnv) value(flag string) string {
	values := e.values(flag)
	if len(values) == 0 {
		return ""
	}
	return values[len(values)-1]
}

// check refuses the flags that the gate cannot honour, and warns of those that it overrides.
func (e goEnv) check() (warnings []string, err error) {
	if e.value("exec") != "" {
		return nil, errors.New("GOFLAGS has -exec, but the gate must start the test binaries itself")
	}
	if e.value("n") == "true" {
		return nil, errors.New("GOFLAGS has -n, so go builds nothing")
	}
	if e.value("cpu") != "" {
		warnings = append(warnings, "-cpu in GOFLAGS is not used: the gate chooses the cores")
	}
	return warnings, nil
}

// ldflags returns the arguments that give the linker ours and those of GOFLAGS. Of
// the -ldflags whose pattern matches a package only the last counts, so each of
// the user's is repeated with ours in it.
func (e goEnv) ldflags(ours string) []string {
	args := []string{"-ldflags=" + ours}
	for _, value := range e.values("ldflags") {
		pattern, theirs := cutPattern(strings.TrimSpace(value))
		args = append(args, "-ldflags="+pattern+ours+" "+theirs)
	}
	return args
}

// cutPattern splits a value such as all=-s after its equals sign. A value that
// starts with a flag has no pattern.
func cutPattern(value string) (pattern, flags string) {
	if strings.HasPrefix(value, "-") {
		return "", value
	}
	end := strings.Index(value, "=") + 1
	return value[:end], value[end:]
}
