package routing

import (
	"cmp"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/sr"
)

// LabelledHop is a next hop with the labels to send it, top first. They take the place of the
// incoming label, so none means that it is popped.
type LabelledHop struct {
	NextHop
	Labels []uint32
}

func (h LabelledHop) equal(o LabelledHop) bool {
	return h.NextHop == o.NextHop && slices.Equal(h.Labels, o.Labels)
}

// Switching is how traffic for one target is switched and protected. It is immutable.
type Switching struct {
	// In is the incoming label, or 0.
	In uint32
	// Hops are the next hops that take the target's labelled traffic.
	Hops       []LabelledHop
	Alternates []Alternate
}

func (s *Switching) equal(o *Switching) bool {
	if s == nil || o == nil {
		return s == o
	}
	return s.In == o.In && slices.EqualFunc(s.Hops, o.Hops, LabelledHop.equal) && slices.EqualFunc(s.Alternates, o.Alternates, Alternate.equal)
}

// InLabel returns the label by which the route's traffic arrives, or 0.
func (r *Route) InLabel() uint32 {
	if r.Switching == nil {
		return 0
	}
	return r.Switching.In
}

// LabelsVia returns the labels to push on packets for one of the route's next hops.
func (r *Route) LabelsVia(hop NextHop) []uint32 {
	if r.Switching != nil {
		if i := slices.IndexFunc(r.Switching.Hops, func(h LabelledHop) bool { return h.NextHop == hop }); i >= 0 {
			return r.Switching.Hops[i].Labels
		}
	}
	return nil
}

// Alternates returns the route's repairs. Those for one primary next hop come best first.
func (r *Route) Alternates() []Alternate {
	if r.Switching == nil {
		return nil
	}
	return r.Switching.Alternates
}

// Label is an entry of the label table. Without Hops, the label is popped and this router looks
// up what lies beneath.
type Label struct {
	// Target is a prefix, or a router's adjacency.
	Target sr.Target
	Switching
}

// LabelChange is an entry of the label table that was added, changed or removed.
type LabelChange struct {
	In    uint32
	Label *Label // nil if removed
}

func labelChanges(old, next map[uint32]*Label) []LabelChange {
	var changes []LabelChange
	for in, label := range next {
		if was := old[in]; was != nil && was.Target == label.Target && was.equal(&label.Switching) {
			next[in] = was
		} else {
			changes = append(changes, LabelChange{in, label})
		}
	}
	for in := range old {
		if next[in] == nil {
			changes = append(changes, LabelChange{In: in})
		}
	}
	slices.SortFunc(changes, func(a, b LabelChange) int { return cmp.Compare(a.In, b.In) })
	return changes
}

// labeller works out labels and repairs during one run.
type labeller struct {
	*Calculator
	protectors map[packet.AreaID]*protector
}

// label gives a route the labels of its first algorithm, and its repairs.
func (l *labeller) label(d *destination) {
	if d.route == nil {
		return
	}
	var switching *Switching
	if b := l.segments.bindings; b != nil && len(b.Of(d.prefix)) > 0 {
		switching = l.switching(d, &b.Of(d.prefix)[0])
	} else if alternates := l.alternates(d, nil); alternates != nil {
		switching = &Switching{Alternates: alternates}
	}
	if !switching.equal(d.route.Switching) {
		route := *d.route
		route.Switching = switching
		d.route = &route
	}
}

// switching follows a route with the labels of a binding (RFC 8660 2.10).
func (l *labeller) switching(d *destination, binding *sr.Binding) *Switching {
	in, _ := l.segments.bindings.InLabel(*binding)
	if binding.Own || d.route.Attached() {
		return &Switching{In: in}
	}
	s := &Switching{Alternates: l.alternates(d, binding)}
	for _, hop := range d.route.NextHops {
		// Unless some next hop takes the label, it is not installed.
		if labels, ok := l.push(nil, d, binding, hop.Area, hop.Neighbor); ok {
			s.In, s.Hops = in, append(s.Hops, LabelledHop{hop, labels})
		}
	}
	return s
}

// push appends the label with which a binding's traffic must reach a router. A forwarding
// address that is no neighbor's is where the path leaves OSPF, and takes none.
func (l *labeller) push(stack []uint32, d *destination, binding *sr.Binding, area packet.AreaID, router packet.RouterID) ([]uint32, bool) {
	if router == 0 {
		return stack, true
	}
	if !(routeView{l.Calculator}).RunsSR(area) {
		return stack, false
	}
	originates := slices.ContainsFunc(d.claims, func(cl claim) bool { return intraArea(cl.kind) && cl.router == router && l.usable(&cl) })
	return l.segments.bindings.Push(stack, *binding, router, originates)
}

// table builds the label table, once the routes are labelled.
func (l *labeller) table() map[uint32]*Label {
	b := l.segments.bindings
	if b == nil {
		return nil
	}
	table := map[uint32]*Label{}
	for prefix, bindings := range b.All() {
		for i, binding := range bindings {
			label := &Label{Target: sr.Target{Prefix: prefix, Router: binding.Source}}
			switch {
			case binding.Own:
				label.In, _ = b.InLabel(binding)
			case i == 0:
				label.Switching = *l.find(prefix).route.Switching
			default:
				label.Switching = *l.switching(l.find(prefix), &binding)
			}
			if slices.ContainsFunc(label.Alternates, Alternate.unlabelled) {
				label.Alternates = slices.DeleteFunc(slices.Clone(label.Alternates), Alternate.unlabelled)
			}
			if label.In != 0 {
				table[label.In] = label
			}
		}
	}
	l.addOwnAdjacencies(table)
	l.addGlobalAdjacencies(table)
	return table
}

// addOwnAdjacencies pops each Adj-SID towards its neighbor, or towards all those of a group.
func (l *labeller) addOwnAdjacencies(table map[uint32]*Label) {
	target := sr.Target{Router: l.self}
	for _, a := range l.areas {
		for _, link := range a.links {
			for _, neighbor := range link.Neighbors {
				for _, sid := range neighbor.AdjSIDs {
					in, ok := l.segments.bindings.AdjacencyLabel(l.self, sid)
					p := l.protector(a.ID)
					first, hop, found := p.adjacency(link.Name, neighbor.ID)
					if !ok || !found || table[in] != nil && table[in].Target != target {
						continue
					}
					if table[in] == nil {
						table[in] = &Label{Target: target, Switching: Switching{In: in}}
					}
					table[in].Hops = append(table[in].Hops, LabelledHop{NextHop: hop})
					if sr.IsProtected(sid) {
						table[in].Alternates = append(table[in].Alternates, p.adjacencyAlternates(first, hop)...)
					}
				}
			}
		}
	}
}

// addGlobalAdjacencies carries an Adj-SID that is an index to the router that owns it.
func (l *labeller) addGlobalAdjacencies(table map[uint32]*Label) {
	b := l.segments.bindings
	for index, owner := range b.GlobalAdjacencies() {
		in, ok := b.InLabel(sr.Binding{SID: config.SID{Value: index}})
		if !ok || owner.Router == l.self {
			continue
		}
		label := &Label{Target: sr.Target{Router: owner.Router}, Switching: Switching{In: in}}
		for _, hop := range l.areaByID[owner.Area].tree.router(owner.Router).hops {
			if out, ok := b.LabelAt(hop.Neighbor, index); ok {
				label.Hops = append(label.Hops, LabelledHop{hop, []uint32{out}})
			}
		}
		if len(label.Hops) > 0 {
			table[in] = label
		}
	}
}
