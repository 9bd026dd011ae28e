package main

import (
	"cmp"
	"errors"
	"os"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/internal/textfile"
)

const secretVariable = "SIGBENCH_SECRET"

func credentialFlags() []cli.Flag {
	const category = "Credentials"
	const switchNames = "unsigned-callback, unsigned-multipart, decoded-slash or doc-example"
	return []cli.Flag{
		&cli.StringFlag{
			Category: category,
			Name:     "api-key",
			Usage:    "the API `KEY`; with no credentials at all, a public demo key is used",
		},
		&cli.StringFlag{
			Category: category,
			Name:     "secret",
			Usage:    "its `SECRET`; " + secretVariable + " keeps it out of the process list",
		},
		&cli.StringFlag{
			Category:  category,
			Name:      "keys",
			Usage:     "CSV `FILE` with the columns key, secret and optionally area",
			TakesFile: true,
		},
		&cli.StringSliceFlag{
			Category: category,
			Name:     "allow",
			Usage:    "turn on the switch `NAME`: " + switchNames,
		},
	}
}

func givenSecret(c *cli.Command) string { return cmp.Or(c.String("secret"), os.Getenv(secretVariable)) }

var errSecretWithoutKey = errors.New("a secret is given (--secret or " + secretVariable + ") but no --api-key")

// credentials returns the keys that the flags name, or else the demo key.
func credentials(c *cli.Command) (credential.Set, error) {
	id := c.String("api-key")
	secret := givenSecret(c)
	switch {
	case c.IsSet("keys") && (c.IsSet("api-key") || c.IsSet("secret")):
		return nil, errors.New("give either --keys, or --api-key with a secret")
	case c.IsSet("keys"):
		return readKeys(c.String("keys"))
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

func readKeys(path string) (credential.Set, error) {
	f, name, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return credential.ReadCSV(f, name)
}

func switches(c *cli.Command) (core.Switch, error) {
	return core.ParseSwitches(commaList(c, "allow")...)
}
