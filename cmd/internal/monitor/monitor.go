// Package monitor serves the pages through which a running command is watched:
// Prometheus metrics and Go's profiler. They have a listener of their own, apart
// from the load.
package monitor

import (
	"errors"
	"net"
	"net/http"
	"net/http/pprof"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	vegeta "github.com/tsenart/vegeta/v12/lib"
	"github.com/tsenart/vegeta/v12/lib/prom"

	"github.com/sigbench/sigbench/loadgen"
)

// headerTimeout keeps a client that never finishes its request from holding a connection.
const headerTimeout = 10 * time.Second

// Serve answers on l in the background until stop is called. Should serving fail
// before that, warn hears why.
func Serve(l net.Listener, h http.Handler, warn func(string)) (stop func()) {
	server := &http.Server{Handler: h, ReadHeaderTimeout: headerTimeout}
	go func() {
		if err := server.Serve(l); !errors.Is(err, http.ErrServerClosed) {
			warn(err.Error())
		}
	}()
	return func() { _ = server.Close() } // nothing is left to save
}

// WithProfiler adds /debug/pprof/ to h, but for the cmdline page, which would show a --secret.
func WithProfiler(h http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", h)
	mux.HandleFunc("/debug/pprof/", pprof.Index)
	mux.HandleFunc("/debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("/debug/pprof/symbol", pprof.Symbol)
	mux.HandleFunc("/debug/pprof/trace", pprof.Trace)
	return mux
}

// Observe counts each result of a on its way to a.Results, and returns the page
// of vegeta's own Prometheus metrics.
func Observe(a *loadgen.Attack) (http.Handler, error) {
	metrics := prom.NewMetrics()
	registry := prometheus.NewRegistry()
	if err := metrics.Register(registry); err != nil {
		return nil, err
	}
	store := a.Results
	a.Results = func(r *vegeta.Result) error {
		metrics.Observe(r)
		if store == nil {
			return nil
		}
		return store(r)
	}
	return prom.NewHandler(registry, time.Now().UTC()), nil
}
