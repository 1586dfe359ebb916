package spf

import "slices"

// failure is what a TI-LFA repair assumes to be down, along with a primary hop.
type failure struct {
	primary Hop
	parts   Protection
}

// failuresToTry orders the failures from the most to the least wanted. On a LAN, a repair that
// must cross it is still better than none.
func (r *Repairer) failuresToTry(primary Hop, tieBreakers []Protection) []Protection {
	var all Protection
	lan := primary.Across != NoEdge || slices.ContainsFunc(r.graph.Out(r.root), func(out EdgeID) bool {
		return out != primary.Out && r.resources.SharesPort(out, primary.Out)
	})
	parts := make([]Protection, 1, 7)
	for _, p := range tieBreakers {
		if p != ProtectsSRLG || r.resources.SharesRisk(primary.Out, primary.Out) {
			all |= p
			parts = append(parts, ProtectsLink|p)
			if p == ProtectsNode && lan {
				parts = append(parts, ProtectsNode)
			}
		}
	}
	parts[0] = ProtectsLink | all
	parts = append(parts, ProtectsLink)
	if lan {
		parts = append(parts, ProtectsFarPort, ProtectsPort)
	}
	return slices.Compact(parts)
}

// postConvergenceRepairs returns a repair for the most wanted failure that can be repaired,
// followed by the differing repairs for lesser ones. Those serve when the first hop of an earlier
// one is down too, as it is if it leaves by a LAN that has failed.
func (r *Repairer) postConvergenceRepairs(d Destination, primary Hop, tieBreakers []Protection) []Repair {
	var repairs []Repair
	for _, parts := range r.failuresToTry(primary, tieBreakers) {
		if parts == ProtectsFarPort && slices.ContainsFunc(repairs, func(r Repair) bool { return r.Protection&ProtectsLink != 0 }) {
			break
		}
		repair, found := r.postConvergenceRepair(d, failure{primary, parts})
		same := func(other Repair) bool {
			return other.Hop == repair.Hop && slices.Equal(other.Segments, repair.Segments)
		}
		if found && !slices.ContainsFunc(repairs, same) {
			repairs = append(repairs, repair)
		}
	}
	return repairs
}

// failedVertices lists the neighbor and the LAN that a failure takes down.
func (r *Repairer) failedVertices(f failure) []Vertex {
	vertices := make([]Vertex, 0, 3)
	if f.parts&ProtectsNode != 0 {
		vertices = append(vertices, r.graph.Neighbor(f.primary))
	}
	if f.parts&ProtectsLink != 0 && f.primary.Across != NoEdge {
		vertices = append(vertices, r.graph.edges[f.primary.Out].To)
	}
	return vertices
}

// convergedTree returns the paths that the root will use once all routers know of a failure.
func (r *Repairer) convergedTree(f failure) *Tree {
	if t := r.converged[f]; t != nil {
		return t
	}
	down := make([]bool, len(r.graph.edges))
	for _, out := range r.graph.Out(r.root) {
		down[out] = !r.resources.IsCandidate(out) ||
			f.parts&(ProtectsLink|ProtectsPort) != 0 && r.resources.SharesPort(out, f.primary.Out) ||
			f.parts&ProtectsSRLG != 0 && r.resources.SharesRisk(f.primary.Out, out)
	}
	if f.parts == ProtectsFarPort && f.primary.Across != NoEdge {
		down[f.primary.Across] = true
	} else if f.parts == ProtectsFarPort {
		down[f.primary.Out] = true
	}
	for _, v := range r.failedVertices(f) {
		for _, in := range r.graph.In(v) {
			down[in] = true
		}
	}
	t := r.graph.tree(search{root: r.root, down: down})
	r.converged[f] = t
	return t
}

// stop is a router on a path.
type stop struct {
	router   Vertex
	hop      Hop // by which it is reached
	distance uint64
}

// pathTo lists the routers after the root on one shortest path to a destination.
func (t *Tree) pathTo(d Destination) (path []stop, cost uint64) {
	cost = d.distance(t.distance)
	if cost >= Unreachable {
		return nil, cost
	}
	g := t.graph
	v := d[slices.IndexFunc(d, func(a Attachment) bool { return t.distance[a.Vertex]+a.Cost == cost })].Vertex
	if g.IsNetwork(v) {
		v = g.edges[t.parents[v][0]].From
	}
	path = make([]stop, 0, 16)
	for v != t.root {
		hop := Hop{Out: t.parents[v][0], Across: NoEdge}
		if before := g.edges[hop.Out].From; g.IsNetwork(before) {
			hop = Hop{Out: t.parents[before][0], Across: hop.Out}
		}
		path = append(path, stop{v, hop, t.distance[v]})
		v = g.edges[hop.Out].From
	}
	slices.Reverse(path)
	return path, cost
}

// postConvergenceRepair encodes the post-convergence path as segments (RFC 9855 5). From each
// router it takes the longest node segment that the failure cannot touch, or else one adjacency,
// until it comes to a router in the destination's Q-space.
func (r *Repairer) postConvergenceRepair(d Destination, f failure) (Repair, bool) {
	path, cost := r.convergedTree(f).pathTo(d)
	if len(path) == 0 {
		return Repair{}, false
	}
	// Every failed link starts at the root, so to stay clear of the root is to stay clear of them.
	hazards := append(r.failedVertices(f), r.root)
	if f.parts == ProtectsFarPort && f.primary.Across != NoEdge {
		hazards = append(hazards, r.graph.edges[f.primary.Out].To)
	}
	safe := func(l leg) bool {
		return !slices.ContainsFunc(hazards, func(v Vertex) bool { return !r.avoids(l, v) })
	}
	onward := func(i int) leg { return leg{path[i].router, d, cost - path[i].distance} }
	between := func(i, j int) leg {
		return leg{path[i].router, Destination{{Vertex: path[j].router}}, path[j].distance - path[i].distance}
	}
	labelled := func(i, j int) bool {
		return !slices.ContainsFunc(path[i:j], func(s stop) bool { return !r.resources.HasNodeSID(s.router, path[j].router) })
	}

	// The last router needs no test: it delivers the traffic itself.
	release := 0
	for release < len(path)-1 && !safe(onward(release)) {
		release++
	}
	repair := Repair{Method: TILFA, Hop: path[0].hop, ToRelease: path[release].distance, FromRelease: onward(release).cost}
	var legs []leg
	if release < len(path)-1 {
		legs = append(legs, onward(release))
	}
	for i := 0; i < release; {
		j := release
		for j > i && (!safe(between(i, j)) || !labelled(i, j)) {
			j--
		}
		switch {
		case j > i:
			repair.Segments = append(repair.Segments, nodeSegment(path[j].router))
			legs = append(legs, between(i, j))
			i = j
		case r.resources.HasAdjacencySID(path[i+1].hop):
			i++
			repair.Segments = append(repair.Segments, Segment{To: path[i].router, Adjacency: path[i].hop})
		default:
			return Repair{}, false
		}
	}
	repair.Protection = r.protection(repair, d, f.primary, func(v Vertex) bool {
		return !slices.ContainsFunc(legs, func(l leg) bool { return !r.avoids(l, v) }) &&
			!slices.ContainsFunc(path, func(s stop) bool { return s.router == v || r.graph.edges[s.hop.Out].To == v })
	})
	repair.Protection |= f.parts & ProtectsFarPort
	return repair, true
}
