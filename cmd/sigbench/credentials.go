package main

import (
	"cmp"
	"errors"
	"os"
	"strings"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/internal/textfile"
)

const secretVariable = "SIGBENCH_SECRET"

func credentialFlags() []cli.Flag {
	const category = "Credentials"
	return []cli.Flag{
		&cli.StringFlag{Category: category, Name: "api-key", Usage: "the API `KEY`; with no credentials at all, a public demo key is used"},
		&cli.StringFlag{Category: category, Name: "secret", Usage: "its `SECRET`; " + secretVariable + " keeps it out of the process list"},
		&cli.StringFlag{Category: category, Name: "keys", Usage: "CSV `FILE` with the columns key, secret and optionally area", TakesFile: true},
		&cli.StringSliceFlag{Category: category, Name: "allow", Usage: "turn on the switch `NAME`: unsigned-callback, unsigned-multipart, decoded-slash or doc-example"},
	}
}

func givenSecret(c *cli.Command) string { return cmp.Or(c.String("secret"), os.Getenv(secretVariable)) }

var errSecretWithoutKey = errors.New("a secret is given (--secret or " + secretVariable + ") but no --api-key")

// credentials returns the keys that the flags name, or else the demo key.
func credentials(c *cli.Command) (credential.Set, error) {
	id, secret := c.String("api-key"), givenSecret(c)
	switch {
	case c.IsSet("keys") && (c.IsSet("api-key") || c.IsSet("secret")):
		return nil, errors.New("give either --keys, or --api-key with a secret")
	case c.IsSet("keys"):
		f, name, err := textfile.Open(c.String("keys"))
		if err != nil {
			return nil, err
		}
		defer f.Close()
		return credential.ReadCSV(f, name)
	case c.IsSet("api-key") && id == "", c.IsSet("secret") && secret == "":
		return nil, errors.New("--api-key and --secret cannot be empty")
	case id != "" && secret == "":
		return nil, errors.New("--api-key needs --secret or " + secretVariable)
	case id == "" && secret != "":
		return nil, errSecretWithoutKey
	case id == "":
		return credential.Set{credential.Demo}, nil
	}
	return credential.Set{{ID: id, Secret: secret}}, nil
}

// commaList reads a flag that may be repeated or hold a list.
func commaList(c *cli.Command, name string) []string {
	return strings.FieldsFunc(strings.Join(c.StringSlice(name), ","), func(r rune) bool { return r == ',' })
}

func switches(c *cli.Command) (core.Switch, error) {
	return core.ParseSwitches(commaList(c, "allow")...)
}

func schemeNames() string {
	var names []string
	for _, s := range core.Schemes() {
		names = append(names, s.String())
	}
	return strings.Join(names, ", ")
}

func windowFlag() cli.Flag {
	return &cli.DurationFlag{Name: "window", Value: core.DefaultWindow, Usage: "accepted clock difference each way", Validator: notNegative[time.Duration]}
}

// window turns the user's zero, no tolerance, into core's.
func window(c *cli.Command) time.Duration { return cmp.Or(c.Duration("window"), -1) }

func notNegative[T int | time.Duration](v T) error {
	if v < 0 {
		return errors.New("it cannot be negative")
	}
	return nil
}

func positive[T int | time.Duration](v T) error {
	if v <= 0 {
		return errors.New("it must be more than zero")
	}
	return nil
}
