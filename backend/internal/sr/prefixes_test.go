package sr_test

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/simulated"
	"github.com/yospf/yospf/backend/internal/sr"
)

// expect checks a route's incoming label and the labels for each of its next hops.
func (n *network) expect(r *simulated.Router, prefix netip.Prefix, want string) {
	n.t.Helper()
	route := r.Routes().Lookup(prefix)
	if route == nil {
		n.t.Fatalf("router %s has no route to %s", r.ID(), prefix)
	}
	got := fmt.Sprint(route.InLabel())
	for _, hop := range route.NextHops {
		got += fmt.Sprint(" ", route.LabelsVia(hop))
	}
	if got != want {
		n.t.Errorf("router %s has the labels %s for %s, want %s", r.ID(), got, prefix, want)
	}
	if in := route.InLabel(); in != 0 && (n.labels[r][in] == nil || n.labels[r][in].Target.Prefix != prefix) {
		n.t.Errorf("router %s has %+v under label %d, want %s", r.ID(), n.labels[r][in], in, prefix)
	}
}

// chain joins routers 1, 2, ... by links in the given areas.
func (n *network) chain(areas ...packet.AreaID) []*simulated.Router {
	r := n.addRouters(append(areas[:1:1], areas...)...)
	for i, area := range areas {
		n.join(area, 1, r[i+1], r[i+2])
	}
	return r
}

func TestLabelsFollowEdits(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.chain(0, 0)
		null := map[bool]string{true: "20003 [0]", false: "20003 [2]"}[n.format.IPv4()]
		step := func(router int, edit func(*config.SegmentRouting), at1, at2 string) {
			t.Helper()
			editSR(r[router], edit)
			n.converge()
			n.expect(r[1], n.host(3), at1)
			n.expect(r[2], n.host(3), at2)
		}
		srgb := r[2].Config.SR.SRGB
		step(2, func(c *config.SegmentRouting) { c.SRGB = nil }, "0 []", "0 []")
		step(2, func(c *config.SegmentRouting) { c.SRGB = srgb }, "10003 [20003]", "20003 []")
		step(3, func(c *config.SegmentRouting) { c.PrefixSIDs[0].LastHop = config.NoPHP }, "10003 [20003]", "20003 [30003]")
		step(3, func(c *config.SegmentRouting) { c.PrefixSIDs[0].LastHop = config.ExplicitNull }, "10003 [20003]", null)
		step(3, func(c *config.SegmentRouting) {
			c.PrefixSIDs[0].LastHop, c.PrefixSIDs[0].Start = config.NoPHP, config.SID{Value: 777, IsLabel: true}
		}, "0 []", "0 [777]")
		n.expect(r[3], n.host(3), "777 []")
		step(3, func(c *config.SegmentRouting) {
			c.PrefixSIDs = []config.PrefixSID{
				{Prefix: n.host(1), Count: 3, Start: config.SID{Value: 501}},
				{Prefix: n.host(3), Count: 1, Start: config.SID{Value: 600}, Algorithm: packet.AlgorithmStrictSPF},
			}
		}, "10503 [20503]", "20503 []")
		if strict := n.labels[r[1]][10600]; strict == nil || !slices.Equal(strict.Hops[0].Labels, []uint32{20600}) {
			t.Errorf("the SID for strict SPF is switched as %+v, want a swap to 20600", strict)
		}
		step(2, func(c *config.SegmentRouting) { c.Enabled = false }, "0 []", "0 []")
		if len(n.labels[r[2]]) > 0 {
			t.Errorf("labels remain without segment routing: %v", n.labels[r[2]])
		}
	})
}

func TestBorderRoutersAskForTheLabel(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.chain(1, 0, 2)
		n.converge()
		n.expect(r[1], n.host(4), "10004 [20004]")
		n.expect(r[2], n.host(4), "20004 [30004]")
		n.expect(r[3], n.host(4), "30004 []")
		n.expect(r[4], n.host(3), "40003 []") // attached to the border router

		editSR(r[4], func(c *config.SegmentRouting) { c.PrefixSIDs = nil })
		r[2].EditArea(1, func(a *config.Area) { a.SR = false })
		n.converge()
		n.expect(r[2], n.host(4), "0 []")
		n.expect(r[1], n.host(3), "0 []")
	})
}

