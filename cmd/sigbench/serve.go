package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"

	"github.com/urfave/cli/v3"

	"github.com/sigbench/sigbench/cmd/internal/monitor"
	"github.com/sigbench/sigbench/internal/child"
	"github.com/sigbench/sigbench/internal/machine"
	"github.com/sigbench/sigbench/target"
)

func serveCommand() *cli.Command {
	return &cli.Command{
		Name:  "serve",
		Usage: "answer 200 to correctly signed requests and 401 to the rest",
		Description: example(
			"sigbench serve  # with the public demo key, on 127.0.0.1:8080",
			"",
			"sigbench serve --scheme sigv4 --keys keys.csv --listen :8443 --cert cert.pem --admin 127.0.0.1:9090",
		) + schemeList(),
		Flags:  serveFlags(),
		Action: runServe,
	}
}

func runServe(ctx context.Context, c *cli.Command) error {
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
	protocol := "http"
	if config.TLS != nil {
		protocol = "https"
	}
	announcement := fmt.Sprintf("%s%s://%s\n", child.ListeningPrefix, protocol, listener.Addr())
	if c.String("admin") != "" {
		admin, err := net.Listen("tcp", c.String("admin"))
		if err != nil {
			return fmt.Errorf("--admin: %w", err)
		}
		pages := monitor.WithProfiler(server.Admin())
		stopAdmin := monitor.Serve(admin, pages, warn)
		defer stopAdmin()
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
