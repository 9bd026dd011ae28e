// Package dialing holds the parts of a client's set-up that come from files and
// flags, as plain data that can travel to another machine.
package dialing

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync/atomic"

	"github.com/sigbench/sigbench/loadgen"
)

// Settings are TLS material in PEM, and DNS servers.
type Settings struct {
	Insecure  bool
	Cert, Key []byte
	Roots     [][]byte
	Resolvers []string
}

// Apply sets the client's TLS and Resolver.
func (s Settings) Apply(c *loadgen.Client) (err error) {
	c.TLS = &tls.Config{InsecureSkipVerify: s.Insecure}
	if s.Cert != nil {
		certificate, err := tls.X509KeyPair(s.Cert, s.Key)
		if err != nil {
			return fmt.Errorf("-cert and -key: %w", err)
		}
		c.TLS.Certificates = []tls.Certificate{certificate}
	}
	for _, pem := range s.Roots {
		if c.TLS.RootCAs == nil {
			c.TLS.RootCAs = x509.NewCertPool()
		}
		if !c.TLS.RootCAs.AppendCertsFromPEM(pem) {
			return errors.New("a file of -root-certs holds no PEM certificate")
		}
	}
	c.Resolver, err = newResolver(s.Resolvers)
	return err
}

// newResolver asks the servers in turn. For none it returns nil, the system's resolver.
func newResolver(servers []string) (*net.Resolver, error) {
	if len(servers) == 0 {
		return nil, nil
	}
	var addrs []string
	for _, server := range servers {
		addr, err := withPort(server)
		if err != nil {
			return nil, err
		}
		addrs = append(addrs, addr)
	}
	var turn atomic.Uint64
	dial := func(ctx context.Context, network, _ string) (net.Conn, error) {
		next := turn.Add(1) % uint64(len(addrs))
		return new(net.Dialer).DialContext(ctx, network, addrs[next])
	}
	return &net.Resolver{PreferGo: true, Dial: dial}, nil
}

func withPort(server string) (string, error) {
	const dnsPort = 53
	if ip, err := netip.ParseAddr(server); err == nil {
		return netip.AddrPortFrom(ip, dnsPort).String(), nil
	}
	if _, err := netip.ParseAddrPort(server); err != nil {
		return "", fmt.Errorf("-resolvers: %q is not IP or IP:PORT", server)
	}
	return server, nil
}
