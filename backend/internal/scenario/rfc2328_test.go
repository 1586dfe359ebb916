package scenario

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// The networks of RFC 2328's figures 2 and 6.
const (
	n1, n2, n3, n4     = "192.1.2.0/24", "192.1.3.0/24", "192.1.1.0/24", "192.1.4.0/24"
	n6, n7, n8         = "192.2.6.0/24", "192.2.7.0/24", "192.2.8.0/24"
	n9, n10, n11, h1   = "192.3.9.0/24", "192.3.10.0/24", "192.3.11.0/24", "192.3.1.1/32"
	n12, n13, n14, n15 = "198.18.12.0/24", "198.18.13.0/24", "198.18.14.0/24", "198.18.15.0/24"
	area3              = "192.3.0.0/16"
)

// sampleAS is figure 6, or figure 2 if all areas are 0. N12 and N15 have different
// metrics at RT7 there, and one source here has one metric, so RT7 has only one of them.
func sampleAS(one, two, three packet.AreaID) *plan {
	p := newPlan(12)
	p.add(lan, one, n1, 1).costs(3)
	p.add(lan, one, n2, 2).costs(3)
	p.add(lan, one, n3, 1, 2, 3, 4).costs(1, 1, 1, 1)
	p.add(lan, one, n4, 3).costs(2)
	p.link(0, 4, 5).costs(8, 8)
	p.link(0, 3, 6).costs(8, 6)
	p.link(0, 5, 6).costs(7, 6)
	p.link(0, 5, 7).costs(6, 6)
	p.link(0, 6, 10).costs(7, 5)
	p.add(lan, two, n6, 7, 8, 10).costs(1, 1, 1)
	p.add(lan, two, n7, 8).costs(4)
	p.add(lan, two, n8, 10, 11).costs(3, 2)
	p.add(lan, three, n9, 9, 11, 12).costs(1, 1, 1)
	p.add(lan, three, n10, 12).costs(2)
	p.add(lan, three, n11, 9).costs(3)
	p.add(loopback, three, h1, 12).costs(10)
	for _, prefix := range []string{n12, n13, n14} {
		*p.r(5).static(prefix) = redistribution{metric: 8, type1: true}
	}
	*p.r(7).static(n12) = redistribution{metric: 2, type1: true}
	return p
}

func (w *world) expectAll(id int, routes map[string]string) {
	w.t.Helper()
	for prefix, want := range routes {
		w.expect(id, prefix, want)
	}
}

func (w *world) moveRT7ToN15() {
	clear(w.r(7).statics)
	*w.r(7).static(n15) = redistribution{metric: 9, type1: true}
	w.settle()
}

func TestRFC2328Table12(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		w := run(t, d, sampleAS(0, 0, 0))
		w.expectAll(6, map[string]string{
			n1: "intra-area 10 via 3", n2: "intra-area 10 via 3", n3: "intra-area 7 via 3", n4: "intra-area 8 via 3",
			n6: "intra-area 8 via 10", n7: "intra-area 12 via 10", n8: "intra-area 10 via 10", n9: "intra-area 11 via 10",
			n10: "intra-area 13 via 10", n11: "intra-area 14 via 10", h1: "intra-area 21 via 10",
			n12: "external-1 10 via 10", n13: "external-1 14 via 5", n14: "external-1 14 via 5",
		})
		w.moveRT7ToN15()
		w.expect(6, n15, "external-1 17 via 10")
	})
}

func eachDialectWithVirtualLinks(t *testing.T, test func(*testing.T, dialect)) {
	for _, d := range dialects {
		if d.format != packet.V3IPv4 { // RFC 5838 2.8
			t.Run(d.name, func(t *testing.T) { test(t, d) })
		}
	}
}

