package spf

import (
	"cmp"
	"slices"
)

const (
	// maxLinkMetric marks a link that is to carry no transit traffic (RFC 6987).
	maxLinkMetric = 0xffff
	// maxTunnels bounds the PQ-nodes that are examined for one link, since each costs a run of
	// Dijkstra's algorithm (RFC 8102 2.3.4).
	maxTunnels = 16
)

// mayCarryRepairs applies RFC 5286 3.5 to a hop from the root.
func (r *Repairer) mayCarryRepairs(h Hop) bool {
	g := r.graph
	neighbor := g.Neighbor(h)
	if !r.resources.IsCandidate(h.Out) || g.edges[h.Out].Cost >= maxLinkMetric || g.kinds[neighbor] == leafRouter {
		return false
	}
	back := r.root
	if h.Across != NoEdge {
		back = g.edges[h.Out].To
	}
	return slices.ContainsFunc(g.Out(neighbor), func(id EdgeID) bool {
		return g.edges[id].To == back && g.edges[id].Cost < maxLinkMetric
	})
}

// loopFreeAlternates lists the neighbors that are loop-free (RFC 5286 3), and the best remote
// alternate where it adds protection.
func (r *Repairer) loopFreeAlternates(d Destination, primary Hop, remote bool) []Repair {
	var repairs []Repair
	for _, hop := range r.candidates {
		neighbor := r.graph.Neighbor(hop)
		onward := leg{neighbor, d, d.distance(r.from(neighbor))}
		if hop == primary || !r.avoids(onward, r.root) {
			continue
		}
		repair := Repair{Method: LFA, Hop: hop, ToRelease: uint64(r.graph.edges[hop.Out].Cost), FromRelease: onward.cost}
		repair.Protection = r.protection(repair, d, primary, func(v Vertex) bool { return r.avoids(onward, v) })
		if repair.Protection&(ProtectsLink|ProtectsNode|ProtectsFarPort) != 0 {
			repairs = append(repairs, repair)
		}
	}
	slices.SortStableFunc(repairs, compareAlternates)

	const complete = ProtectsLink | ProtectsNode
	if remote && (len(repairs) == 0 || repairs[0].Protection&complete != complete) {
		best, found := r.remoteAlternate(d, primary)
		if found && (len(repairs) == 0 || best.Protection&complete&^repairs[0].Protection != 0) {
			repairs = append(repairs, best)
			slices.SortStableFunc(repairs, compareAlternates)
		}
	}
	return repairs
}

// compareAlternates puts the better alternate first (RFC 5286 3.6).
func compareAlternates(a, b Repair) int {
	for _, p := range [...]Protection{ProtectsNode, ProtectsLink, ProtectsSRLG, Downstream} {
		if c := cmp.Compare(b.Protection&p, a.Protection&p); c != 0 {
			return c
		}
	}
	return cmp.Compare(a.ToRelease+a.FromRelease, b.ToRelease+b.FromRelease)
}

// tunnel reaches a PQ-node through one neighbor.
type tunnel struct {
	hop  Hop
	end  Vertex
	leg  leg
	cost uint64
}

// remoteAlternate picks the best PQ-node for a destination (RFC 8102 2.3).
func (r *Repairer) remoteAlternate(d Destination, primary Hop) (best Repair, found bool) {
	for _, t := range r.pqTunnels(primary) {
		onward := leg{t.end, d, d.distance(r.from(t.end))}
		if !r.avoids(onward, r.root) {
			continue
		}
		repair := Repair{Method: RemoteLFA, Hop: t.hop, ToRelease: t.cost, FromRelease: onward.cost}
		repair.Protection = r.protection(repair, d, primary, func(v Vertex) bool {
			return r.avoids(t.leg, v) && r.avoids(onward, v)
		})
		if repair.Protection&ProtectsLink != 0 && (!found || compareAlternates(repair, best) < 0) {
			repair.Segments = []Segment{nodeSegment(t.end)}
			best, found = repair, true
		}
	}
	return best, found
}

// pqTunnels lists the tunnels to the nearest routers that lie both in the root's extended P-space
// and in the primary neighbor's Q-space (RFC 7490 5.2).
func (r *Repairer) pqTunnels(primary Hop) []tunnel {
	if tunnels, known := r.tunnels[primary]; known {
		return tunnels
	}
	far := r.graph.Neighbor(primary)
	clearOfLink := func(l leg) bool {
		return r.avoids(l, r.root) && (primary.Across == NoEdge || r.avoids(l, r.graph.edges[primary.Out].To))
	}
	var tunnels []tunnel
	for end := range Vertex(r.graph.Len()) {
		if r.graph.kinds[end] != transitRouter || !clearOfLink(leg{end, Destination{{Vertex: far}}, r.to(far)[end]}) {
			continue
		}
		for _, hop := range r.candidates {
			neighbor := r.graph.Neighbor(hop)
			l := leg{neighbor, Destination{{Vertex: end}}, r.from(neighbor)[end]}
			if !r.resources.SharesPort(hop.Out, primary.Out) && neighbor != end && clearOfLink(l) && r.resources.HasNodeSID(neighbor, end) {
				tunnels = append(tunnels, tunnel{hop, end, l, uint64(r.graph.edges[hop.Out].Cost) + l.cost})
			}
		}
	}
	slices.SortStableFunc(tunnels, func(a, b tunnel) int { return cmp.Compare(a.cost, b.cost) })
	ends := map[Vertex]bool{}
	tunnels = slices.DeleteFunc(tunnels, func(t tunnel) bool {
		if len(ends) < maxTunnels {
			ends[t.end] = true
		}
		return !ends[t.end]
	})
	r.tunnels[primary] = tunnels
	return tunnels
}
