package sr_test

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// flavor is an OSPF version with its form of LSAs.
type flavor struct {
	format   packet.Format
	extended bool
}

var flavors = []flavor{{packet.V2, false}, {packet.V3, true}, {packet.V3, false}, {packet.V3IPv4, true}}

func (f flavor) String() string {
	return fmt.Sprint(f.format, map[bool]string{true: "-extended"}[f.extended])
}

func inEachFlavor(t *testing.T, test func(*testing.T, *network)) {
	for _, f := range flavors {
		t.Run(f.String(), func(t *testing.T) { test(t, newNetwork(t, f, 1)) })
	}
}

// network is production routers on simulated links, each with the label table that its output
// has built. Router n has the SRGB n0000 to n0999 and the SRLB n5000 to n5099.
type network struct {
	*simulated.Network
	flavor
	t      testing.TB
	labels map[*simulated.Router]map[uint32]*routing.Label
	costs  map[*simulated.Port]int
	// lan is the type of the links that have more than two routers.
	lan config.NetworkType
}

func newNetwork(t testing.TB, f flavor, seed uint64) *network {
	return &network{simulated.New(seed), f, t, map[*simulated.Router]map[uint32]*routing.Label{}, map[*simulated.Port]int{}, config.Broadcast}
}

// host is the address of router n's loopback.
func (n *network) host(number packet.RouterID) netip.Prefix {
	if n.format.IPv4() {
		return netip.MustParsePrefix(fmt.Sprintf("192.0.2.%d/32", uint32(number)))
	}
	return netip.MustParsePrefix(fmt.Sprintf("2001:db8:ffff::%x/128", uint32(number)))
}

// addRouter adds a router whose loopback has its number as index.
func (n *network) addRouter(area packet.AreaID) *simulated.Router {
	id := packet.RouterID(len(n.Routers) + 1)
	base := uint32(id) * 10000
	c := config.NewInstance(n.format, id)
	c.ExtendedLSAs = n.extended
	c.SR = config.SegmentRouting{
		Enabled:    true,
		SRGB:       []config.LabelBlock{{Lower: base, Upper: base + 999}},
		SRLB:       []config.LabelBlock{{Lower: base + 5000, Upper: base + 5099}},
		PrefixSIDs: []config.PrefixSID{{Prefix: n.host(id), Count: 1, Start: config.SID{Value: uint32(id)}}},
	}
	r := n.AddRouter(c)
	table := map[uint32]*routing.Label{}
	n.labels[r] = table
	r.OnOutput = func(out ospf.Output) {
		for _, change := range out.Labels {
			if table[change.In] = change.Label; change.Label == nil {
				delete(table, change.In)
			}
		}
	}
	r.EditArea(area, func(a *config.Area) { a.SR = true })
	r.AddLoopback(area, n.host(id))
	return r
}

func (n *network) addRouters(areas ...packet.AreaID) []*simulated.Router {
	for _, area := range areas {
		n.addRouter(area)
	}
	return append([]*simulated.Router{nil}, n.Routers...)
}

// join links routers: two point to point, and more on a LAN.
func (n *network) join(area packet.AreaID, cost int, routers ...*simulated.Router) *simulated.Link {
	kind := config.PointToPoint
	if len(routers) > 2 {
		kind = n.lan
	}
	link := n.Connect(area, kind, routers...)
	for _, p := range link.Ports {
		p.Router.EditArea(area, func(a *config.Area) { a.SR = true })
		n.setCost(p, cost)
	}
	return link
}

func (n *network) setCost(p *simulated.Port, cost int) {
	n.costs[p] = cost
	p.Edit(func(c *config.Interface) { c.Cost, c.HasCost = uint16(cost), true })
}

func (n *network) protect(settings config.FastReroute) {
	for _, link := range n.Links {
		for _, p := range link.Ports {
			p.Edit(func(c *config.Interface) { c.SR.FastReroute = settings })
		}
	}
}

func editSR(r *simulated.Router, edit func(*config.SegmentRouting)) {
	r.Edit(func(c *config.Instance) {
		c.SR.PrefixSIDs = slices.Clone(c.SR.PrefixSIDs)
		edit(&c.SR)
	})
}

func (n *network) converge() {
	n.t.Helper()
	n.Run(90 * time.Second)
	if err := n.Synchronized(); err != nil {
		n.t.Fatal(err)
	}
}

// randomNetwork is connected, and has parallel links, LANs, asymmetric costs, equal-cost paths,
// SRGBs of two blocks and every last-hop behavior. Router i is in area areaOf(i), and a link
// between two areas is in the higher one.
func randomNetwork(t testing.TB, seed uint64, size int, areaOf func(int) packet.AreaID) *network {
	return randomNetworkOf(t, config.Broadcast, seed, size, areaOf)
}

func randomNetworkOf(t testing.TB, lan config.NetworkType, seed uint64, size int, areaOf func(int) packet.AreaID) *network {
	rng := rand.New(rand.NewPCG(seed, 1))
	n := newNetwork(t, flavors[seed%uint64(len(flavors))], seed)
	n.lan = lan
	for i := range size {
		editSR(n.addRouter(areaOf(i)), func(c *config.SegmentRouting) {
			c.PrefixSIDs[0].LastHop = config.LastHop(rng.IntN(3))
			base := c.SRGB[0].Lower
			c.SRGB = []config.LabelBlock{{Lower: base + 2000, Upper: base + 2001 + rng.Uint32N(8)}, c.SRGB[0]}
		})
	}
	spread := []int{2, 5, 40}[seed%3]
	join := func(members ...int) {
		var routers []*simulated.Router
		var areas []packet.AreaID
		for _, i := range members {
			routers, areas = append(routers, n.Routers[i]), append(areas, areaOf(i))
		}
		area := slices.Max(areas)
		if slices.ContainsFunc(areas, func(a packet.AreaID) bool { return a != area && a != packet.Backbone }) {
			return
		}
		if link := n.join(area, 1+rng.IntN(spread), routers...); rng.IntN(3) == 0 {
			n.setCost(link.Ports[0], 1+rng.IntN(spread))
		}
	}
	for i := 1; i < size; i++ {
		if areaOf(i) == areaOf(i-1) {
			join(i, i-1)
		} else {
			join(i, 0)
		}
	}
	for range size / 2 {
		join(rng.Perm(size)[:2]...)
	}
	for range seed % 3 {
		join(rng.Perm(size)[:3+rng.IntN(2)]...)
	}
	return n
}
