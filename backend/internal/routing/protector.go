package routing

import (
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/spf"
	"github.com/yospf/yospf/backend/internal/sr"
)

// protector finds the repairs within one area, and turns their segments into labels. It lasts
// for one run.
type protector struct {
	*Calculator
	area     *area
	tree     *tree
	bindings *sr.Bindings // nil unless the area runs segment routing

	adjacencies map[adjacencyKey]spf.Hop
	repairer    *spf.Repairer
	nodeSIDs    map[spf.Vertex]sr.Binding
	// known holds the repairs to single vertices, which most prefixes share with others.
	known map[repairKey][]repair
}

type adjacencyKey struct {
	link     string
	neighbor packet.RouterID
}

type repairKey struct {
	primary spf.Hop
	to      spf.Vertex
}

// repair is a spf.Repair in the router's terms.
type repair struct {
	spf.Repair
	LabelledHop
	release packet.RouterID // where its labels end
}

func (l *labeller) protector(id packet.AreaID) *protector {
	if p := l.protectors[id]; p != nil {
		return p
	}
	a := l.areaByID[id]
	p := &protector{Calculator: l.Calculator, area: a, tree: a.tree, adjacencies: map[adjacencyKey]spf.Hop{}, known: map[repairKey][]repair{}}
	l.protectors[id] = p
	if a.SR {
		p.bindings = l.segments.bindings
	}
	if p.tree.paths == nil {
		return p
	}
	for _, first := range p.tree.graph.Hops(p.tree.paths.Root()) {
		if hops := l.nextHops(p.tree, first); len(hops) == 1 && !p.tree.edges[first.Out].via.Virtual {
			p.adjacencies[adjacencyKey{hops[0].Interface, hops[0].Neighbor}] = first
		}
	}
	return p
}

// adjacency finds a neighbor in the graph.
func (p *protector) adjacency(link string, neighbor packet.RouterID) (first spf.Hop, hop NextHop, found bool) {
	if first, found = p.adjacencies[adjacencyKey{link, neighbor}]; found {
		hop = p.nextHops(p.tree, first)[0]
	}
	return first, hop, found
}

// repairs returns the repairs of a primary hop, and a cost to add to each.
func (p *protector) repairs(d spf.Destination, primary spf.Hop, settings config.FastReroute) ([]repair, uint64) {
	if len(d) != 1 {
		return p.findRepairs(d, primary, settings), 0
	}
	key := repairKey{primary, d[0].Vertex}
	repairs, known := p.known[key]
	if !known {
		repairs = p.findRepairs(spf.Destination{{Vertex: key.to}}, primary, settings)
		p.known[key] = repairs
	}
	return repairs, d[0].Cost
}

var protectionOfTieBreaker = [...]spf.Protection{config.NodeProtection: spf.ProtectsNode, config.SRLGDisjoint: spf.ProtectsSRLG}

func (p *protector) findRepairs(d spf.Destination, primary spf.Hop, settings config.FastReroute) []repair {
	if p.repairer == nil {
		p.findNodeSIDs()
		p.repairer = spf.NewRepairer(p.tree.paths, p)
	}
	policy := spf.Policy{LFA: settings.LFA, RemoteLFA: settings.RemoteLFA, TILFA: settings.TILFA}
	for _, tieBreaker := range settings.TieBreakers {
		policy.TieBreakers = append(policy.TieBreakers, protectionOfTieBreaker[tieBreaker])
	}
	var repairs []repair
	for _, found := range p.repairer.Repairs(d, primary, policy) {
		hops := p.nextHops(p.tree, found.Hop)
		if len(hops) == 0 {
			continue
		}
		r := repair{Repair: found, LabelledHop: LabelledHop{NextHop: hops[0]}, release: hops[0].Neighbor}
		for _, segment := range found.Segments {
			var label uint32
			if segment.IsAdjacency() {
				label, _ = p.adjacencyLabel(segment.Adjacency)
			} else {
				label, _ = p.bindings.LabelAt(r.release, p.nodeSIDs[segment.To].SID.Value)
			}
			r.Labels, r.release = append(r.Labels, label), p.tree.vertices[segment.To].router
		}
		// Prefixes share the slice, and each appends its own label.
		r.Labels = slices.Clip(r.Labels)
		repairs = append(repairs, r)
	}
	return repairs
}

