package main

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v3"
)

// A command's help opens with its examples, and has its flags in groups, in the order in
// which they are declared. The library's own sorts both by name, and hides a default of true.

// example starts a command's description. The lines up to the first empty one run as they are.
func example(lines ...string) string {
	text := "Example:\n"
	for _, line := range lines {
		text += strings.TrimRight("  "+line, " ") + "\n"
	}
	return text + "\n"
}

const besideServe = "# with sigbench serve running in another terminal"

func inGroup(group string, flags ...cli.Flag) []cli.Flag {
	for _, f := range flags {
		f.(cli.CategorizableFlag).SetCategory(group)
	}
	return flags
}

func flagNamed[T cli.Flag](flags []cli.Flag, name string) T {
	return flags[slices.IndexFunc(flags, func(f cli.Flag) bool { return f.Names()[0] == name })].(T)
}

// refusedGroup begins the name of a group of flags that are there only to be explained.
const refusedGroup = "Refused"

// setAside moves flags that a command shares with others, but cannot use.
func setAside(flags []cli.Flag, by string, names ...string) {
	for _, name := range names {
		inGroup(refusedGroup+" by "+by, flagNamed[cli.Flag](flags, name))
	}
}

// setDefaultText says what a command makes of a shared flag that is not given.
func setDefaultText(flags []cli.Flag, name, text string) {
	flagNamed[*cli.StringFlag](flags, name).DefaultText = text
}

// printHelp has the signature of [cli.HelpPrinter].
func printHelp(w io.Writer, _ string, command any) {
	c := command.(*cli.Command)
	fmt.Fprintf(w, "%s - %s\n\n", c.FullName(), c.Usage)
	fmt.Fprintf(w, "%s\n\n", strings.TrimSpace(c.Description))
	arguments := c.ArgsUsage
	var commands []helpLine
	for _, sub := range c.Commands {
		if sub.Hidden {
			continue
		}
		arguments = "COMMAND"
		commands = append(commands, helpLine{names: strings.Join(sub.Names(), ", "), text: sub.Usage})
	}
	fmt.Fprintln(w, strings.TrimSpace("Usage: "+c.FullName()+" [FLAG…] "+arguments))
	printGroup(w, "Commands", commands)
	var groups []string
	entries := map[string][]helpLine{}
	add := func(group string, f cli.Flag) {
		if entries[group] == nil {
			groups = append(groups, group)
		}
		entries[group] = append(entries[group], describeFlag(f, strings.HasPrefix(group, refusedGroup)))
	}
	for _, f := range c.VisibleFlags() {
		add(cmp.Or(f.(cli.CategorizableFlag).GetCategory(), "General"), f)
	}
	for _, f := range c.VisiblePersistentFlags() {
		add("General", f)
	}
	slices.SortStableFunc(groups, func(a, b string) int { return rankOfGroup(a) - rankOfGroup(b) })
	for _, group := range groups {
		printGroup(w, group, entries[group])
	}
}

func rankOfGroup(group string) int {
	if strings.HasPrefix(group, refusedGroup) {
		return 1
	}
	return 0
}

type helpLine struct{ names, text string }

func printGroup(w io.Writer, title string, entries []helpLine) {
	if len(entries) == 0 {
		return
	}
	const widestNames = 26 // one long entry must not push all the others to the right
	width := 0
	for _, e := range entries {
		if len(e.names) <= widestNames {
			width = max(width, len(e.names))
		}
	}
	fmt.Fprintf(w, "\n%s:\n", title)
	for _, e := range entries {
		fmt.Fprintf(w, "   %-*s  %s\n", width, e.names, e.text)
	}
}

// valueName is how a flag's usage names its value.
var valueName = regexp.MustCompile("`([^`]*)`")

var valueNamesByType = map[string]string{"duration": "TIME", "int": "N", "uint": "N"}

func describeFlag(flag cli.Flag, isRefused bool) helpLine {
	f := flag.(cli.DocGenerationFlag)
	var value string
	if m := valueName.FindStringSubmatch(f.GetUsage()); m != nil {
		value = " " + m[1]
	} else if f.TakesValue() {
		value = " " + cmp.Or(valueNamesByType[f.TypeName()], "VALUE")
	}
	var names []string
	for _, name := range flag.Names() {
		names = append(names, strings.Repeat("-", min(len(name), len("--")))+name+value)
	}
	e := helpLine{names: strings.Join(names, ", "), text: strings.ReplaceAll(f.GetUsage(), "`", "")}
	if list, ok := flag.(cli.DocGenerationMultiValueFlag); ok && list.IsMultiValueFlag() {
		e.text += "; repeatable"
	}
	if text := defaultOf(f); text != "" && !isRefused {
		e.text += " (default: " + text + ")"
	}
	for _, variable := range f.GetEnvVars() {
		e.text += " [$" + variable + "]"
	}
	return e
}

func defaultOf(f cli.DocGenerationFlag) string {
	value := strings.Trim(f.GetValue(), `"`)
	isOff := !f.TakesValue() && value == "false"
	if !f.IsDefaultVisible() || isOff {
		return ""
	}
	return cmp.Or(f.GetDefaultText(), value)
}
