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

// newResolver returns nil, the system's resolver, for no servers.
func newResolver(servers []string) (*net.Resolver, error) {
	var addrs []string
	for _, server := range servers {
		if ip, err := netip.ParseAddr(server); err == nil {
			server = netip.AddrPortFrom(ip, 53).String()
		} else if _, err := netip.ParseAddrPort(server); err != nil {
			return nil, fmt.Errorf("-resolvers: %q is not IP or IP:PORT", server)
		}
		addrs = append(addrs, server)
	}
	if len(addrs) == 0 {
		return nil, nil
	}
	var turn atomic.Uint64
	return &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, addrs[turn.Add(1)%uint64(len(addrs))])
	}}, nil
}
