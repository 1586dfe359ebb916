package spf

import "slices"

// Attachment is one place at which a destination hangs on the graph.
type Attachment struct {
	Vertex Vertex
	Cost   uint64
}

// Destination is a prefix, by all the places that advertise it (RFC 5286 6.1).
type Destination []Attachment

// distance is the cost of the destination, given the distances from some vertex.
func (d Destination) distance(from []uint64) uint64 {
	best := Unreachable
	for _, a := range d {
		best = min(best, from[a.Vertex]+a.Cost)
	}
	return best
}

// Method is the way that a repair was found.
type Method uint8

// The methods.
const (
	EqualCost Method = iota // another primary next hop
	LFA                     // RFC 5286
	RemoteLFA               // RFC 7490, RFC 8102
	TILFA                   // RFC 9855
)

// Protection is a set of properties of a repair.
type Protection uint8

// The properties.
const (
	ProtectsLink    Protection = 1 << iota // avoids the primary link, and all of it if that is a LAN
	ProtectsNode                           // avoids the primary neighbor
	ProtectsSRLG                           // leaves by a link that shares no risk with the primary one
	Downstream                             // the alternate is nearer to the destination than the root is
	ProtectsPort                           // avoids the root's own port on a LAN, but crosses that LAN
	ProtectsFarPort                        // crosses the primary LAN, but avoids the neighbor's port on it
)

// Segment is one step of a repair list: the shortest paths to a router or, unless Adjacency.Out
// is NoEdge, one adjacency that ends there.
type Segment struct {
	To        Vertex
	Adjacency Hop
}

// IsAdjacency tells an adjacency segment from a node segment.
func (s Segment) IsAdjacency() bool { return s.Adjacency.Out != NoEdge }

func nodeSegment(to Vertex) Segment {
	return Segment{To: to, Adjacency: Hop{Out: NoEdge, Across: NoEdge}}
}

// Repair is a way to a destination that works while only the root knows of a failure.
type Repair struct {
	Method     Method
	Protection Protection
	// Hop is the first hop, and Segments lead on from its neighbor to the router at which
	// traffic is released to follow the shortest paths.
	Hop      Hop
	Segments []Segment
	// ToRelease and FromRelease are the costs before and after that router.
	ToRelease, FromRelease uint64
}

// Policy says how to protect one primary link.
type Policy struct {
	LFA, RemoteLFA, TILFA bool
	// TieBreakers holds ProtectsNode, ProtectsSRLG or both, the more important first. They
	// choose the failure that TI-LFA assumes.
	TieBreakers []Protection
}

// Resources tells a Repairer what repairs may use.
type Resources interface {
	// IsCandidate reports whether an edge that leaves the root may carry repairs.
	IsCandidate(out EdgeID) bool
	// SharesRisk reports whether two edges that leave the root have an SRLG in common. An edge
	// shares a risk with itself if it has any SRLG.
	SharesRisk(a, b EdgeID) bool
	// SharesPort reports whether two edges that leave the root do so by one interface, as those
	// to the neighbors on a point-to-multipoint or hybrid network do.
	SharesPort(a, b EdgeID) bool
	// HasNodeSID reports whether the router at has a label for the router to.
	HasNodeSID(at, to Vertex) bool
	// HasAdjacencySID reports whether the router at the start of a hop has a label for it.
	HasAdjacencySID(Hop) bool
}

// Repairer finds repairs for the root of a tree. It keeps the trees that it computes, a few for
// each neighbor, so that each further destination costs only a walk along its path.
type Repairer struct {
	graph     *Graph
	root      Vertex
	resources Resources

	forward, backward map[Vertex][]uint64
	converged         map[failure]*Tree
	tunnels           map[Hop][]tunnel
	candidates        []Hop
}

