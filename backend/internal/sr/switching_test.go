package sr_test

import (
	"flag"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"testing"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// outage is what is down. The routers are never told: only those next to it see that a next hop
// has gone.
type outage struct {
	router *simulated.Router
	link   *simulated.Link
	port   *simulated.Port
}

func (o outage) cuts(from, to *simulated.Port) bool {
	return from.Link == o.link || from == o.port || to == o.port || to.Router == o.router
}

const unreachable = math.MaxInt / 2

// distance is the cost of the best path that the wiring leaves, by Bellman and Ford.
func (n *network) distance(from, to *simulated.Router, o outage) int {
	costs := map[*simulated.Router]int{from: 0}
	for changed := true; changed; {
		changed = false
		for _, link := range n.Links {
			for _, a := range link.Ports {
				for _, b := range link.Ports {
					here, reached := costs[a.Router]
					if there, known := costs[b.Router]; reached && !o.cuts(a, b) && (!known || here+n.costs[a] < there) {
						costs[b.Router], changed = here+n.costs[a], true
					}
				}
			}
		}
	}
	if cost, reached := costs[to]; reached {
		return cost
	}
	return unreachable
}

// ports finds the two ends of a next hop.
func (n *network) ports(r *simulated.Router, hop routing.NextHop) (from, to *simulated.Port) {
	from = r.Ports[hop.Index-1]
	for _, p := range from.Link.Ports {
		if slices.ContainsFunc(p.State().Addresses, func(a netip.Prefix) bool { return a.Addr() == hop.Address }) {
			return from, p
		}
	}
	n.t.Fatalf("router %s has the next hop %+v, which is not on that link", r.ID(), hop)
	return nil, nil
}

// journey is one way that a packet can take.
type journey struct {
	routers []packet.RouterID
	end     *simulated.Router // nil if it was dropped or went round in a loop
	cost    int

	// Of the first repair on the way:
	repairer   *simulated.Router
	failedLink *simulated.Link
	costBefore int
	depth      int
}

// walk switches a packet over every equal-cost path, until its last label is gone.
func (n *network) walk(r *simulated.Router, stack []uint32, o outage, j journey, visit func(journey)) {
	j.routers = append(slices.Clip(j.routers), r.ID())
	for len(stack) > 0 && len(j.routers) < 4*len(n.Routers) {
		label := n.labels[r][stack[0]]
		if label == nil && stack[0] != map[bool]uint32{true: 0, false: 2}[n.format.IPv4()] {
			break
		}
		if stack = stack[1:]; label != nil && len(label.Hops) > 0 {
			n.send(r, &label.Switching, stack, o, j, visit)
			return
		}
	}
	if len(stack) == 0 {
		j.end = r
	}
	visit(j)
}

// send replaces a next hop that has gone by the first of its alternates that has not.
func (n *network) send(r *simulated.Router, s *routing.Switching, beneath []uint32, o outage, start journey, visit func(journey)) {
	for _, hop := range s.Hops {
		j := start
		from, to := n.ports(r, hop.NextHop)
		if o.cuts(from, to) {
			i := slices.IndexFunc(s.Alternates, func(a routing.Alternate) bool {
				return a.Primary == hop.NextHop && !o.cuts(n.ports(r, a.NextHop))
			})
			if i < 0 {
				visit(j)
				continue
			}
			if hop = s.Alternates[i].LabelledHop; j.repairer == nil {
				j.repairer, j.failedLink, j.costBefore, j.depth = r, from.Link, j.cost, len(hop.Labels)
			}
			from, to = n.ports(r, hop.NextHop)
		}
		j.cost += n.costs[from]
		n.walk(to.Router, slices.Concat(hop.Labels, beneath), o, j, visit)
	}
}

// journeys sends an IP packet from a router to a prefix.
func (n *network) journeys(from *simulated.Router, prefix netip.Prefix, o outage) (all []journey) {
	route := from.Routes().Lookup(prefix)
	if route == nil || route.Switching == nil || len(route.Switching.Hops) != len(route.NextHops) {
		n.t.Fatalf("router %s has no labelled route to %s: %+v", from.ID(), prefix, route)
	}
	n.send(from, route.Switching, nil, o, journey{routers: []packet.RouterID{from.ID()}}, func(j journey) { all = append(all, j) })
	return all
}

// checkDelivery sends a packet from every router to every other one that can still be reached.
func (n *network) checkDelivery(o outage, check func(j journey, to *simulated.Router)) {
	for _, to := range n.Routers {
		for _, from := range n.Routers {
			if from == to || from == o.router || to == o.router {
				continue
			}
			for _, j := range n.journeys(from, n.host(to.ID()), o) {
				if j.end == to {
					check(j, to)
				} else if n.distance(from, to, o) < unreachable {
					n.t.Fatalf("a packet for router %s is lost along %v", to.ID(), j.routers)
				}
			}
		}
	}
}

var moreSeeds = flag.Uint64("more-networks", 0, "how many further random networks to try")

func backbone(int) packet.AreaID { return packet.Backbone }

func TestTILFAOnRandomNetworks(t *testing.T) {
	depths := map[int]int{}
	for seed := range 24 + *moreSeeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			n := randomNetwork(t, seed, 10, backbone)
			postConvergence := func(o outage) func(journey, *simulated.Router) {
				return func(j journey, to *simulated.Router) {
					if j.repairer == nil {
						return
					}
					depths[j.depth]++
					want := n.distance(j.repairer, to, o)
					// A neighbor on a LAN is avoided together with that LAN, where that is possible.
					if without := n.distance(j.repairer, to, outage{router: o.router, link: j.failedLink}); without < unreachable {
						want = without
					}
					if got := j.cost - j.costBefore; got != want {
						t.Errorf("the repair by %s along %v costs %d, and the post-convergence path %d", j.repairer.ID(), j.routers, got, want)
					}
				}
			}
			delivered := func(journey, *simulated.Router) {}

			n.protect(config.FastReroute{TILFA: true})
			n.converge()
			n.checkDelivery(outage{}, func(j journey, to *simulated.Router) {
				if want := n.distance(n.Routers[j.routers[0]-1], to, outage{}); j.cost != want {
					t.Errorf("the path %v costs %d, and the shortest %d", j.routers, j.cost, want)
				}
			})
			for _, link := range n.Links {
				n.checkDelivery(outage{link: link}, postConvergence(outage{link: link}))
				for _, port := range link.Ports {
					n.checkDelivery(outage{port: port}, delivered)
				}
			}

			n.protect(config.FastReroute{TILFA: true, TieBreakers: []config.TieBreaker{config.NodeProtection}})
			n.converge()
			for _, r := range n.Routers {
				n.checkDelivery(outage{router: r}, postConvergence(outage{router: r}))
			}
			for _, link := range n.Links {
				n.checkDelivery(outage{link: link}, delivered)
			}
		})
	}
	if depths[1] == 0 || depths[2] == 0 || depths[3] == 0 {
		t.Errorf("the networks did not call for repairs of every depth: %v", depths)
	}
}

