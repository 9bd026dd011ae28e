package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/loadgen"
)

func attackFlags() []cli.Flag {
	scheme := &cli.StringFlag{
		Name:        "scheme",
		Usage:       "`SCHEME` to sign with: none, " + schemeChoices,
		DefaultText: "none for URLs, if no key is given",
	}
	return slices.Concat(
		inGroup("Requests", slices.Concat(targetFlags(), templateFlags())...),
		inGroup("Load", loadFlags()...),
		inGroup(credentialsGroup, scheme),
		credentialFlags(),
		signerFlags(),
		inGroup("Answers", answerFlags()...),
		inGroup("Output", outputFlags()...),
		clientFlags(),
	)
}

func outputFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{
			Name:      "summary",
			Usage:     "write a JSON summary to `FILE`, or - for standard output",
			TakesFile: true,
		},
		&cli.StringFlag{
			Name:        "output",
			Value:       "stdout",
			Usage:       "`FILE` for results in vegeta's format, or none",
			DefaultText: "stdout, unless that is a terminal",
			TakesFile:   true,
		},
		&cli.StringFlag{Name: "name", Usage: "`NAME` of the attack"},
		&cli.StringFlag{Name: "prometheus-addr", Usage: "`ADDR` to serve metrics of the attack on"},
	}
}

// asksForResults reports whether -output was given a place for per-request results.
func asksForResults(c *cli.Command) bool { return c.IsSet("output") && c.String("output") != "none" }

// A plannedAttack is an attack, and what a fleet needs to make it anew elsewhere.
type plannedAttack struct {
	*loadgen.Attack
	keys credential.Set
	file loadgen.TargetsFile
}

// newAttack builds an attack on the targets that the arguments or the flags name, or else on
// those in piped.
func newAttack(c *cli.Command, piped io.Reader) (a plannedAttack, err error) {
	if err := checkOneReadsStdin(c); err != nil {
		return a, err
	}
	if a.Attack, err = attackSettings(c, loadgen.Vegeta); err != nil {
		return a, err
	}
	if a.keys, err = setSigning(c, a.Attack); err != nil {
		return a, err
	}
	a.Warn = warnOnce()
	if a.file, err = targetsFile(c); err != nil {
		return a, err
	}
	a.Targets, err = readTargets(c, a.file, piped)
	return a, err
}

// warnOnce returns a warn that keeps quiet when a search runs the attack again.
func warnOnce() func(string) {
	said := map[string]bool{}
	return func(message string) {
		if !said[message] {
			said[message] = true
			warnPrintable(message)
		}
	}
}

// attackSettings reads all but the targets and the credentials.
func attackSettings(c *cli.Command, defaultEngine loadgen.Engine) (a *loadgen.Attack, err error) {
	a = &loadgen.Attack{Name: c.String("name"), Timeout: zeroMeansNone(c.Duration("timeout"))}
	if err := setLoad(c, a); err != nil {
		return nil, err
	}
	if a.Expect, err = readExpectation(c); err != nil {
		return nil, err
	}
	if a.Client, err = newClient(c); err != nil {
		return nil, err
	}
	return a, setEngine(c, a, defaultEngine)
}

func setEngine(c *cli.Command, a *loadgen.Attack, defaultEngine loadgen.Engine) error {
	name := c.String("engine")
	switch {
	case !c.IsSet("engine"):
		a.Engine = defaultEngine
	case name == loadgen.Fast.String():
		a.Engine = loadgen.Fast
	case name == loadgen.Vegeta.String():
		a.Engine = loadgen.Vegeta
	default:
		return fmt.Errorf("--engine must be vegeta or fast, not %q", name)
	}
	if a.Engine != loadgen.Fast {
		return nil
	}
	// vegeta's defaults ask for what the fast engine lacks; only a person's asking is refused.
	if c.IsSet("http2") && c.Bool("http2") {
		return errors.New("the fast engine does not support -http2; use --engine vegeta")
	}
	if !c.IsSet("redirects") {
		a.Client.Redirects = 0
	}
	return nil
}

// attackScheme returns Auto for none.
func attackScheme(c *cli.Command) (core.Scheme, error) {
	_, meansToSign := firstSet(c, "scheme", "api-key", "secret", "keys")
	if c.Args().Present() && !meansToSign && givenSecret(c) == "" {
		warn("there is no --scheme, so the requests are not signed")
		return core.Auto, nil
	}
	switch name := c.String("scheme"); strings.ToLower(name) {
	case "none":
		return core.Auto, nil
	case "", "auto":
		names := strings.Join(schemeNames(core.Schemes()), ", ")
		return core.Auto, errors.New("give --scheme: none, FILE.toml, " + names)
	default:
		return readScheme(name)
	}
}

// setScheme reads how to sign, which is all but the credentials.
func setScheme(c *cli.Command, a *loadgen.Attack, scheme core.Scheme) (err error) {
	a.Scheme = scheme
	if scheme == core.Auto {
		return refuseSettings(c)
	}
	if a.Settings, err = settingsFor(c, signing, scheme); err != nil {
		return err
	}
	if a.Allow, err = switches(c); err != nil {
		return err
	}
	if !c.IsSet("lifetime") {
		return nil
	}
	a.Lifetime = c.Duration("lifetime")
	if a.Lifetime < time.Second {
		return errors.New("--lifetime must be at least 1s")
	}
	if !hasLifetime(scheme, a.Settings) {
		return fmt.Errorf("--lifetime: %v has no use for it; it is for %s", scheme, lifetimeUsers)
	}
	return nil
}

func setSigning(c *cli.Command, a *loadgen.Attack) (credential.Set, error) {
	scheme, err := attackScheme(c)
	if err != nil {
		return nil, err
	}
	if err := setScheme(c, a, scheme); err != nil {
		return nil, err
	}
	if scheme == core.Auto {
		if _, found := firstSet(c, "api-key", "secret", "keys", "allow"); found {
			warn("--scheme none signs nothing, so the credentials are not used")
		}
		return nil, nil
	}
	keys, err := keysFor(c, signing, scheme, a.Settings)
	if err != nil {
		return nil, err
	}
	a.Keys = keys.Prepared()
	if credential.IsPublic(keys[0]) {
		warn("signing with the demo key " + credential.Demo.ID)
	}
	return keys, nil
}
