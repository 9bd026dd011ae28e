package target

import (
	"io"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sigbench/sigbench/internal/process"
)

// Admin returns a handler of /healthz and /metrics, for a listener of its own.
func (s *Server) Admin() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		s.metrics,
		s.metrics.durations,
		s.metrics.batchSizes,
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		newCPUCounter(),
	)
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", answerHealthy)
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	return mux
}

func newCPUCounter() prometheus.Collector {
	opts := prometheus.CounterOpts{
		Name: "sigbench_cpu_seconds_total",
		Help: "User and system CPU time of the server, finer than process_cpu_seconds_total.",
	}
	return prometheus.NewCounterFunc(opts, func() float64 { return process.CPUTime().Seconds() })
}

func answerHealthy(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") }
