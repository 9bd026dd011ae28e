package dial

import (
	"cmp"
	"context"
	"crypto/tls"
	"net"
)

// ShakeHands starts TLS on a connection to addr, or else closes it.
func ShakeHands(ctx context.Context, raw net.Conn, addr string, config *tls.Config) (*tls.Conn, error) {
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

// SpeaksHTTP2 reports whether the two ends of conn have agreed on HTTP/2 over TLS.
func SpeaksHTTP2(conn net.Conn) bool {
	secure, ok := conn.(*tls.Conn)
	return ok && secure.ConnectionState().NegotiatedProtocol == "h2"
}