func TestRFC2328Tables13And14(t *testing.T) {
	eachDialectWithVirtualLinks(t, func(t *testing.T, d dialect) {
		p := sampleAS(1, 2, 3)
		p.virtual(2, 10, 11)
		p.r(11).border(3).ranges.set(area3, config.Range{})
		w := run(t, d, p)
		w.expectAll(4, map[string]string{
			n1: "intra-area 4 via 1", n2: "intra-area 4 via 2", n3: "intra-area 1 via *", n4: "intra-area 3 via 3",
			n6: "inter-area 15 via 5", n7: "inter-area 19 via 5", n8: "inter-area 18 via 5",
			area3: "inter-area 36 via 5", n9: "none",
			n12: "external-1 16 via 5", n13: "external-1 16 via 5", n14: "external-1 16 via 5",
		})
		if origins := w.route(4, n12).Origins; len(origins) != 2 {
			t.Errorf("N12 has the origins %+v, want RT5 and RT7", origins)
		}
		w.expect(11, area3, "discard")
		w.moveRT7ToN15()
		w.expect(4, n15, "external-1 23 via 5")

		p.virtual(1, 3, 4)
		w.settle()
		w.expect(4, area3, "inter-area 30 via 3")
	})
}

func TestRFC2328Section16_3Figure17(t *testing.T) {
	eachDialectWithVirtualLinks(t, func(t *testing.T, d dialect) {
		p := newPlan(5)
		for _, pair := range [][2]int{{1, 2}, {2, 4}, {1, 3}, {3, 5}} {
			p.link(1, pair[0], pair[1]).costs(1, 1)
		}
		p.add(lan, 0, n1, 4, 5).costs(100, 20)
		p.add(lan, 0, n2, 1)
		p.virtual(1, 1, 4)
		// The backbone's ranges must not hide N1 from the transit area (12.4.3).
		p.r(5).border(0).ranges.set(n1, config.Range{Hide: true})
		run(t, d, p).expect(1, n1, "intra-area 22 via 3")
	})
}

// chain is 1 -(area 1)- 2 -(backbone)- 3 -(area 2)- 4, with router 1 on net1.
func chain() (p *plan, stub *segment) {
	p = newPlan(4)
	stub = p.add(lan, 1, net1, 1)
	p.link(1, 1, 2)
	p.link(0, 2, 3)
	p.link(2, 3, 4)
	return p, stub
}

const (
	net1, net2, block = "10.1.1.0/24", "10.1.2.0/24", "10.1.0.0/16"
	ext1, ext2, exts  = "172.16.1.0/24", "172.16.2.0/24", "172.16.0.0/16"
	anywhere          = "0.0.0.0/0"
)

func TestRFC2328Section12_4_3Ranges(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, near := chain()
		distant := p.add(lan, 1, net2, 1).costs(50)
		rs := p.r(2).border(1).ranges
		rs.set(block, config.Range{})
		w := run(t, d, p)
		w.expectAll(3, map[string]string{block: "inter-area 70 via 2", net1: "none"})
		w.expect(2, block, "discard")

		distant.setDown(true)
		w.settle()
		w.expect(3, block, "inter-area 30 via 2")

		rs.set(block, config.Range{HasCost: true, Cost: 5})
		w.settle()
		w.expect(3, block, "inter-area 15 via 2")

		rs.set(block, config.Range{Hide: true})
		w.settle()
		w.expectAll(3, map[string]string{block: "none", net1: "none"})

		rs.set(block, config.Range{})
		near.setDown(true)
		w.settle()
		w.expect(3, block, "none")
		w.expect(2, block, "none")
	})
}

func TestRFC2328Section12_4_3_1StubAreas(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := chain()
		p.types[2], p.r(3).border(2).defaultCost = config.StubArea, 7
		p.r(1).static(ext1)
		w := run(t, d, p)
		w.expectAll(4, map[string]string{anywhere: "inter-area 17 via 3", net1: "inter-area 40 via 3", ext1: "none"})
		p.r(3).border(2).noSummary = true
		w.settle()
		w.expectAll(4, map[string]string{anywhere: "inter-area 17 via 3", net1: "none"})
	})
}

