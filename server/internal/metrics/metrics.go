// Package metrics exports a server's figures to Prometheus. Every label's value
// comes from the program or the schema, never from a client.
package metrics

import (
	"fmt"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/yospf/yospf/internal/store"
)

// Protocol is the value of the label of that name.
type Protocol string

// The protocols.
const (
	NETCONF  Protocol = "netconf"
	RESTCONF Protocol = "restconf"
)

// Recorder counts what happens in one server. A nil Recorder counts nothing.
type Recorder struct {
	store       *store.Store
	registry    *prometheus.Registry
	connections *prometheus.GaugeVec
	latency     *prometheus.HistogramVec
	failures    *prometheus.CounterVec
	refusals    *prometheus.CounterVec
}

// New returns a Recorder that also exports the store's figures, the process's, and the extra ones.
func New(st *store.Store, extra []prometheus.Collector) (*Recorder, error) {
	r := &Recorder{
		store: st, registry: prometheus.NewRegistry(),
		connections: prometheus.NewGaugeVec(prometheus.GaugeOpts{
			Name: "yospf_connections", Help: "Clients that are logged in.",
		}, []string{"protocol"}),
		latency: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "yospf_request_duration_seconds", Help: "Time taken to perform a request and to send its reply.",
			Buckets: prometheus.ExponentialBuckets(0.00025, 4, 9),
		}, []string{"protocol", "operation"}),
		failures: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "yospf_request_errors_total", Help: "Requests that were answered with an error.",
		}, []string{"protocol", "operation"}),
		refusals: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "yospf_refusals_total", Help: "Clients that were turned away, for their credentials or at a limit.",
		}, []string{"protocol", "reason"}),
	}
	r.connections.WithLabelValues(string(NETCONF))
	r.connections.WithLabelValues(string(RESTCONF))
	r.registry.MustRegister(r.connections, r.latency, r.failures, r.refusals, storeCollector{st},
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	for _, collector := range extra {
		if err := r.registry.Register(collector); err != nil {
			return nil, fmt.Errorf("metrics: %w", err)
		}
	}
	return r, nil
}

// Connect counts a client until the returned function is called.
func (r *Recorder) Connect(p Protocol) (disconnect func()) {
	if r == nil {
		return func() {}
	}
	gauge := r.connections.WithLabelValues(string(p))
	gauge.Inc()
	return gauge.Dec
}

// Request counts a request that has just ended.
func (r *Recorder) Request(p Protocol, operation string, began time.Time, failed bool) {
	if r == nil {
		return
	}
	r.latency.WithLabelValues(string(p), operation).Observe(time.Since(began).Seconds())
	if failed {
		r.failures.WithLabelValues(string(p), operation).Inc()
	}
}

// Refuse counts a client that is turned away.
func (r *Recorder) Refuse(p Protocol, reason string) {
	if r != nil {
		r.refusals.WithLabelValues(string(p), reason).Inc()
	}
}

// Handler serves /metrics and /healthz.
func (r *Recorder) Handler() http.Handler {
	const scrapesAtOnce = 8
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(r.registry, promhttp.HandlerOpts{MaxRequestsInFlight: scrapesAtOnce}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if r.store.Stats().WriteFailed {
			http.Error(w, "the last write to the store failed", http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return mux
}
