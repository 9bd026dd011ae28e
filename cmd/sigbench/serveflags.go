package main

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/target"
)

func serveFlags() []cli.Flag {
	server := []cli.Flag{
		&cli.StringFlag{Name: "listen", Value: "127.0.0.1:8080", Usage: "`ADDR` to listen on; port 0 takes a free one"},
		&cli.StringFlag{Name: "cert", Usage: "PEM `FILE` with the TLS certificate", TakesFile: true},
		&cli.StringFlag{Name: "key", Usage: "PEM `FILE` with the TLS key", TakesFile: true},
		&cli.StringFlag{Name: "admin", Usage: "`ADDR` for /healthz, /metrics and /debug/pprof/"},
		implFlag(),
		&cli.BoolFlag{
			Name:        "batch",
			HideDefault: true,
			Usage: "verify all requests that wait at one moment together, or with =false none " +
				"(default: those with a body of 4 KiB or more)",
		},
		&cli.BoolFlag{Name: "until-stdin-closes", Hidden: true},
	}
	scheme := &cli.StringFlag{
		Name:  "scheme",
		Value: "auto",
		Usage: "`SCHEME` to accept: auto, none (verify nothing), " + schemeChoices,
	}
	return slices.Concat(
		inGroup("Server", server...),
		inGroup(credentialsGroup, scheme),
		credentialFlags(),
		verifierFlags(),
		inGroup("Limits", limitFlags()...),
	)
}

func limitFlags() []cli.Flag {
	limits := core.DefaultLimits()
	return []cli.Flag{
		windowFlag(),
		&cli.IntFlag{
			Name:      "max-body",
			Value:     limits.Body,
			Usage:     "most `BYTES` of body",
			Validator: positive[int],
		},
		&cli.IntFlag{
			Name:      "max-head",
			Value:     limits.Head,
			Usage:     "most `BYTES` of URI and headers",
			Validator: positive[int],
		},
		&cli.IntFlag{
			Name:      "max-params",
			Value:     limits.Params,
			Usage:     "most parameters",
			Validator: positive[int],
		},
		&cli.DurationFlag{
			Name:      "read-timeout",
			Value:     10 * time.Second,
			Usage:     "time to send a whole request",
			Validator: positive[time.Duration],
		},
	}
}

func serveConfig(c *cli.Command, loopback bool) (config target.Config, err error) {
	config.ReadTimeout = c.Duration("read-timeout")
	config.Limits = core.Limits{Body: c.Int("max-body"), Head: c.Int("max-head"), Params: c.Int("max-params")}
	if config.TLS, err = serverTLS(c); err != nil {
		return config, err
	}
	plainly, err := verifiesPlainly(c)
	if err != nil {
		return config, err
	}
	switch {
	case c.Bool("batch") && plainly:
		return config, errors.New("--batch needs --impl fast")
	case c.Bool("batch"):
		config.Batch = target.BatchAlways
	case c.IsSet("batch"):
		config.Batch = target.BatchNever
	}
	if c.String("scheme") == "none" {
		return config, refuseSettings(c)
	}
	if config.Verifier, err = newVerifier(c, config.Limits); err != nil {
		return config, err
	}
	keys, err := acceptedKeys(c, config.Verifier, loopback)
	if err != nil {
		return config, err
	}
	config.Verifier.Keys = core.Keys(keys.Prepared()...)
	if plainly {
		config.PlainKeys = keys.Lookup()
	}
	return config, nil
}

// acceptedKeys keeps the demo key, which anyone can sign with, off the network.
func acceptedKeys(c *cli.Command, v *core.Verifier, loopback bool) (credential.Set, error) {
	keys, err := keysFor(c, verifying, v.Scheme, v.Settings)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(keys, credential.IsPublic) {
		return keys, nil
	}
	if !loopback {
		return nil, errors.New("the demo key is public, so it is refused on any address but loopback; " +
			"give --api-key with a secret, or --keys")
	}
	warn("accepting the demo key " + credential.Demo.ID)
	return keys, nil
}

// newVerifier returns one that still lacks its keys.
func newVerifier(c *cli.Command, limits core.Limits) (*core.Verifier, error) {
	scheme, errScheme := readScheme(c.String("scheme"))
	allow, errAllow := switches(c)
	if err := cmp.Or(errScheme, errAllow); err != nil {
		return nil, err
	}
	settings, err := settingsFor(c, verifying, scheme)
	if err != nil {
		return nil, err
	}
	return &core.Verifier{
		Scheme:   scheme,
		Window:   window(c),
		Limits:   limits,
		Allow:    allow,
		Settings: settings,
	}, nil
}

// serverTLS returns nil without --cert.
func serverTLS(c *cli.Command) (*tls.Config, error) {
	cert, key, err := readCertificate(c)
	if err != nil || cert == nil {
		return nil, err
	}
	certificate, err := tls.X509KeyPair(cert, key)
	if err != nil {
		return nil, fmt.Errorf("--cert and --key: %w", err)
	}
	return &tls.Config{MinVersion: tls.VersionTLS12, Certificates: []tls.Certificate{certificate}}, nil
}
