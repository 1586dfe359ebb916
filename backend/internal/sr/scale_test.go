package sr_test

import (
	"runtime"
	"testing"

	"github.com/yospf/yospf/backend/internal/config"
)

// BenchmarkConvergence starts 250 routers with TI-LFA, and reports the memory that they hold.
func BenchmarkConvergence(b *testing.B) {
	for b.Loop() {
		n := randomNetwork(b, 8, 250, backbone)
		for _, r := range n.Routers {
			editSR(r, func(c *config.SegmentRouting) {
				c.SRGB, c.SRLB = []config.LabelBlock{{Lower: 16000, Upper: 23999}}, []config.LabelBlock{{Lower: 15000, Upper: 15999}}
			})
		}
		n.protect(config.FastReroute{TILFA: true, TieBreakers: []config.TieBreaker{config.NodeProtection}})
		n.converge()
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		b.ReportMetric(float64(memory.HeapAlloc)/(1<<20), "MiB")
		if journeys := n.journeys(n.Routers[0], n.host(250), outage{}); journeys[0].end != n.Routers[249] {
			b.Fatalf("a packet is lost along %v", journeys[0].routers)
		}
	}
}
