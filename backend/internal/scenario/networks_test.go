package scenario

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
)

func TestRFC2328Section16_1_1NextHopsOnEachTypeOfNetwork(t *testing.T) {
	for name, kind := range map[string]config.NetworkType{"NBMA": config.NonBroadcast, "multipoint": config.PointToMultipoint, "hybrid": config.Hybrid} {
		t.Run(name, func(t *testing.T) {
			eachDialect(t, func(t *testing.T, d dialect) {
				p := newPlan(3)
				shared := p.add(lan, 0, net1, 1, 2, 3).tagged(7)
				p.add(lan, 0, net2, 2)
				p.add(lan, 0, net2, 3)
				w := start(t, d, p, 1)
				for _, pt := range shared.ports {
					w.node(pt.router).Ports[0].Edit(func(c *config.Interface) {
						c.Type = kind
						for _, other := range shared.ports {
							address := linkLocal(other.router.id)
							if d.format == packet.V2 {
								address = other.address()
							}
							if other != pt && kind != config.Hybrid {
								c.Neighbors = append(c.Neighbors, config.NewStaticNeighbor(address))
							}
						}
					})
				}
				w.net.Run(5 * time.Minute)
				w.expect(1, net2, "intra-area 20 via 2 3")
				for i, hop := range w.route(1, net2).NextHops {
					if want := d.gateway(shared.ports[i+1]); hop.Address != want {
						t.Errorf("next hop %v, want %v", hop.Address, want)
					}
				}
				if kind == config.NonBroadcast {
					w.expect(2, net1, "intra-area 10 via * tags 7")
				} else {
					w.expect(2, "10.1.1.1/32", "intra-area 10 via 1 tags 7")
					w.expect(1, "10.1.1.1/32", "intra-area 0 via * tags 7")
				}
			})
		})
	}
}

func TestUnnumberedLinksCarryRoutesAndAVirtualLink(t *testing.T) {
	p := newPlan(3)
	for id, address := range []string{"10.255.0.1/32", "10.255.0.2/32", "10.255.0.3/32"} {
		p.add(loopback, 1, address, id+1)
	}
	links := []*segment{p.link(1, 1, 2), p.link(1, 1, 2), p.link(1, 1, 2).costs(11, 11), p.link(1, 2, 3)}
	p.add(lan, 0, net1, 1)
	p.add(lan, 2, net2, 3)
	p.virtual(1, 1, 3)
	for _, d := range dialects[:3] {
		t.Run(d.name, func(t *testing.T) {
			w := start(t, d, p, 1)
			for _, s := range links {
				for _, pt := range s.ports {
					sim := w.node(pt.router).Ports[slices.Index(pt.router.ports, pt)]
					sim.Change(func(state *network.Link) { state.Addresses = state.Addresses[1:] })
				}
			}
			w.settle()
			w.expect(1, net2, "inter-area 30 via 2 2")
			w.expect(3, net1, "intra-area 30 via 2")
			want := linkLocal(2)
			if d.format == packet.V2 {
				want = netip.MustParseAddr("10.255.0.2")
			}
			for i, hop := range w.route(1, net2).NextHops {
				if hop.Interface != links[i].ports[0].name || hop.Address != want {
					t.Errorf("next hop %+v, want %v on %s", hop, want, links[i].ports[0].name)
				}
			}
		})
	}
}

func TestRFC6860HiddenNetworksHaveNoRouteButCarryOthers(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p := newPlan(2)
		p.add(lan, 0, net1, 1, 2)
		p.add(lan, 0, net2, 2)
		w := start(t, d, p, 1)
		for _, n := range w.nodes {
			n.Ports[0].Edit(func(c *config.Interface) { c.PrefixSuppression = true })
		}
		w.net.Run(2 * time.Minute)
		w.expect(1, net2, "intra-area 20 via 2")
		if routes := w.nodes[0].installed; len(routes) != 1 {
			t.Errorf("routes: %v", routes)
		}
	})
}

func TestRFC6987StubRouterIsALastResort(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		p := newPlan(3)
		p.link(0, 1, 2)
		p.link(0, 2, 3)
		detour := p.link(0, 1, 3).costs(500, 500)
		p.add(lan, 0, net1, 3)
		w := start(t, d, p, 1)
		w.nodes[1].Edit(func(c *config.Instance) { c.StubRouter = true })
		w.settle()
		w.expect(1, net1, "intra-area 510 via 3")
		detour.setDown(true)
		w.settle()
		w.expect(1, net1, "intra-area 65555 via 2")
	})
}

func TestRFC8362Section3_1_1NodeFlagCrossesAreas(t *testing.T) {
	eachDialect(t, func(t *testing.T, d dialect) {
		const node = "10.255.0.1/32"
		p, _ := chain()
		p.add(loopback, 1, node, 1)
		w := start(t, d, p, 1)
		w.nodes[0].Ports[2].Edit(func(c *config.Interface) { c.NodeFlag = true })
		w.net.Run(time.Minute)
		if route := w.route(4, node); route == nil || route.Origins[0].Options != packet.PrefixN {
			t.Errorf("the route is %+v, want one with only the N-bit", route)
		}
	})
}