func TestExternalRoutes(t *testing.T) {
	for _, kind := range []config.AreaType{config.NormalArea, config.NSSAArea} {
		inEachFlavor(t, func(t *testing.T, n *network) {
			r := n.chain(0, 1, 1)
			for _, router := range r[2:] {
				router.EditArea(1, func(a *config.Area) { a.Type = kind })
			}
			static, connected := n.host(100), n.host(101)
			r[4].Edit(func(c *config.Instance) {
				c.Redistribute = map[policy.Protocol]config.Redistribution{policy.Static: {Metric: 1}, policy.Connected: {Metric: 1}}
				c.SR.PrefixSIDs = append(c.SR.PrefixSIDs, config.PrefixSID{Prefix: static, Count: 2, Start: config.SID{Value: 100}})
			})
			r[4].Offer(static, routing.Source{Protocol: policy.Static})
			r[4].Offer(connected, routing.Source{Protocol: policy.Connected, Interface: "outside"})
			n.join(1, 5, r[2], r[4])
			n.protect(config.FastReroute{TILFA: true})
			n.converge()
			n.expect(r[1], static, "10100 [20100]")
			n.expect(r[2], static, "20100 [30100]")
			n.expect(r[3], static, "30100 [40100]")
			n.expect(r[3], connected, "30101 []")
			for _, j := range n.journeys(r[1], static, outage{link: n.Links[1]}) {
				if j.end != r[4] {
					t.Errorf("the repair to an external route goes along %v", j.routers)
				}
			}
		})
	}
}

func TestMappingServers(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.chain(1, 1, 0, 2, 2)
		editSR(r[6], func(c *config.SegmentRouting) { c.Enabled = false })
		serve := func(server int, index uint32, preference uint8) {
			editSR(r[server], func(c *config.SegmentRouting) {
				c.Mappings = []config.PrefixSID{{Prefix: n.host(5), Count: 10, Start: config.SID{Value: index}}}
				c.Preference, c.HasPreference = preference, true
			})
			n.converge()
		}
		serve(1, 105, 100)
		n.expect(r[1], n.host(6), "10106 [20106]")
		n.expect(r[4], n.host(6), "40106 [50106]")
		n.expect(r[5], n.host(6), "50106 []")
		n.expect(r[4], n.host(5), "40005 []") // its own SID counts
		serve(2, 205, 200)
		n.expect(r[1], n.host(6), "10206 [20206]")
		n.expect(r[4], n.host(6), "40206 [50206]")

		editSR(r[1], func(c *config.SegmentRouting) { c.Mappings, c.IgnoreMappings = nil, true })
		n.converge()
		n.expect(r[1], n.host(6), "0 []")
		editSR(r[2], func(c *config.SegmentRouting) { c.Mappings = nil })
		n.converge()
		n.expect(r[4], n.host(6), "0 []")
		n.expect(r[5], n.host(6), "0 []")
	})
}

func TestCollisionsAreResolvedAndNotified(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.chain(0, 0, 0)
		editSR(r[3], func(c *config.SegmentRouting) { c.PrefixSIDs[0].Start.Value = 2 })
		editSR(r[4], func(c *config.SegmentRouting) { c.PrefixSIDs[0].Start.Value = 2 })
		n.converge()
		n.expect(r[1], n.host(2), "10002 []")
		n.expect(r[1], n.host(3), "0 []")
		n.expect(r[3], n.host(2), "30002 []")
		editSR(r[4], func(c *config.SegmentRouting) {
			c.PrefixSIDs[0].Start.Value, c.SRGB = 1500, []config.LabelBlock{{Lower: 100, Upper: 2000}, {Lower: 2000, Upper: 2100}}
		})
		n.converge()
		var kinds []sr.FaultKind
		for _, event := range r[1].Events {
			if e, ok := event.(ospf.SIDFaultEvent); ok {
				kinds = append(kinds, e.Kind)
			}
		}
		slices.Sort(kinds)
		if want := []sr.FaultKind{sr.SRGBCollision, sr.SIDCollision, sr.SIDCollision, sr.IndexOutOfRange}; !slices.Equal(kinds, want) {
			t.Errorf("the notifications are of the kinds %v, want %v", kinds, want)
		}
	})
}

func TestABorderRoutersPreferenceIsNotThatOfTheMappingsThatItCarries(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.chain(1, 0, 0, 0)
		editSR(r[5], func(c *config.SegmentRouting) { c.PrefixSIDs = nil })
		serve := func(server int, index uint32) {
			editSR(r[server], func(c *config.SegmentRouting) {
				c.Mappings = []config.PrefixSID{{Prefix: n.host(5), Count: 1, Start: config.SID{Value: index}}}
			})
		}
		prefer := func(preference uint8) {
			editSR(r[2], func(c *config.SegmentRouting) { c.Preference, c.HasPreference = preference, true })
			n.converge()
		}
		serve(1, 105)
		prefer(0)
		n.expect(r[3], n.host(5), "30105 [40105]")
		serve(4, 405)
		prefer(255)
		n.expect(r[3], n.host(5), "30405 [40405]")
	})
}
