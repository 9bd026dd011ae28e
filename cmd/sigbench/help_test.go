package main

import (
	"strings"
	"testing"

	"github.com/urfave/cli/v3"
)

func TestEveryHelpHasAnExample(t *testing.T) {
	var check func(c *cli.Command)
	check = func(c *cli.Command) {
		if _, sample, _ := strings.Cut(c.Description, "Example:"); !strings.Contains(sample, c.Name) {
			t.Errorf("%s has no example of itself", c.Name)
		}
		for _, sub := range c.Commands {
			check(sub)
		}
	}
	check(newApp())
}
