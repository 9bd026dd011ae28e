package loadgen

import (
	"cmp"
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"time"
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

// shakeHands starts TLS on a connection to addr, or else closes it.
func shakeHands(ctx context.Context, raw net.Conn, addr string, config *tls.Config) (*tls.Conn, error) {
	config = config.Clone()
	host, _, _ := net.SplitHostPort(addr) // it has just been dialled
	config.ServerName = cmp.Or(config.ServerName, host)
	secure := tls.Client(raw, config)
	if err := secure.HandshakeContext(ctx); err != nil {
		raw.Close()
		return nil, err
	}
	return secure, nil
}
