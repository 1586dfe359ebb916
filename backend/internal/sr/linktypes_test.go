package sr_test

import (
	"fmt"
	"testing"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
)

var multipointTypes = []config.NetworkType{config.PointToMultipoint, config.Hybrid}

func TestRepairsLeaveAMultipointInterface(t *testing.T) {
	for _, kind := range multipointTypes {
		inEachFlavor(t, func(t *testing.T, n *network) {
			n.lan = kind
			r := n.addRouters(0, 0, 0, 0)
			lan := n.join(0, 1, r[1], r[2], r[3])
			detour := n.join(0, 5, r[1], r[4])
			n.join(0, 5, r[4], r[2])
			for _, method := range []config.FastReroute{{LFA: true}, {TILFA: true}} {
				n.protect(method)
				detour.SetUp(true)
				n.converge()
				for i, neighbor := range lan.Ports[0].Status().Neighbors {
					n.expectPaths(r[1], outage{}, fmt.Sprintf("[1 %d]", i+2), neighbor.AdjSIDs[0].SID)
				}
				n.expectPaths(r[1], outage{port: lan.Ports[0]}, "[1 4 2]", 10002)

				// Without another way, a neighbor on the same network is better than nothing.
				detour.SetUp(false)
				n.converge()
				if all := r[1].Routes().Lookup(n.host(2)).Alternates(); len(all) != 1 || all[0].Neighbor != 3 {
					t.Errorf("the alternates are %+v, want one through router 3", all)
				}
			}
		})
	}
}

func TestTILFAOnRandomMultipointNetworks(t *testing.T) {
	for k := range 8 + *moreSeeds {
		seed := 3*k + 2 // which has two LANs
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			n := randomNetworkOf(t, multipointTypes[k/4%2], seed, 8, backbone)
			n.protect(config.FastReroute{TILFA: true})
			n.converge()
			for _, link := range n.Links {
				for _, port := range link.Ports {
					n.checkRepairsBy(port)
				}
			}
			n.protect(config.FastReroute{TILFA: true, TieBreakers: []config.TieBreaker{config.NodeProtection}})
			n.converge()
			for _, r := range n.Routers {
				n.checkDelivery(outage{router: r}, func(journey, *simulated.Router) {})
			}
		})
	}
}

// checkRepairsBy fails a port, and follows its router's packets to every other router.
func (n *network) checkRepairsBy(port *simulated.Port) {
	o := outage{port: port}
	for _, to := range n.Routers {
		want := n.distance(port.Router, to, o)
		if to == port.Router || want == unreachable {
			continue
		}
		for _, j := range n.journeys(port.Router, n.host(to.ID()), o) {
			if j.end != to || j.cost != want {
				n.t.Errorf("a packet for router %s goes along %v at cost %d, want %d", to.ID(), j.routers, j.cost, want)
			}
		}
	}
}

// The backbone is 1 - 2 and 5 - 6, joined over the ring 2 - 3 - 5 - 4 of area 1. Router 7 is in
// area 2, behind router 5.
func TestLabelsAndRepairsCrossAVirtualLink(t *testing.T) {
	inEachFlavor(t, func(t *testing.T, n *network) {
		if n.format == packet.V3IPv4 {
			return // RFC 5838 2.8
		}
		r := n.addRouters(0, 0, 1, 1, 0, 0, 2)
		n.join(0, 1, r[1], r[2])
		n.join(0, 1, r[5], r[6])
		n.join(2, 1, r[5], r[7])
		transit := []*simulated.Link{n.join(1, 1, r[2], r[3]), n.join(1, 1, r[3], r[5]), n.join(1, 2, r[2], r[4]), n.join(1, 2, r[4], r[5])}
		r[2].SetVirtualLink(config.NewVirtualLink(1, 5))
		r[5].SetVirtualLink(config.NewVirtualLink(1, 2))
		n.protect(config.FastReroute{TILFA: true})
		n.converge()
		n.expectPaths(r[1], outage{}, "[1 2 3 5 6]", 10006)
		n.checkDelivery(outage{}, func(journey, *simulated.Router) {})
		for _, link := range transit {
			n.checkDelivery(outage{link: link}, func(journey, *simulated.Router) {})
		}
	})
}
