package target

import (
	"io"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sigbench/sigbench/core"
	"github.com/sigbench/sigbench/internal/process"
)

// metrics counts in arrays, to keep label look-ups off the path of a request.
type metrics struct {
	began      time.Time
	verdicts   [][32]atomic.Uint64 // by scheme and reason
	unverified atomic.Uint64
	durations  *prometheus.HistogramVec
	batchSizes prometheus.Histogram
	byScheme   []prometheus.Observer
}

var verdictsDesc = prometheus.NewDesc("sigbench_verdicts_total",
	"Requests answered, by scheme and reason; ok is a valid request.", []string{"scheme", "reason"}, nil)

func newMetrics() *metrics {
	m := &metrics{
		began:    time.Now(),
		verdicts: make([][32]atomic.Uint64, len(core.Schemes())+1),
		durations: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name:    "sigbench_verify_seconds",
			Help:    "Time taken to verify a request.",
			Buckets: prometheus.ExponentialBuckets(250e-9, 2, 16),
		}, []string{"scheme"}),
		batchSizes: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name:    "sigbench_batch_size",
			Help:    "Requests that were verified together.",
			Buckets: prometheus.ExponentialBuckets(1, 2, 7),
		}),
	}
	for scheme := range m.verdicts {
		m.byScheme = append(m.byScheme, m.durations.WithLabelValues(core.Scheme(scheme).String()))
	}
	return m
}

// now reads only the monotonic clock, at half the cost of time.Now.
func (m *metrics) now() time.Duration { return time.Since(m.began) }

func (m *metrics) observe(scheme core.Scheme, took time.Duration) {
	m.byScheme[scheme].Observe(took.Seconds())
}

func (m *metrics) count(scheme core.Scheme, reason core.Reason) { m.verdicts[scheme][reason].Add(1) }

func (m *metrics) Describe(ch chan<- *prometheus.Desc) { ch <- verdictsDesc }

func (m *metrics) Collect(ch chan<- prometheus.Metric) {
	send := func(n uint64, scheme string, reason core.Reason) {
		if n > 0 {
			ch <- prometheus.MustNewConstMetric(verdictsDesc, prometheus.CounterValue, float64(n), scheme, reason.String())
		}
	}
	send(m.unverified.Load(), "none", 0)
	for scheme := range m.verdicts {
		for reason := range m.verdicts[scheme] {
			send(m.verdicts[scheme][reason].Load(), core.Scheme(scheme).String(), core.Reason(reason))
		}
	}
}

// Admin returns a handler of /healthz and /metrics, for a listener of its own.
func (s *Server) Admin() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(s.metrics, s.metrics.durations, s.metrics.batchSizes,
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.NewCounterFunc(prometheus.CounterOpts{
			Name: "sigbench_cpu_seconds_total",
			Help: "User and system CPU time of the server, finer than process_cpu_seconds_total.",
		}, func() float64 { return process.CPUTime().Seconds() }))

	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	return mux
}
