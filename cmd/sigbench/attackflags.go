package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"
	"golang.org/x/net/http/httpguts"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/internal/percent"
	"github.com/sigbench/sigbench/internal/table"
	"github.com/sigbench/sigbench/internal/textfile"
	"github.com/sigbench/sigbench/loadgen"
)

func attackFlags() []cli.Flag {
	return slices.Concat([]cli.Flag{
		&cli.StringFlag{Name: "scheme", Usage: "`SCHEME` to sign with: none, " + schemeNames()},
		&cli.StringFlag{Name: "engine", Value: "vegeta", Usage: "`ENGINE`: vegeta, or fast for HTTP/1.1 at several times the rate"},
		sloFlag(),
		&cli.StringFlag{Name: "invalid", Value: "0", Usage: "`SHARE` of forged and stale requests, such as 10%; accepting one fails the run"},
		&cli.StringFlag{Name: "summary", Usage: "write a JSON summary to `FILE`, or - for standard output", TakesFile: true},
		&cli.StringFlag{Name: "name", Usage: "`NAME` of the attack"},
		&cli.StringFlag{Name: "targets", Value: "stdin", Usage: "targets `FILE`", TakesFile: true},
		&cli.StringFlag{Name: "format", Value: "http", Usage: "`FORMAT` of the targets: http or json"},
		&cli.StringFlag{Name: "body", Usage: "`FILE` or stdin: body of targets without one", TakesFile: true},
		&cli.StringSliceFlag{Name: "header", Usage: "`HEADER` for every request, as 'Name: value'"},
		&cli.BoolFlag{Name: "lazy", Usage: "read each target when it is needed, and send it once"},
		&cli.StringFlag{Name: "output", Value: "stdout", Usage: "`FILE` for results in vegeta's format, or none", TakesFile: true},
		&cli.StringFlag{Name: "prometheus-addr", Usage: "`ADDR` to serve metrics of the attack on"},
		&cli.StringFlag{Name: "rate", Value: "50/1s", Usage: "`RATE` of requests; 0 or infinity is as fast as -max-workers allow"},
		&cli.DurationFlag{Name: "duration", Usage: "length of the attack; 0 is until Ctrl-C", Validator: notNegative[time.Duration]},
		&cli.DurationFlag{Name: "timeout", Value: vegeta.DefaultTimeout, Usage: "time limit of a request; 0 is none", Validator: notNegative[time.Duration]},
		&cli.IntFlag{Name: "workers", Value: vegeta.DefaultWorkers, Usage: "workers at the start", Validator: notNegative[int]},
		&cli.Uint64Flag{Name: "max-workers", Value: loadgen.DefaultMaxWorkers, Usage: "most requests in flight"},
	}, credentialFlags(), clientFlags())
}

// newAttack builds an attack on the targets that the flags name, or else on
// those in piped.
func newAttack(c *cli.Command, piped io.Reader) (a *loadgen.Attack, keys credential.Set, err error) {
	if err := checkOneReadsStdin(c); err != nil {
		return nil, nil, err
	}
	if a, err = attackSettings(c, loadgen.Vegeta); err != nil {
		return nil, nil, err
	}
	if keys, err = setSigning(c, a); err != nil {
		return nil, nil, err
	}
	a.Warn = warnOnce()
	a.Targets, err = readTargets(c, piped)
	return a, keys, err
}

// warnOnce returns a warn that keeps quiet when a search runs the attack again.
func warnOnce() func(string) {
	said := map[string]bool{}
	return func(message string) {
		if !said[message] {
			said[message] = true
			warn(table.Printable(message))
		}
	}
}

func checkOneReadsStdin(c *cli.Command) error {
	var readers []string
	for _, flag := range []string{"targets", "body", "keys"} {
		if textfile.IsStdin(c.String(flag)) {
			readers = append(readers, flag)
		}
	}
	if len(readers) > 1 {
		return fmt.Errorf("-%s and -%s cannot both come from standard input; give -%[1]s FILE",
			readers[0], readers[1])
	}
	return nil
}

// attackSettings reads all but the targets and the credentials.
func attackSettings(c *cli.Command, defaultEngine loadgen.Engine) (a *loadgen.Attack, err error) {
	a = &loadgen.Attack{
		Name:     c.String("name"),
		Duration: c.Duration("duration"),
		Timeout:  cmp.Or(c.Duration("timeout"), -1),
		Workers:  c.Int("workers"),
	}
	if c.IsSet("max-workers") {
		const unlimited = 1 << 30 // more than any machine has files for, and an int everywhere
		a.MaxWorkers = int(min(c.Uint64("max-workers"), unlimited))
		if a.MaxWorkers == 0 {
			return nil, errors.New("-max-workers must be at least 1")
		}
	}
	if a.Pacer, err = parseRate(c.String("rate")); err != nil {
		return nil, fmt.Errorf("-rate: %w", err)
	}
	if a.Invalid, err = percent.Parse(c.String("invalid")); err != nil {
		return nil, fmt.Errorf("--invalid: %w", err)
	}
	if a.Client, err = newClient(c); err != nil {
		return nil, err
	}
	return a, setEngine(c, a, defaultEngine)
}

