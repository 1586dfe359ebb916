package sr_test

import (
	"fmt"
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	links "github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// expectPaths checks the routers that a labelled packet passes, on each of its ways.
func (n *network) expectPaths(from *simulated.Router, o outage, want string, stack ...uint32) {
	n.t.Helper()
	got := ""
	n.walk(from, stack, o, journey{}, func(j journey) {
		got += fmt.Sprintf("%d", j.routers)
		if j.end == nil {
			got += " lost"
		}
	})
	if got != want {
		n.t.Errorf("the labels %v go along %s, want %s", stack, got, want)
	}
}

func label(value uint32) config.SID { return config.SID{Value: value, IsLabel: true} }

func TestAdjSIDsOnALAN(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.addRouters(0, 0, 0, 0, 0)
		lan := n.join(0, 1, r[1:]...)
		address := lan.Ports[4].State().Addresses[map[bool]int{true: 0, false: 2}[n.format.IPv4()]].Addr()
		lan.Ports[0].Edit(func(c *config.Interface) {
			c.SR.AdjSIDs = []config.AdjSID{
				{SID: label(900), Neighbor: netip.MustParseAddr("0.0.0.2"), Weight: 7},
				{SID: label(901), Neighbor: address},
			}
		})
		n.converge()
		n.expectPaths(r[1], outage{}, "[1 2]", 900)
		n.expectPaths(r[1], outage{}, "[1 5]", 901)
		assigned := func() (sids []packet.AdjSID) {
			for _, neighbor := range lan.Ports[0].Status().Neighbors {
				sids = append(sids, neighbor.AdjSIDs...)
			}
			return sids
		}
		before := assigned()
		if len(before) != 4 || before[0].Weight != 7 {
			t.Fatalf("the neighbors have %+v, want one Adj-SID each, the first of weight 7", before)
		}
		n.expectPaths(r[1], outage{}, "[1 3]", before[1].SID)

		// They return in another order, so that only a remembered label is the same.
		lan.SetUp(false)
		n.converge()
		n.expectPaths(r[1], outage{}, "[1] lost", before[1].SID)
		for _, i := range []int{0, 3, 4, 2, 1} {
			lan.Ports[i].SetUp(true)
			n.converge()
		}
		if after := assigned(); !slices.Equal(before, after) {
			t.Errorf("a flap changed the Adj-SIDs from %+v to %+v", before, after)
		}
	})
}

func TestGroupProtectedAndGlobalAdjSIDs(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.chain(0, 0, 0, 0)
		n.join(0, 1, r[5], r[1])
		closing, parallel := n.Links[4], n.join(0, 1, r[1], r[2])
		for _, link := range []*simulated.Link{n.Links[0], parallel} {
			link.Ports[0].Edit(func(c *config.Interface) { c.SR.Groups = []uint32{9} })
		}
		closing.Ports[1].Edit(func(c *config.Interface) {
			c.SR.AdjSIDs = []config.AdjSID{{SID: label(900)}, {SID: label(901), Protected: true}, {SID: config.SID{Value: 77}}}
		})
		n.converge()
		n.expectPaths(r[1], outage{}, "[1 2][1 2]", parallel.Ports[0].Status().Neighbors[0].AdjSIDs[1].SID)
		n.expectPaths(r[1], outage{link: closing}, "[1] lost", 900)
		n.expectPaths(r[1], outage{link: closing}, "[1 2 3 4 5]", 901)
		n.expectPaths(r[3], outage{}, "[3 2 1 5][3 2 1 5]", 30077)
	})
}

func TestRepairAvoidsSharedRisk(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.chain(0, 0)
		twin := n.join(0, 2, r[1], r[2])
		n.join(0, 9, r[1], r[3])
		for _, c := range []struct {
			tieBreakers []config.TieBreaker
			want        string
		}{{nil, "[1 2]"}, {[]config.TieBreaker{config.SRLGDisjoint}, "[1 3 2]"}} {
			for _, link := range []*simulated.Link{n.Links[0], twin} {
				link.Ports[0].Edit(func(i *config.Interface) {
					i.SR.FastReroute = config.FastReroute{TILFA: true, TieBreakers: c.tieBreakers, SRLGs: []uint32{4}}
				})
			}
			n.converge()
			n.expectPaths(r[1], outage{link: n.Links[0]}, c.want, 10002)
		}
	})
}

