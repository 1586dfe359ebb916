package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/yospf/yospf/internal/store"
)

// storeCollector reads a store's own counters at each scrape.
type storeCollector struct{ store *store.Store }

func (c storeCollector) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(c, out) }

func (c storeCollector) Collect(out chan<- prometheus.Metric) {
	stats := c.store.Stats()
	put := func(name, help string, kind prometheus.ValueType, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, nil), kind, value)
	}
	put("yospf_commits_total", "Changes to the running configuration.", prometheus.CounterValue, float64(stats.Commits))
	put("yospf_last_commit_timestamp_seconds", "When the running configuration last changed.", prometheus.GaugeValue, float64(stats.LastCommit.Unix()))
	put("yospf_subscriptions", "Subscriptions to notifications and to YANG-Push.", prometheus.GaugeValue, float64(stats.Subscriptions))
	put("yospf_notifications_total", "Notifications that were sent.", prometheus.CounterValue, float64(stats.Notifications))
	put("yospf_subscription_suspensions_total", "Times that a subscriber fell too far behind.", prometheus.CounterValue, float64(stats.Suspensions))

	denials := prometheus.NewDesc("yospf_access_denials_total", "Denials by NACM.", []string{"kind"}, nil)
	for kind, count := range map[string]uint64{
		"operation": stats.DeniedOperations, "write": stats.DeniedWrites, "notification": stats.DeniedNotifications,
	} {
		out <- prometheus.MustNewConstMetric(denials, prometheus.CounterValue, float64(count), kind)
	}
}