// Without TI-LFA some failures have no repair, but no repair may make a loop.
func TestRemoteLFAOnRandomNetworks(t *testing.T) {
	tunnels := 0
	for seed := range 8 + *moreSeeds {
		n := randomNetwork(t, seed, 10, backbone)
		n.protect(config.FastReroute{LFA: true, RemoteLFA: true})
		n.converge()
		for _, link := range n.Links {
			for _, port := range link.Ports {
				for _, to := range n.Routers {
					if to == port.Router {
						continue
					}
					for _, j := range n.journeys(port.Router, n.host(to.ID()), outage{link: link}) {
						if j.repairer != nil && j.end != to {
							t.Errorf("seed %d: a repaired packet for router %s is lost along %v", seed, to.ID(), j.routers)
						}
						if j.depth == 2 {
							tunnels++
						}
					}
				}
			}
		}
	}
	if tunnels == 0 {
		t.Error("no repair needed a tunnel")
	}
}

func TestLabelsCrossAreasOnRandomNetworks(t *testing.T) {
	for seed := range 12 + *moreSeeds {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			n := randomNetwork(t, seed, 12, func(i int) packet.AreaID { return packet.AreaID(i / 4) })
			n.protect(config.FastReroute{TILFA: true})
			n.converge()
			n.checkDelivery(outage{}, func(journey, *simulated.Router) {})
			// An area cannot repair what only another area could, but what it repairs must arrive.
			for _, link := range n.Links {
				for _, port := range link.Ports {
					for _, to := range n.Routers {
						if to == port.Router {
							continue
						}
						for _, j := range n.journeys(port.Router, n.host(to.ID()), outage{link: link}) {
							if j.repairer != nil && j.end != to {
								t.Errorf("a repaired packet for router %s is lost along %v", to.ID(), j.routers)
							}
						}
					}
				}
			}
		})
	}
}