func TestPolicySelectsWhatIsProtected(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.chain(0, 0)
		n.join(0, 1, r[3], r[1])
		n.protect(config.FastReroute{LFA: true})
		editSR(r[1], func(c *config.SegmentRouting) {
			c.Protect = &policy.Chain{Policies: []*policy.Definition{{Statements: []policy.Statement{{
				Conditions: policy.Conditions{Tags: &policy.TagMatch{Set: []uint32{7}}}, Actions: policy.Actions{Result: policy.Accept},
			}}}}}
		})
		for _, tagged := range []int{2, 3} {
			for i := 2; i <= 3; i++ {
				r[i].Ports[0].Edit(func(c *config.Interface) { c.Tags = map[bool][]uint32{true: {7}, false: {8}}[i == tagged] })
			}
			n.converge()
			for i := 2; i <= 3; i++ {
				if got := len(r[1].Routes().Lookup(n.host(r[i].ID())).Alternates()) > 0; got != (i == tagged) {
					t.Errorf("with router %d tagged, router %d being protected is %v", tagged, i, got)
				}
			}
		}
	})
}

func TestAdjSIDsOutliveAGracefulRestart(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		r := n.addRouters(0, 0, 0, 0, 0)
		r[1].Edit(func(c *config.Instance) { c.GracefulRestart.Enabled = true })
		n.join(0, 1, r[1], r[2])
		n.join(0, 1, r[1], r[3], r[4], r[5])
		n.join(0, 1, r[1], r[2])
		// The links come up in an order that a fresh start would not repeat.
		for _, link := range n.Links {
			link.Ports[0].SetUp(false)
			link.Ports[0].Edit(func(c *config.Interface) {
				c.SR = config.InterfaceSR{Groups: []uint32{1, 2}, Protection: config.AdvertiseDual, FastReroute: config.FastReroute{TILFA: true}}
			})
		}
		for _, link := range slices.Backward(n.Links) {
			link.Ports[0].SetUp(true)
			n.converge()
		}
		assigned := func() (sids []packet.AdjSID) {
			for _, link := range n.Links {
				for _, neighbor := range link.Ports[0].Status().Neighbors {
					sids = append(sids, neighbor.AdjSIDs...)
				}
			}
			return sids
		}
		before, table := assigned(), maps.Clone(n.labels[r[1]])
		r[1].StopGracefully()
		clear(n.labels[r[1]])
		r[1].Start()
		if !n.RunUntil(time.Minute, func() bool { return !r[1].Restarting() }) {
			t.Fatal("the restart does not end")
		}
		for in, label := range n.labels[r[1]] {
			if old := table[in]; old == nil || !reflect.DeepEqual(old.Hops, label.Hops) {
				t.Errorf("label %d was %+v, and is %+v", in, old, label)
			}
		}
		n.converge()
		if after := assigned(); len(before) != 20 || !slices.Equal(before, after) {
			t.Errorf("the Adj-SIDs were\n%v\nand are\n%v", before, after)
		}
	})
}

func TestNeighborIDAsAGlobalIPv6Address(t *testing.T) {
	for _, f := range []flavor{{packet.V3, true}, {packet.V3, false}} {
		n := newNetwork(t, f, 1)
		r := n.addRouters(0, 0, 0, 0)
		lan := n.join(0, 1, r[1:]...)
		// Router 2 has fe80::2:2.
		formed, later := netip.MustParsePrefix("2001:db8:1::2:2/64"), n.host(33)
		lan.Ports[1].Change(func(l *links.Link) { l.Addresses[1] = formed })
		lan.Ports[0].Edit(func(c *config.Interface) {
			c.SR.AdjSIDs = []config.AdjSID{
				{SID: label(902), Neighbor: formed.Addr()},
				{SID: label(903), Neighbor: later.Addr()},
				{SID: label(909), Neighbor: netip.MustParseAddr("2001:db8:1::99")},
			}
		})
		n.converge()
		r[3].AddLoopback(0, later)
		n.converge()
		n.expectPaths(r[1], outage{}, "[1 2]", 902)
		n.expectPaths(r[1], outage{}, "[1 3]", 903)
		n.expectPaths(r[1], outage{}, "[1] lost", 909)
	}
}

func TestNoRepairLeavesByAnInterfaceThatIsNoCandidate(t *testing.T) {
	for _, method := range []config.FastReroute{{LFA: true}, {TILFA: true}} {
		n := newNetwork(t, flavors[0], 1)
		r := n.chain(0, 0)
		twin := n.join(0, 2, r[1], r[2])
		n.join(0, 9, r[1], r[3])
		n.protect(method)
		n.converge()
		n.expectPaths(r[1], outage{link: n.Links[0]}, "[1 2]", 10002)
		twin.Ports[0].Edit(func(c *config.Interface) { c.SR.FastReroute.NoCandidate = true })
		n.converge()
		n.expectPaths(r[1], outage{link: n.Links[0]}, "[1 3 2]", 10002)
	}
}
