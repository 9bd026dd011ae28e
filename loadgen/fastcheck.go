package loadgen

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/sigbench/sigbench/loadgen/internal/dial"
)

// checkFast names the first option that the fast engine lacks.
func (a *Attack) checkFast() error {
	lacks := func(option string) error {
		return fmt.Errorf("the fast engine does not support %s; use --engine vegeta", option)
	}
	switch c := &a.Client; {
	case c.H2C:
		return lacks("-h2c")
	case len(c.ProxyHeader) > 0:
		return lacks("-proxy-header")
	case c.Redirects > 0:
		return lacks("following -redirects")
	case c.MaxConnections > 0 && !a.Targets.shareOneEndpoint():
		return lacks("-max-connections with -lazy or with several hosts")
	}
	for _, t := range a.Targets.all {
		if err := a.checkNoProxy(t.Endpoint); err != nil {
			return err
		}
	}
	return nil
}

// checkNoProxy refuses an endpoint that the environment wants reached through a proxy.
func (a *Attack) checkNoProxy(to dial.Endpoint) error {
	u := &url.URL{Scheme: "http", Host: to.Addr}
	if to.Secure {
		u.Scheme = "https"
	}
	if proxy, _ := a.Client.proxyFor(&http.Request{URL: u}); proxy != nil {
		return errors.New("the fast engine does not support a proxy (HTTP_PROXY, HTTPS_PROXY); " +
			"use --engine vegeta, or set NO_PROXY")
	}
	return nil
}
