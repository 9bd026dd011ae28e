package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"regexp"
	"time"

	"github.com/c2h5oh/datasize"
	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/dialing"
	"github.com/sigbench/sigbench/loadgen"
)

func clientFlags() []cli.Flag {
	const category = "Connections, as in vegeta"
	return []cli.Flag{
		&cli.StringFlag{
			Category:  category,
			Name:      "cert",
			Usage:     "PEM `FILE` with a TLS client certificate",
			TakesFile: true,
		},
		&cli.StringFlag{
			Category:  category,
			Name:      "key",
			Usage:     "PEM `FILE` with its TLS key",
			TakesFile: true,
		},
		&cli.StringSliceFlag{
			Category:  category,
			Name:      "root-certs",
			Usage:     "PEM `FILES` of trusted roots, comma-separated",
			TakesFile: true,
		},
		&cli.BoolFlag{
			Category: category,
			Name:     "insecure",
			Usage:    "accept any TLS certificate",
		},
		&cli.BoolFlag{
			Category: category,
			Name:     "session-tickets",
			Usage:    "resume TLS sessions",
		},
		&cli.BoolFlag{
			Category:    category,
			Name:        "http2",
			Value:       true,
			Usage:       "use HTTP/2 where the server offers it",
			DefaultText: "true, but not in the fast engine",
		},
		&cli.BoolFlag{
			Category: category,
			Name:     "h2c",
			Usage:    "use HTTP/2 without TLS",
		},
		&cli.BoolFlag{
			Category: category,
			Name:     "keepalive",
			Value:    true,
			Usage:    "reuse connections",
		},
		&cli.BoolFlag{
			Category: category,
			Name:     "chunked",
			Usage:    "send bodies in chunked encoding",
		},
		&cli.IntFlag{
			Category:    category,
			Name:        "redirects",
			Value:       vegeta.DefaultRedirects,
			Usage:       "redirects to follow; -1 counts one as a success",
			DefaultText: fmt.Sprintf("%d, or 0 in the fast engine", vegeta.DefaultRedirects),
		},
		&cli.StringFlag{
			Category: category,
			Name:     "max-body",
			Value:    "-1",
			Usage:    "`SIZE` of each response body to keep in the results; -1 is all",
		},
		&cli.IntFlag{
			Category:  category,
			Name:      "connections",
			Value:     vegeta.DefaultConnections,
			Usage:     "most idle connections to a host",
			Validator: notNegative[int],
		},
		&cli.IntFlag{
			Category:  category,
			Name:      "max-connections",
			Usage:     "most connections to a host; 0 is no limit",
			Validator: notNegative[int],
		},
		&cli.StringFlag{
			Category: category,
			Name:     "laddr",
			Value:    "0.0.0.0",
			Usage:    "local `IP` address",
		},
		&cli.StringFlag{
			Category:  category,
			Name:      "unix-socket",
			Usage:     "connect to the socket at `PATH`, whatever the URL",
			TakesFile: true,
		},
		&cli.StringSliceFlag{
			Category: category,
			Name:     "connect-to",
			Usage:    "`HOST:PORT:HOST:PORT`, the second in place of the first; repeats take turns",
		},
		&cli.StringSliceFlag{
			Category: category,
			Name:     "resolvers",
			Usage:    "DNS servers to use, as `IP[:PORT]`, comma-separated",
		},
		&cli.StringFlag{
			Category: category,
			Name:     "dns-ttl",
			Value:    "0",
			Usage:    "`TIME` to cache look-ups; 0 is for ever, -1 not at all",
		},
		&cli.StringSliceFlag{
			Category: category,
			Name:     "proxy-header",
			Usage:    "`HEADER` for a proxy's CONNECT",
		},
	}
}

func newClient(c *cli.Command) (client loadgen.Client, err error) {
	client = loadgen.Client{
		SessionTickets: c.Bool("session-tickets"),
		NoHTTP2:        !c.Bool("http2"),
		H2C:            c.Bool("h2c"),
		NoKeepAlive:    !c.Bool("keepalive"),
		Chunked:        c.Bool("chunked"),
		Redirects:      c.Int("redirects"),
		Connections:    c.Int("connections"),
		MaxConnections: c.Int("max-connections"),
		UnixSocket:     c.String("unix-socket"),
	}
	if client.MaxBody, err = parseMaxBody(c.String("max-body")); err != nil {
		return client, fmt.Errorf("-max-body: %w", err)
	}
	if client.DNSTTL, err = parseDNSTTL(c.String("dns-ttl")); err != nil {
		return client, fmt.Errorf("-dns-ttl: %w", err)
	}
	local, err := net.ResolveIPAddr("ip", c.String("laddr"))
	if err != nil {
		return client, fmt.Errorf("-laddr: %w", err)
	}
	client.LocalAddr = *local
	if client.ProxyHeader, err = parseHeaders(c, "proxy-header"); err != nil {
		return client, err
	}
	if client.ConnectTo, err = parseConnectTo(c.StringSlice("connect-to")); err != nil {
		return client, err
	}
	settings, err := readDialing(c)
	if err != nil {
		return client, err
	}
	err = settings.Apply(&client)
	return client, err
}

func parseMaxBody(text string) (int64, error) {
	if text == "-1" {
		return -1, nil
	}
	size, err := datasize.ParseString(text)
	if err != nil {
		return 0, fmt.Errorf("%q is not a size such as 4KB", text)
	}
	return int64(min(size, math.MaxInt64)), nil
}

func parseDNSTTL(text string) (time.Duration, error) {
	if text == "-1" {
		return -1, nil
	}
	return time.ParseDuration(text)
}

func readDialing(c *cli.Command) (s dialing.Settings, err error) {
	s = dialing.Settings{Insecure: c.Bool("insecure"), Resolvers: commaList(c, "resolvers")}
	if s.Cert, s.Key, err = readCertificate(c); err != nil {
		return s, err
	}
	for _, path := range commaList(c, "root-certs") {
		pem, err := os.ReadFile(path)
		if err != nil {
			return s, err
		}
		s.Roots = append(s.Roots, pem)
	}
	return s, nil
}

// readCertificate looks for the key in the certificate's file if --key is absent.
// With neither flag it returns nothing.
func readCertificate(c *cli.Command) (cert, key []byte, err error) {
	certPath := c.String("cert")
	keyPath := cmp.Or(c.String("key"), certPath)
	if keyPath == "" {
		return nil, nil, nil
	}
	if certPath == "" {
		return nil, nil, errors.New("--key is the TLS key and needs --cert; an API key goes in --api-key")
	}
	if cert, err = os.ReadFile(certPath); err != nil {
		return nil, nil, err
	}
	key, err = os.ReadFile(keyPath)
	return cert, key, err
}

// hostAndPort captures HOST:PORT, where an IPv6 host is in brackets.
const hostAndPort = `((?:\[[^\]]+\]|[^:]+):\d+)`

var twoAddresses = regexp.MustCompile("^" + hostAndPort + ":" + hostAndPort + "$")

func parseConnectTo(mappings []string) (map[string][]string, error) {
	all := map[string][]string{}
	for _, mapping := range mappings {
		m := twoAddresses.FindStringSubmatch(mapping)
		if m == nil {
			return nil, fmt.Errorf("-connect-to: %q is not HOST:PORT:HOST:PORT", mapping)
		}
		from, to := m[1], m[2]
		all[from] = append(all[from], to)
	}
	return all, nil
}
