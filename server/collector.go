package server

import (
	"log/slog"
	"runtime/debug"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/yospf/yospf/server/internal/message"
)

// guardedCollector logs a panic and fails the scrape. The registry would send the
// stack to the scraper, who has not logged in, and log nothing.
type guardedCollector struct {
	prometheus.Collector
	log *slog.Logger
}

func (c guardedCollector) Collect(out chan<- prometheus.Metric) {
	defer func() {
		if cause := recover(); cause != nil {
			c.log.Error("panic", "cause", cause, "stack", string(debug.Stack()))
			out <- prometheus.NewInvalidMetric(prometheus.NewInvalidDesc(message.Internal()), message.Internal())
		}
	}()
	c.Collector.Collect(out)
}

func (c *Config) guardedCollectors() (all []prometheus.Collector) {
	for _, collector := range c.Collectors {
		all = append(all, guardedCollector{collector, c.Logger})
	}
	return all
}