// NewRepairer prepares to protect the paths of a tree.
func NewRepairer(t *Tree, resources Resources) *Repairer {
	r := &Repairer{
		graph:     t.graph,
		root:      t.root,
		resources: resources,
		forward:   map[Vertex][]uint64{t.root: t.distance},
		backward:  map[Vertex][]uint64{},
		converged: map[failure]*Tree{},
		tunnels:   map[Hop][]tunnel{},
	}
	r.candidates = slices.DeleteFunc(t.graph.Hops(t.root), func(h Hop) bool { return !r.mayCarryRepairs(h) })
	return r
}

// Hops lists the adjacencies of a router.
func (g *Graph) Hops(router Vertex) []Hop {
	var hops []Hop
	for _, out := range g.Out(router) {
		next := g.edges[out].To
		if !g.IsNetwork(next) {
			hops = append(hops, Hop{Out: out, Across: NoEdge})
			continue
		}
		for _, across := range g.Out(next) {
			if g.edges[across].To != router {
				hops = append(hops, Hop{Out: out, Across: across})
			}
		}
	}
	return hops
}

// Repairs lists the repairs for the failure of a primary hop to a destination, best first.
// The simpler methods serve only where TI-LFA is off, or lacks the SIDs that it needs.
func (r *Repairer) Repairs(d Destination, primary Hop, policy Policy) []Repair {
	var repairs []Repair
	if policy.TILFA {
		repairs = r.postConvergenceRepairs(d, primary, policy.TieBreakers)
	}
	if len(repairs) == 0 && (policy.LFA || policy.RemoteLFA) {
		repairs = r.loopFreeAlternates(d, primary, policy.RemoteLFA)
	}
	direct := d.distance(r.from(r.root))
	for i := range repairs {
		repair := &repairs[i]
		if len(repair.Segments) == 0 && repair.ToRelease+repair.FromRelease == direct {
			repair.Method = EqualCost
		}
	}
	return repairs
}

// from returns the distances from v before any failure.
func (r *Repairer) from(v Vertex) []uint64 {
	if r.forward[v] == nil {
		r.forward[v] = r.graph.distances(search{root: v}, nil)
	}
	return r.forward[v]
}

// to returns the distances to v before any failure.
func (r *Repairer) to(v Vertex) []uint64 {
	if r.backward[v] == nil {
		r.backward[v] = r.graph.distances(search{root: v, reverse: true}, nil)
	}
	return r.backward[v]
}

// leg is a part of a repair that follows shortest paths. Its cost is that of a known path.
type leg struct {
	start Vertex
	end   Destination
	cost  uint64
}

// avoids reports whether no shortest path of a leg touches v: every way through v costs more
// than the known path. This is inequality 1, 3 or 4 of RFC 5286, as v is the root, the primary
// neighbor or the primary LAN.
func (r *Repairer) avoids(l leg, v Vertex) bool {
	return r.to(v)[l.start]+l.end.distance(r.from(v)) > l.cost
}

// protection grades a repair that starts with a hop and does not return to the root. avoids
// tells whether the rest of it stays clear of a vertex.
func (r *Repairer) protection(repair Repair, d Destination, primary Hop, avoids func(Vertex) bool) Protection {
	var p Protection
	switch lan := r.graph.edges[primary.Out].To; {
	case repair.Hop.Out == primary.Out:
	case r.resources.SharesPort(repair.Hop.Out, primary.Out):
		p |= ProtectsFarPort
	case primary.Across == NoEdge || avoids(lan):
		p |= ProtectsLink
	default:
		p |= ProtectsPort
	}
	if neighbor := r.graph.Neighbor(primary); r.graph.Neighbor(repair.Hop) != neighbor && avoids(neighbor) {
		p |= ProtectsNode
	}
	if r.resources.SharesRisk(primary.Out, primary.Out) && !r.resources.SharesRisk(primary.Out, repair.Hop.Out) {
		p |= ProtectsSRLG
	}
	if repair.FromRelease < d.distance(r.from(r.root)) {
		p |= Downstream
	}
	return p
}