// adjacencyAlternates protects an Adj-SID, by a repair that ends at its neighbor (RFC 9855 6.2).
func (p *protector) adjacencyAlternates(first spf.Hop, primary NextHop) []Alternate {
	far := p.tree.graph.Neighbor(first)
	settings := p.tree.edges[first.Out].via.FastReroute
	settings.TILFA = settings.TILFA || !settings.Enabled()
	for _, r := range p.findRepairs(spf.Destination{{Vertex: far}}, first, settings) {
		alternate, labelled := r.alternate(primary, true, 0), r.release == primary.Neighbor
		if node, found := p.nodeSIDs[far]; found && !labelled {
			alternate.Labels, labelled = p.bindings.Push(alternate.Labels, node, r.release, false)
		}
		if labelled {
			return []Alternate{alternate}
		}
	}
	return nil
}

// findNodeSIDs picks for each router a host prefix of this area that it alone advertises, so
// that its SID leads nowhere else (RFC 8402 3.2). That holds with or without the N-flag.
func (p *protector) findNodeSIDs() {
	if p.bindings == nil {
		return
	}
	p.nodeSIDs = map[spf.Vertex]sr.Binding{}
	for prefix, bindings := range p.bindings.All() {
		b := bindings[0]
		if !prefix.IsSingleIP() || b.Own || b.Mapped || b.SID.IsLabel {
			continue
		}
		d := p.find(prefix)
		elsewhere := func(cl claim) bool { return intraArea(cl.kind) && p.usable(&cl) && cl.router != b.Source }
		if d.route.Type != IntraArea || d.route.Area != p.area.ID || slices.ContainsFunc(d.claims, elsewhere) {
			continue
		}
		v := p.tree.routers[b.Source]
		if other, found := p.nodeSIDs[v]; !found || b.SID.Value < other.SID.Value {
			p.nodeSIDs[v] = b
		}
	}
}

// adjacencyLabel picks a label that leads over just this adjacency. It prefers an unprotected
// one, which a second failure cannot send round in a loop (RFC 9855 9).
func (p *protector) adjacencyLabel(h spf.Hop) (label uint32, found bool) {
	if p.bindings == nil {
		return 0, false
	}
	t, out := p.tree, p.tree.graph.Edge(h.Out)
	router, neighbor := t.vertices[out.From].router, t.vertices[t.graph.Neighbor(h)].router
	for _, sid := range p.bindings.AdjSIDs(p.area.ID, router, t.edges[h.Out].link, neighbor, t.vertices[out.To].router) {
		if candidate, ok := p.bindings.AdjacencyLabel(router, sid); ok && sid.Flags&packet.AdjSIDGroup == 0 {
			label, found = candidate, true
			if !sr.IsProtected(sid) {
				break
			}
		}
	}
	return label, found
}

// IsCandidate implements spf.Resources.
func (p *protector) IsCandidate(out spf.EdgeID) bool {
	link := p.tree.edges[out].via
	return !link.Virtual && !link.FastReroute.NoCandidate
}

// SharesRisk implements spf.Resources.
func (p *protector) SharesRisk(a, b spf.EdgeID) bool {
	others := p.tree.edges[b].via.FastReroute.SRLGs
	return slices.ContainsFunc(p.tree.edges[a].via.FastReroute.SRLGs, func(group uint32) bool { return slices.Contains(others, group) })
}

// SharesPort implements spf.Resources.
func (p *protector) SharesPort(a, b spf.EdgeID) bool {
	return p.tree.edges[a].via == p.tree.edges[b].via
}

// HasNodeSID implements spf.Resources.
func (p *protector) HasNodeSID(at, to spf.Vertex) bool {
	node, found := p.nodeSIDs[to]
	if found {
		_, found = p.bindings.LabelAt(p.tree.vertices[at].router, node.SID.Value)
	}
	return found
}

// HasAdjacencySID implements spf.Resources.
func (p *protector) HasAdjacencySID(h spf.Hop) bool {
	_, found := p.adjacencyLabel(h)
	return found
}
