package loadgen

import (
	"cmp"
	"crypto/tls"
	"net"
	"net/http"
	"net/url"
	"time"

	vegeta "github.com/tsenart/vegeta/v12/lib"

	"github.com/sigbench/sigbench/loadgen/internal/dial"
)

// A Client is how requests reach the target. The fields are vegeta's flags of
// the same names, and the zero value has vegeta's defaults except where noted.
type Client struct {
	TLS            *tls.Config `json:"-"`
	SessionTickets bool
	NoHTTP2        bool
	H2C            bool
	NoKeepAlive    bool
	Chunked        bool
	// Redirects is how many to follow. With -1 a redirect is itself a success;
	// zero makes it an error.
	Redirects int
	// MaxBody is how many bytes of each response body go into its result: -1
	// for all, zero for none. BytesIn counts the whole body in any case.
	MaxBody        int64
	Connections    int // idle ones kept for each host; zero means 10,000
	MaxConnections int // for each host; zero means no limit
	LocalAddr      net.IPAddr
	UnixSocket     string
	ConnectTo      map[string][]string // host:port to the addresses that stand in for it
	Resolver       *net.Resolver       `json:"-"`
	DNSTTL         time.Duration       // zero caches for ever, a negative value not at all
	ProxyHeader    http.Header
}

func (c *Client) bindsAddress() bool {
	return c.LocalAddr.IP != nil && !c.LocalAddr.IP.IsUnspecified() && c.UnixSocket == ""
}

func (c *Client) tlsConfig() *tls.Config {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.TLS != nil {
		config = c.TLS.Clone()
	}
	if c.SessionTickets {
		config.ClientSessionCache = tls.NewLRUClientSessionCache(0)
	}
	return config
}

func (c *Client) newDialer(timeout time.Duration) *dial.Dialer {
	options := dial.Options{
		Timeout:    timeout,
		UnixSocket: c.UnixSocket,
		ConnectTo:  c.ConnectTo,
		Resolver:   c.Resolver,
		DNSTTL:     c.DNSTTL,
	}
	if c.bindsAddress() {
		options.LocalAddr = &net.TCPAddr{IP: c.LocalAddr.IP, Zone: c.LocalAddr.Zone}
	}
	return dial.New(options)
}

func (c *Client) idleConnections() int { return cmp.Or(c.Connections, vegeta.DefaultConnections) }

// proxyFor returns nil if the request goes straight to its target.
func (c *Client) proxyFor(req *http.Request) (*url.URL, error) {
	if c.UnixSocket != "" {
		return nil, nil
	}
	return http.ProxyFromEnvironment(req)
}
