package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/pprof"
	"os"
	"slices"
	"time"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/core/plain"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/credential"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/target"
)

func serveCommand() *cli.Command {
	limits := core.DefaultLimits()
	return &cli.Command{
		Name: "serve", Usage: "answer 200 to correctly signed requests and 401 to the rest",
		Description: example("sigbench serve --listen 127.0.0.1:8080 --keys keys.csv --admin 127.0.0.1:9090"),
		Flags: append(credentialFlags(), windowFlag(),
			&cli.StringFlag{Name: "listen", Value: "127.0.0.1:8080", Usage: "`ADDR` to listen on; port 0 takes a free one"},
			&cli.StringFlag{Name: "scheme", Value: "auto", Usage: "`SCHEME` to accept: auto, none (verify nothing), " + schemeNames()},
			&cli.StringFlag{Name: "impl", Value: "fast", Usage: "`IMPL` that verifies: fast or plain"},
			&cli.StringFlag{Name: "cert", Usage: "PEM `FILE` with the TLS certificate", TakesFile: true},
			&cli.StringFlag{Name: "key", Usage: "PEM `FILE` with the TLS key", TakesFile: true},
			&cli.StringFlag{Name: "admin", Usage: "`ADDR` for /healthz, /metrics and /debug/pprof/"},
			&cli.IntFlag{Name: "max-body", Value: limits.Body, Usage: "most `BYTES` of body", Validator: positive[int]},
			&cli.IntFlag{Name: "max-head", Value: limits.Head, Usage: "most `BYTES` of URI and headers", Validator: positive[int]},
			&cli.IntFlag{Name: "max-params", Value: limits.Params, Usage: "most parameters", Validator: positive[int]},
			&cli.DurationFlag{Name: "read-timeout", Value: 10 * time.Second, Usage: "time to send a whole request", Validator: positive[time.Duration]},
			&cli.BoolFlag{Name: "batch", HideDefault: true, Usage: "verify all requests that wait at one moment together, or with =false none (default: those with a body of 4 KiB or more)"},
			&cli.BoolFlag{Name: "until-stdin-closes", Hidden: true}),
		Action: serve,
	}
}

func serve(ctx context.Context, c *cli.Command) error {
	ctx, stop := interruptible(ctx)
	defer stop()
	addr, err := net.ResolveTCPAddr("tcp", c.String("listen"))
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	config, err := serveConfig(c, addr.IP.IsLoopback())
	if err != nil {
		return err
	}
	server := target.New(config)
	listener, err := net.ListenTCP("tcp", addr)
	if err != nil {
		return err
	}
	announcement := fmt.Sprintf("%s%s://%s\n", child.ListeningPrefix, map[bool]string{false: "http", true: "https"}[config.TLS != nil], listener.Addr())
	if c.String("admin") != "" {
		admin, err := net.Listen("tcp", c.String("admin"))
		if err != nil {
			return fmt.Errorf("--admin: %w", err)
		}
		defer serveInBackground(admin, withProfiler(server.Admin()))()
		announcement += fmt.Sprintf("%shttp://%s\n", child.AdminPrefix, admin.Addr())
	}
	fmt.Print(announcement)
	fmt.Fprintf(os.Stderr, "scheme %s, impl %s; %v\n", c.String("scheme"), c.String("impl"), serveBackends(config))
	if c.Bool("until-stdin-closes") {
		go func() {
			_, _ = io.Copy(io.Discard, os.Stdin) // an error means the same as the end
			stop()
		}()
	}
	return server.Serve(ctx, listener)
}

func serveBackends(config target.Config) machine.Backends {
	if config.PlainKeys != nil {
		return machine.Backends{SHA256: "stdlib", MD5: "stdlib", SHA256Lanes: "none", MD5Lanes: "none"}
	}
	return machine.CurrentBackends()
}

func serveConfig(c *cli.Command, loopback bool) (config target.Config, err error) {
	config.ReadTimeout = c.Duration("read-timeout")
	if config.TLS, err = serverTLS(c); err != nil {
		return config, err
	}
	if impl := c.String("impl"); impl != "fast" && impl != "plain" {
		return config, fmt.Errorf("--impl must be fast or plain, not %q", impl)
	}
	if c.IsSet("batch") {
		if config.Batch = target.BatchNever; c.Bool("batch") {
			config.Batch = target.BatchAlways
		}
		if c.Bool("batch") && c.String("impl") == "plain" {
			return config, errors.New("--batch needs --impl fast")
		}
	}
	config.Limits = core.Limits{Body: c.Int("max-body"), Head: c.Int("max-head"), Params: c.Int("max-params")}
	if c.String("scheme") == "none" {
		return config, nil
	}
	keys, err := credentials(c)
	if err != nil {
		return config, err
	}
	if slices.ContainsFunc(keys, func(k plain.Key) bool { return k.Secret == credential.Demo.Secret }) {
		if !loopback {
			return config, errors.New("the demo key is public, so it is refused on any address but loopback; give --api-key with a secret, or --keys")
		}
		warn("accepting the demo key " + credential.Demo.ID)
	}
	v := &core.Verifier{Keys: core.Keys(keys.Prepared()...), Window: window(c), Limits: config.Limits}
	if v.Scheme, err = core.ParseScheme(c.String("scheme")); err != nil {
		return config, err
	}
	if config.Verifier = v; c.String("impl") == "plain" {
		config.PlainKeys = keys.Lookup()
	}
	v.Allow, err = switches(c)
	return config, err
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

// withProfiler leaves out pprof's cmdline page, which would show a --secret.
func withProfiler(h http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", h)
	mux.HandleFunc("/debug/pprof/", pprof.Index)
	mux.HandleFunc("/debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("/debug/pprof/symbol", pprof.Symbol)
	mux.HandleFunc("/debug/pprof/trace", pprof.Trace)
	return mux
}

func serveInBackground(l net.Listener, h http.Handler) (stop func()) {
	server := &http.Server{Handler: h, ReadHeaderTimeout: 10 * time.Second}
	go func() {
		if err := server.Serve(l); !errors.Is(err, http.ErrServerClosed) {
			warn(err.Error())
		}
	}()
	return func() { _ = server.Close() } // nothing is left to save
}
