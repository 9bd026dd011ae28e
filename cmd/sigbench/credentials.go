package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/internal/textfile"
)

const (
	secretVariable   = "SIGBENCH_SECRET"
	credentialsGroup = "Scheme and credentials"
)

func credentialFlags() []cli.Flag {
	const category = credentialsGroup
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
			Usage: "its `SECRET`, which alone will do for webhooks and JWT; " +
				secretVariable + " keeps it out of the process list",
		},
		&cli.StringFlag{
			Category:  category,
			Name:      "keys",
			Usage:     "CSV `FILE` with the columns key, secret and optionally area and session_token",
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

// credentials returns the keys that the flags name, or none. A secret alone is
// enough for a scheme whose requests name no key.
func credentials(c *cli.Command, scheme core.Scheme) (credential.Set, error) {
	id := c.String("api-key")
	secret := givenSecret(c)
	switch {
	case c.IsSet("keys") && (c.IsSet("api-key") || c.IsSet("secret")):
		return nil, errors.New("give either --keys, or --api-key with a secret")
	case c.IsSet("keys") && c.IsSet("session-token"):
		return nil, errors.New("--session-token is for one key; give --keys a session_token column")
	case c.IsSet("keys"):
		return readKeys(c.String("keys"))
	case c.IsSet("api-key") && id == "", c.IsSet("secret") && secret == "":
		return nil, errors.New("--api-key and --secret cannot be empty")
	case id != "" && secret == "":
		return nil, errors.New("--api-key needs --secret or " + secretVariable)
	case secret == "":
		return nil, nil
	case id == "" && !scheme.Traits().Keyless:
		return nil, errSecretWithoutKey
	}
	return credential.Set{{ID: cmp.Or(id, core.DefaultKeyID), Secret: secret}}, nil
}

// checkSecrets names the flag that gave a secret which is not in the scheme's form.
func checkSecrets(c *cli.Command, scheme core.Scheme, keys credential.Set) error {
	verifier := core.Verifier{Scheme: scheme}
	err := verifier.Check(keys.Prepared()...)
	switch {
	case err == nil:
		return nil
	case c.IsSet("keys"):
		return fmt.Errorf("--keys: %w", err)
	case c.IsSet("secret"):
		return fmt.Errorf("--secret: %w", err)
	}
	return fmt.Errorf("%s: %w", secretVariable, err)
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
