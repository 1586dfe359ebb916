package backend

import (
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
)

// Collector returns the router's metrics, for server.Config.Collectors.
func (r *Router) Collector() prometheus.Collector { return collector{r} }

type collector struct{ router *Router }

// Describe describes nothing, since instances come and go.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	for _, s := range c.router.Summaries() {
		instance := prometheus.Labels{"version": strconv.Itoa(s.Version), "name": s.Name}
		describe := func(name, help string, labels ...string) *prometheus.Desc {
			return prometheus.NewDesc("yospf_ospf_"+name, help, labels, instance)
		}
		gauge := func(d *prometheus.Desc, value int, labels ...string) {
			out <- prometheus.MustNewConstMetric(d, prometheus.GaugeValue, float64(value), labels...)
		}
		counter := func(d *prometheus.Desc, value float64, labels ...string) {
			out <- prometheus.MustNewConstMetric(d, prometheus.CounterValue, value, labels...)
		}
		gauge(describe("lsas", "LSAs in the database."), s.LSAs)
		gauge(describe("routes", "Routes in the local RIB."), s.Routes)
		counter(describe("spf_runs_total", "Route calculations."), float64(s.SPFRuns))
		counter(describe("spf_seconds_total", "Time spent in route calculations."), s.SPFTime.Seconds())
		for state, count := range s.Neighbors {
			gauge(describe("neighbors", "Neighbors, by state.", "state"), count, state)
		}
		for reason, count := range s.Dropped {
			counter(describe("dropped_total", "Packets and LSAs that were dropped.", "reason"), float64(count), reason)
		}
	}
}
