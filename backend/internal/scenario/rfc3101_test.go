package scenario

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
)

// nssa has router 1 inside NSSA 1, routers 2 and 3 on its border, and 4 in the backbone.
func nssa() (p *plan, uplinkOf3 *segment) {
	p = newPlan(4)
	p.types[1] = config.NSSAArea
	p.add(loopback, 1, "10.255.0.1/32", 1)
	p.link(1, 1, 2)
	p.link(1, 1, 3)
	p.link(0, 2, 4)
	return p, p.link(0, 3, 4)
}

func (w *world) expectTranslators(prefix string, want ...int) {
	w.t.Helper()
	if got := w.advertisers(4, 0, packet.KindExternal, prefix); !slices.Equal(got, want) {
		w.t.Errorf("%s is translated by %v, want %v", prefix, got, want)
	}
}

func TestRFC3101Section2_4DefaultRoute(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		w := run(t, d, p)
		w.expect(1, anywhere, "nssa-2 1 via 2 3")
		w.expect(2, anywhere, "none")
		w.expect(4, anywhere, "none")
		p.r(3).border(1).defaultType1 = true
		w.settle()
		w.expect(1, anywhere, "nssa-1 11 via 3")
		p.r(2).border(1).noSummary = true // 2.7
		w.settle()
		w.expect(1, anywhere, "inter-area 11 via 2")
	})
}

func TestRFC3101Section2_4BorderRoutersOwnRoutesAreNotTranslated(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		p.r(2).static(ext1)
		w := run(t, d, p)
		w.expect(1, ext1, "nssa-2 20 via 2")
		w.expectTranslators(ext1, 2)
	})
}

func TestRFC3101Section3_1Election(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		p.r(1).static(ext1)
		w := run(t, d, p)
		w.expectTranslators(ext1, 3)
		w.expect(4, ext1, "external-2 20 via 2 3")

		// Router 3 is deposed, but goes on for the stability interval.
		p.r(2).border(1).alwaysTranslate = true
		w.nodes[2].Events = nil
		w.apply()
		w.net.Run(config.DefaultTranslatorStability - time.Second)
		w.expectTranslators(ext1, 3)
		if !slices.Contains(w.nodes[2].Events, ospf.Event(ospf.TranslatorEvent{Area: 1, Status: "disabled"})) {
			t.Errorf("no notification among %v", w.nodes[2].Events)
		}
		w.net.Run(15 * time.Second)
		w.expectTranslators(ext1, 2)
	})
}

func TestRFC3101Section3_2RangeMetrics(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		p.routers = append(p.routers, newPlan(5).r(5))
		p.add(loopback, 1, "10.255.0.5/32", 5)
		p.link(1, 3, 5).costs(1, 1)
		p.r(3).border(1).nssaRanges.set(exts, config.Range{})
		// The section's two examples: costs 11 and 5 at the translator.
		*p.r(1).static(ext1) = redistribution{metric: 1, type1: true}
		other := p.r(5).static(ext2)
		other.metric = 5
		w := run(t, d, p)
		w.expectAll(4, map[string]string{exts: "external-2 6 via 3", ext1: "none", ext2: "none"})
		w.expect(3, exts, "discard")
		other.metric, other.type1 = 4, true
		w.settle()
		w.expect(4, exts, "external-1 21 via 3")
		p.r(3).border(1).nssaRanges.set(exts, config.Range{Hide: true})
		w.settle()
		w.expectAll(4, map[string]string{exts: "none", ext1: "none"})
	})
}

func TestTranslatorThatStopsBeingAnABRFlushes(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, uplink := nssa()
		p.r(1).static(ext1)
		w := run(t, d, p)
		w.expectTranslators(ext1, 3)
		p.segments[2].setDown(true)
		w.apply()
		w.net.Run(10 * time.Second)
		w.expectTranslators(ext1, 2)

		p.segments[2].setDown(false)
		w.settle()
		w.expectTranslators(ext1, 3)
		uplink.setDown(true)
		w.apply()
		w.net.Run(10 * time.Second)
		if own := w.advertisers(3, 0, packet.KindExternal, ext1); slices.Contains(own, 3) {
			t.Error("router 3 keeps its translation without a backbone")
		}
		w.expect(4, ext1, "external-2 20 via 2")
	})
}

func TestNeighborThatJoinsAfterTranslationIsSynchronised(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		p.r(1).static(ext1, 1, 2)
		p.r(4).off = true
		w := run(t, d, p)
		p.r(4).off = false
		w.settle()
		w.expect(4, ext1, "external-2 20 via 2 3 tags 1 2")
	})
}

func TestForwardingAddressThatAppearsLate(t *testing.T) {
	// Only OSPFv3 for IPv6 forms adjacencies without any address to forward to.
	for _, d := range dialects[1:3] {
		t.Run(d.name, func(t *testing.T) {
			p, _ := nssa()
			p.r(1).static(ext1)
			p.segments[0].setDown(true)
			w := start(t, d, p, 1)
			for _, sim := range w.nodes[0].Ports[1:] {
				sim.Change(func(state *network.Link) { state.Addresses = state.Addresses[1:] })
			}
			w.settle()
			w.expect(3, ext1, "none")
			p.segments[0].setDown(false)
			w.settle()
			w.expect(4, ext1, "external-2 20 via 2 3")
		})
	}
}

func TestRFC3101Section2_3ForwardingAddressFollowsTheInterfaces(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		p.r(1).static(ext1)
		stub := p.add(lan, 1, net1, 1)
		w := start(t, d, p, 1)
		for _, step := range []struct {
			want string
			then *segment
		}{{"10.255.0.1", p.segments[0]}, {"10.1.1.1", stub}, {"100.64.1.1", stub}} {
			w.settle()
			if route := w.route(4, ext1); route == nil || route.Origins[0].Forwarding != w.address(netip.MustParseAddr(step.want)) {
				t.Fatalf("the route is %+v, want forwarding address %s", route, step.want)
			}
			step.then.setDown(true)
		}
	})
}

func TestRFC3101Section3_3StabilityIntervalIsAsConfigured(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p, _ := nssa()
		p.r(1).static(ext1)
		w := run(t, d, p)
		p.r(2).border(1).alwaysTranslate = true
		w.apply()
		w.nodes[2].EditArea(1, func(a *config.Area) { a.NSSA.TranslatorStability = 100 * time.Second })
		w.net.Run(99 * time.Second)
		w.expectTranslators(ext1, 3)
		w.net.Run(15 * time.Second)
		w.expectTranslators(ext1, 2)
	})
}