func setEngine(c *cli.Command, a *loadgen.Attack, defaultEngine loadgen.Engine) error {
	switch name := c.String("engine"); {
	case !c.IsSet("engine"):
		a.Engine = defaultEngine
	case name == loadgen.Fast.String():
		a.Engine = loadgen.Fast
	case name != loadgen.Vegeta.String():
		return fmt.Errorf("--engine must be vegeta or fast, not %q", name)
	}
	// vegeta's defaults ask for what the fast engine lacks; only a person's asking is refused.
	if a.Engine == loadgen.Fast && c.IsSet("http2") && c.Bool("http2") {
		return errors.New("the fast engine does not support -http2; use --engine vegeta")
	} else if a.Engine == loadgen.Fast && !c.IsSet("redirects") {
		a.Client.Redirects = 0
	}
	return nil
}

// attackScheme returns Auto for none.
func attackScheme(c *cli.Command) (core.Scheme, error) {
	switch name := c.String("scheme"); strings.ToLower(name) {
	case "none":
		return core.Auto, nil
	case "", "auto":
		return core.Auto, errors.New("give --scheme: none, " + schemeNames())
	default:
		return core.ParseScheme(name)
	}
}

func setSigning(c *cli.Command, a *loadgen.Attack) (keys credential.Set, err error) {
	if a.Scheme, err = attackScheme(c); err != nil {
		return nil, err
	}
	if a.Scheme == core.Auto {
		if slices.ContainsFunc([]string{"api-key", "secret", "keys", "allow"}, c.IsSet) {
			warn("--scheme none signs nothing, so the credentials are not used")
		}
		return nil, nil
	}
	if keys, err = credentials(c); err != nil {
		return nil, err
	}
	a.Keys = keys.Prepared()
	if keys[0] == credential.Demo {
		warn("signing with the demo key " + credential.Demo.ID)
	}
	a.Allow, err = switches(c)
	return keys, err
}

func readTargets(c *cli.Command, piped io.Reader) (*loadgen.Targets, error) {
	file := loadgen.TargetsFile{Name: "stdin", Format: c.String("format"), Lazy: c.Bool("lazy")}
	var err error
	if file.Header, err = parseHeaders(c, "header"); err != nil {
		return nil, err
	}
	if file.Body, err = readBody(c.String("body")); err != nil {
		return nil, fmt.Errorf("-body: %w", err)
	}
	if piped != nil {
		return file.Read(piped)
	}
	f, name, err := textfile.Open(c.String("targets"))
	if err != nil {
		return nil, err
	}
	file.Name = name
	if name == "stdin" && isTerminal(os.Stdin) {
		warn("reading targets from the terminal; end them with Ctrl-D, or give -targets")
	}
	if !file.Lazy {
		defer f.Close()
	}
	return file.Read(f)
}

// readBody takes the bytes as they are: a body need not be text.
func readBody(path string) ([]byte, error) {
	switch {
	case path == "":
		return nil, nil
	case textfile.IsStdin(path):
		if isTerminal(os.Stdin) {
			warn("reading the body from the terminal; end it with Ctrl-D")
		}
		return io.ReadAll(os.Stdin)
	case path[0] == '{':
		if _, err := os.Stat(path); err != nil { // not quoted: a body may hold a secret
			return nil, errors.New("it takes the name of a file, or stdin, and not the body itself")
		}
	}
	return os.ReadFile(path)
}

func parseHeaders(c *cli.Command, flag string) (http.Header, error) {
	header := http.Header{}
	for _, text := range c.StringSlice(flag) {
		name, value, ok := strings.Cut(text, ":")
		name, value = strings.TrimSpace(name), strings.TrimSpace(value)
		if !ok || !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(value) {
			return nil, fmt.Errorf("-%s must look like 'Name: value', on one line", flag)
		}
		header[name] = append(header[name], value)
	}
	return header, nil
}

// parseRate reads vegeta's rates: 50, 50/s, 50/100ms, 0 and infinity.
func parseRate(text string) (vegeta.Rate, error) {
	if text == "infinity" {
		return vegeta.Rate{}, nil
	}
	count, period, _ := strings.Cut(text, "/")
	if period = cmp.Or(period, "s"); !strings.ContainsAny(period, "0123456789") {
		period = "1" + period
	}
	freq, err := strconv.Atoi(count)
	per, perErr := time.ParseDuration(period)
	if err != nil || perErr != nil || freq < 0 || per <= 0 {
		return vegeta.Rate{}, fmt.Errorf("%q is not a rate such as 500, 500/s or 10/100ms", text)
	}
	return vegeta.Rate{Freq: freq, Per: per}, nil
}
