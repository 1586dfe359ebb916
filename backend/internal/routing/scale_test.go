package routing

import (
	"fmt"
	"net/netip"
	"runtime"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

const (
	me   packet.RouterID = 1
	peer packet.RouterID = 2
)

// bench is a border router between the backbone, where it has one neighbor, and area 1.
type bench struct {
	*Calculator
	tb testing.TB
}

func newBench(tb testing.TB) bench {
	b := bench{New(packet.V2, me), tb}
	b.Configure(Settings{Areas: []AreaSettings{{ID: 0, HasInterfaces: true}, {ID: 1, HasInterfaces: true}}})
	b.SetLinks([]Link{
		{Name: "eth0", Index: 1, Addresses: []netip.Prefix{netip.MustParsePrefix("192.0.2.1/30")},
			Neighbors: []Neighbor{{ID: peer, Address: netip.MustParseAddr("192.0.2.2"), Full: true}}},
		{Name: "eth1", Index: 2, Area: 1, Addresses: []netip.Prefix{netip.MustParsePrefix("198.51.100.1/24")}},
	})
	router := func(id packet.RouterID, link packet.RouterLink) *packet.LSA {
		return b.lsa(packet.KindRouter, uint32(id), id, &packet.RouterLSA{Flags: packet.RouterB | packet.RouterE, Links: []packet.RouterLink{link}})
	}
	b.Update(0, "", nil, router(me, packet.RouterLink{Type: packet.LinkPointToPoint, ID: uint32(peer), Data: 0xc0000201, Metric: 10}))
	b.Update(0, "", nil, router(peer, packet.RouterLink{Type: packet.LinkPointToPoint, ID: uint32(me), Data: 0xc0000202, Metric: 10}))
	b.Update(1, "", nil, router(me, packet.RouterLink{Type: packet.LinkStub, ID: 0xc6336400, Data: packet.Mask(24), Metric: 10}))
	b.Run(time.Time{})
	return b
}

func (b bench) lsa(kind packet.Kind, id uint32, from packet.RouterID, body packet.Body) *packet.LSA {
	lsa, err := packet.NewLSA(packet.V2, packet.Header{Key: packet.V2.Key(packet.V2.TypeOf(kind, false), id, from)}, body)
	if err != nil {
		b.tb.Fatal(err)
	}
	return lsa
}

func nthPrefix(n int) netip.Prefix { return netip.PrefixFrom(packet.Addr(0x0a000000+uint32(n)<<8), 24) }

func (b bench) prefixLSA(kind packet.Kind, n int, metric uint32) *packet.LSA {
	info := packet.PrefixInfo{Prefix: nthPrefix(n), Metric: metric}
	var body packet.Body = &packet.InterAreaPrefixLSA{PrefixInfo: info}
	if kind == packet.KindExternal {
		body = &packet.ExternalLSA{PrefixInfo: info, Type2: true}
	}
	return b.lsa(kind, packet.Uint32(info.Prefix.Addr()), peer, body)
}

func (b bench) setRanges(ranges config.Ranges) {
	b.Configure(Settings{Areas: []AreaSettings{{ID: 0, HasInterfaces: true}, {ID: 1, HasInterfaces: true, AreaRouting: config.AreaRouting{Ranges: ranges}}}})
}

// A workload loads n things, and returns a function that changes one of them.
type workload func(b bench, n int) (change func())

func prefixes(kind packet.Kind) workload {
	return func(b bench, n int) func() {
		for i := range n {
			b.Update(0, "", nil, b.prefixLSA(kind, i, 20))
		}
		old, next := b.prefixLSA(kind, n/2, 20), b.prefixLSA(kind, n/2, 30)
		return func() {
			b.Update(0, "", old, next)
			old, next = next, old
		}
	}
}

func ranges(b bench, n int) func() {
	var all config.Ranges
	for i := range n {
		all = all.Set(nthPrefix(i), config.Range{Tags: []uint32{1}})
	}
	b.setRanges(all)
	var tag uint32
	return func() {
		tag++
		all = all.Set(netip.MustParsePrefix("198.51.0.0/16"), config.Range{Tags: []uint32{tag}})
		b.setRanges(all)
	}
}

var workloads = map[string]workload{"external": prefixes(packet.KindExternal), "summary": prefixes(packet.KindInterAreaPrefix), "range": ranges}

func TestOneChangeRecalculatesOnlyItsPrefix(t *testing.T) {
	for name, load := range workloads {
		b := newBench(t)
		change := load(b, 2000)
		b.Run(time.Time{})
		change()
		b.Run(time.Time{})
		change()
		if len(b.queue) != 1 {
			t.Errorf("%s: %d prefixes are queued", name, len(b.queue))
		}
		result := b.Run(time.Time{})
		if changes := len(result.Routes) + len(result.LSAs); changes == 0 || changes > 2 || len(result.Trees) > 0 {
			t.Errorf("%s: %+v", name, result)
		}
	}
}

func TestInactiveRangesHaveNoState(t *testing.T) {
	b := newBench(t)
	before := b.destinations.Len()
	ranges(b, 2000)
	if b.Pending() || b.destinations.Len() != before {
		t.Errorf("pending is %v, with %d more destinations", b.Pending(), b.destinations.Len()-before)
	}
}

func TestRoutesSharePathsAndLeaveNothingBehind(t *testing.T) {
	b := newBench(t)
	before := b.destinations.Len()
	prefixes(packet.KindExternal)(b, 100)
	b.Run(time.Time{})
	table := b.Table()
	if table.Lookup(nthPrefix(0)).Paths != table.Lookup(nthPrefix(99)).Paths {
		t.Error("routes from one router have separate paths")
	}
	for i := range 100 {
		b.Update(0, "", b.prefixLSA(packet.KindExternal, i, 20), nil)
	}
	b.Run(time.Time{})
	if b.destinations.Len() != before || b.Table().Lookup(nthPrefix(5)) != nil {
		t.Errorf("%d destinations remain, want %d", b.destinations.Len(), before)
	}
	if table.Lookup(nthPrefix(5)) == nil {
		t.Error("the snapshot changed")
	}
}

func BenchmarkOneChange(b *testing.B) {
	for name, load := range workloads {
		for _, n := range []int{1000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				calculator := newBench(b)
				change := load(calculator, n)
				calculator.Run(time.Time{})
				for b.Loop() {
					change()
					calculator.Run(time.Time{})
				}
			})
		}
	}
}

func BenchmarkLearnExternals(b *testing.B) {
	const n = 100_000
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	calculator := newBench(b)
	lsas := make([]*packet.LSA, n)
	for i := range lsas {
		lsas[i] = calculator.prefixLSA(packet.KindExternal, i, 20)
	}
	before := heap()
	for b.Loop() {
		calculator = newBench(b)
		for _, lsa := range lsas {
			calculator.Update(0, "", nil, lsa)
		}
		calculator.Run(time.Time{})
	}
	b.ReportMetric((heap()-before)/n, "heap-B/route")
	runtime.KeepAlive(calculator)
	runtime.KeepAlive(lsas)
}