func TestRFC2328Section12_4_4_1ForwardingAddress(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p := newPlan(3)
		p.add(lan, 0, net1, 1, 2, 3)
		gateway := netip.MustParseAddr("10.1.1.200")
		for _, r := range p.routers[:2] {
			r.static(ext1)
			r.statics[netip.MustParsePrefix(ext1)] = gateway
		}
		w := run(t, d, p)
		if route := w.route(3, ext1); route == nil || len(route.NextHops) != 1 || route.NextHops[0].Address != w.address(gateway) {
			t.Fatalf("the route is %+v, want one straight to the gateway", route)
		}
		if got := w.advertisers(3, 0, packet.KindExternal, ext1); !slices.Equal(got, []int{2}) {
			t.Errorf("routers %v originate equivalent LSAs, want only the higher ID", got)
		}
		p.r(2).off = true
		w.settle()
		if route := w.route(3, ext1); route == nil || route.Origins[0].Router != 1 {
			t.Errorf("router 1 has not taken over: %+v", route)
		}
	})
}

func TestRFC2328Section16_4ExternalPreference(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p := newPlan(3)
		p.link(0, 1, 2).costs(1, 1)
		p.link(1, 1, 3).costs(50, 50)
		backbone, area := p.r(2).static(ext1), p.r(3).static(ext1)
		w := run(t, d, p)
		w.expect(1, ext1, "external-2 20 via 3") // 16.4.1
		backbone.metric = 19
		w.settle()
		w.expect(1, ext1, "external-2 19 via 2")
		area.type1 = true
		w.settle()
		w.expect(1, ext1, "external-1 70 via 3")
	})
}

func TestRFC2328Section16_8MaxPaths(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p := newPlan(5)
		for middle := 2; middle <= 4; middle++ {
			p.link(0, 1, middle)
			p.link(0, middle, 5)
		}
		p.add(lan, 0, net1, 5)
		w := run(t, d, p)
		w.expect(1, net1, "intra-area 30 via 2 3 4")
		p.r(1).maxPaths = 2
		w.settle()
		w.expect(1, net1, "intra-area 30 via 2 3")
	})
}

func TestRFC2328AppendixENestedPrefixesAllArrive(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := chain()
		w := run(t, d, p)
		nested := []string{"172.16.0.0/24", "172.16.0.0/16", "172.16.0.255/32", "172.16.0.0/32", "172.16.0.0/12"}
		for i, prefix := range nested {
			p.r(1).static(prefix, 1, 2)
			w.settle()
			for _, earlier := range nested[:i+1] {
				w.expect(4, earlier, "external-2 20 via 3 tags 1 2")
			}
		}
	})
}

func TestRFC3509RouterWithoutABackboneUsesAllSummaries(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := chain()
		p.add(lan, 3, net2, 4)
		w := run(t, d, p)
		w.expect(4, net1, "inter-area 40 via 3")
		w.expect(3, net2, "none")
	})
}

func TestGracefulRestartLeavesRoutesAlone(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, stub := chain()
		stub.tagged(7, 8)
		p.r(2).static(ext1, 5, 6)
		w := run(t, d, p)
		for _, n := range w.nodes {
			n.changes = nil
		}
		w.nodes[1].StopGracefully()
		w.net.Run(5 * time.Second)
		w.settle()
		for _, id := range []int{1, 3, 4} {
			if changes := w.nodes[id-1].changes; len(changes) > 0 {
				t.Errorf("router %d changed its routes: %+v", id, changes)
			}
		}
		for _, change := range w.nodes[1].changes {
			if change.Route == nil {
				t.Errorf("the restarted router withdrew %v", change.Prefix)
			}
		}
		w.checkAgainstModel()
	})
}

func TestAStoppedInstanceWithdrawsItsRoutes(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := chain()
		p.r(2).border(1).ranges.set(block, config.Range{})
		p.r(4).static(ext1)
		w := run(t, d, p)
		w.expectAll(2, map[string]string{block: "discard", ext1: "external-2 20 via 3"})
		w.nodes[1].Shutdown()
		if left := w.nodes[1].installed; len(left) > 0 {
			t.Errorf("routes remain: %v", left)
		}
	})
}

func TestAnAreaRemovedAndAddedAtOnceGetsItsSummariesAgain(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := chain()
		w := run(t, d, p)
		w.nodes[2].RemoveArea(2)
		w.settle()
		w.expect(4, net1, "inter-area 40 via 3")
	})
}
