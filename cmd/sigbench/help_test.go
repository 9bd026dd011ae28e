package main

import (
	"net/http"
	"net/http/httptest"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/urfave/cli/v3"
)

// helpOf asks the binary, which TestMain has put on the PATH.
func helpOf(t *testing.T, command string) string {
	t.Helper()
	out, err := exec.Command("sigbench", append(strings.Fields(command), "--help")...).Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

func commandsBelow(c *cli.Command, path string) []string {
	all := []string{path}
	for _, sub := range c.VisibleCommands() {
		all = append(all, commandsBelow(sub, strings.TrimSpace(path+" "+sub.Name))...)
	}
	return all
}

// firstExample captures the lines that open a help.
var firstExample = regexp.MustCompile(`\A.* - .*\n\nExample:\n((?:  .*\n)+)`)

// notRunHere take minutes, never end, or need a repository. Other tests run the same commands.
var notRunHere = []string{"", "run", "cpus", "capacity", "serve", "gate"}

func TestEveryHelpOpensWithAnExampleThatRuns(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	t.Cleanup(server.Close)
	for _, command := range commandsBelow(newApp(), "") {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			m := firstExample.FindStringSubmatch(helpOf(t, command))
			if m == nil || !strings.Contains(m[1], command[strings.LastIndex(command, " ")+1:]) {
				t.Fatal("it opens with no example of itself")
			}
			if _, err := exec.LookPath("sh"); err != nil || slices.Contains(notRunHere, command) {
				return
			}
			cmd := exec.Command("sh", "-ec", strings.ReplaceAll(m[1], "http://127.0.0.1:8080", server.URL))
			cmd.Dir = t.TempDir()
			out, err := cmd.CombinedOutput()
			if status := cmd.ProcessState.ExitCode(); !slices.Contains([]int{0, exitFailed, exitUntrusted}, status) {
				t.Errorf("%v\n%s", err, out) // a verdict is up to the machine
			}
		})
	}
}

func TestHelpShowsTheDefaultsThatHold(t *testing.T) {
	for command, wanted := range map[string][]string{
		"attack":       {`--keepalive .*\(default: true\)`, `--requests N, -n N +stop after exactly N requests\n`},
		"capacity":     {`--slo .*\(default: p99<20ms,errors<0.1%\)`, `Refused by a search:\n +--lazy`},
		"fleet attack": {`--requests N  `, `-n N +number of workers`},
	} {
		help := helpOf(t, command)
		for _, pattern := range wanted {
			if !regexp.MustCompile(pattern).MatchString(help) {
				t.Errorf("the help of %s has nothing like %s", command, pattern)
			}
		}
	}
}
