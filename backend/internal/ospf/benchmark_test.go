package ospf_test

import (
	"fmt"
	"net/netip"
	"runtime"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// withExternals returns the ends of a link that both hold n externals.
func withExternals(b *testing.B, n int) (s *scenario, a, z *simulated.Port) {
	s = &scenario{b, simulated.New(1), packet.V2}
	a, z = s.pair()
	s.converge()
	s.seed(a, z, s.externals(stranger, n)...)
	s.converge()
	return s, a, z
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// The time is that of both ends of the exchange, and the memory that of the learner.
func BenchmarkExchange(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			s, _, holder := withExternals(b, n)
			before := liveHeap()
			learner := s.extend(0, holder.Router)
			for b.Loop() {
				learner.Router.Start()
				s.pass(time.Minute)
				expect(s, "externals", learner.Router.Status().Database.Len(), n)
			}
			b.ReportMetric((liveHeap()-before)/float64(n), "B/LSA")
			runtime.KeepAlive(s)
		})
	}
}

func BenchmarkOneChangedExternal(b *testing.B) {
	for _, n := range []int{1000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			s, from, to := withExternals(b, n)
			for k := 0; b.Loop(); k++ {
				lsa := s.external(stranger, k%n, int32(2+k/n))
				s.seed(from, to, s.lsa(lsa.Key, lsa.Sequence, &packet.ExternalLSA{PrefixInfo: packet.PrefixInfo{
					Prefix: netip.PrefixFrom(packet.Addr(lsa.ID), 32), Metric: uint32(k),
				}}))
				s.pass(2 * time.Millisecond)
			}
		})
	}
}

func BenchmarkOneChangedInterface(b *testing.B) {
	for _, n := range []int{100, 4000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			s := &scenario{b, simulated.New(1), packet.V2}
			r := s.router()
			for k := range n {
				r.AddLoopback(0, netip.PrefixFrom(packet.Addr(0xc6120000+uint32(k)), 32))
			}
			s.converge()
			for k := uint32(0); b.Loop(); k++ {
				r.Ports[int(k)%n].Edit(func(c *config.Interface) { c.Tags = []uint32{k} })
				s.pass(time.Millisecond)
			}
		})
	}
}
