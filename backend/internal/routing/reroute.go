package routing

import (
	"math"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/spf"
	"github.com/yospf/yospf/backend/internal/sr"
)

// Alternate is a repair: where traffic goes when a primary next hop fails, until the network has
// converged.
type Alternate struct {
	Primary NextHop
	LabelledHop
	Method     spf.Method
	Protection spf.Protection
	// Best marks the one to use, among those for the same primary next hop.
	Best bool
	// IPOnly says that the router at which the repair ends has no label for the prefix.
	IPOnly bool
	// ToRelease and FromRelease are the costs before and after that router.
	ToRelease, FromRelease uint32
}

func (a Alternate) unlabelled() bool { return a.IPOnly }

func (a Alternate) equal(o Alternate) bool {
	return a.Primary == o.Primary && a.LabelledHop.equal(o.LabelledHop) && a.Method == o.Method && a.Protection == o.Protection &&
		a.Best == o.Best && a.IPOnly == o.IPOnly && a.ToRelease == o.ToRelease && a.FromRelease == o.FromRelease
}

// alternate completes a repair for one target, which lies the given cost beyond its destination.
func (r *repair) alternate(primary NextHop, best bool, beyond uint64) Alternate {
	return Alternate{
		Primary: primary, LabelledHop: r.LabelledHop, Method: r.Method, Protection: r.Protection, Best: best,
		ToRelease: uint32(min(r.ToRelease, math.MaxUint32)), FromRelease: uint32(min(r.FromRelease+beyond, math.MaxUint32)),
	}
}

var policyTypeOfType = [Discard]policy.RouteTypes{
	IntraArea: policy.Internal, InterArea: policy.Internal,
	External1: policy.External1, External2: policy.External2, NSSA1: policy.NSSA1, NSSA2: policy.NSSA2,
}

// selects reports whether a route is one to protect.
func (l *labeller) selects(route *Route) bool {
	if !l.segments.protecting || route.Type == Discard || route.Attached() {
		return false
	}
	if l.settings.SR.Protect == nil {
		return true
	}
	_, accepted := l.settings.SR.Protect.Apply(policy.Route{
		Prefix: route.Prefix, Protocol: l.protocol(), Type: policyTypeOfType[route.Type],
		Interfaces: interfaceNames(route.NextHops), Metric: route.Metric(), Type2: route.Type.type2(), Tags: route.Tags,
	})
	return accepted
}

// alternates finds the repairs for each next hop of a route. The prefix's own label, if it has
// one, stays beneath the repair list (RFC 9855 7.1).
func (l *labeller) alternates(d *destination, binding *sr.Binding) []Alternate {
	if !l.selects(d.route) {
		return nil
	}
	var alternates []Alternate
	for _, primary := range d.route.NextHops {
		link := l.linkByName[primary.Interface]
		if link == nil || !link.FastReroute.Enabled() {
			continue
		}
		p := l.protector(primary.Area)
		first, _, found := p.adjacency(primary.Interface, primary.Neighbor)
		if !found {
			continue
		}
		repairs, beyond := p.repairs(l.attachments(d, p.area, 0), first, link.FastReroute)
		alternates = slices.Grow(alternates, len(repairs))
		for i := range repairs {
			alternate := repairs[i].alternate(primary, i == 0, beyond)
			if binding != nil {
				var labelled bool
				alternate.Labels, labelled = l.push(alternate.Labels, d, binding, primary.Area, repairs[i].release)
				alternate.IPOnly = !labelled
			}
			alternates = append(alternates, alternate)
		}
	}
	return alternates
}

// attachments hangs a prefix on an area's graph, at every place where the area's other routers
// may deliver it (RFC 5286 6.1, 6.3). It adds a cost to each.
func (l *labeller) attachments(d *destination, a *area, beyond uint64) spf.Destination {
	if !d.route.Type.Internal() {
		return l.externalAttachments(d, a)
	}
	var intra, inter spf.Destination
	for i := range d.claims {
		cl := &d.claims[i]
		if cl.asScope || cl.area != a.ID || !l.usable(cl) {
			continue
		}
		cost := beyond + uint64(cl.metric)
		switch cl.kind {
		case packet.KindRouter:
			intra = l.attach(intra, a, cl.router, cost)
		case packet.KindNetwork:
			if v, ok := a.tree.networks[l.networkID(cl.router, cl.detail().network)]; ok && a.tree.vertices[v].reached {
				intra = append(intra, spf.Attachment{Vertex: v, Cost: cost})
			}
		case packet.KindInterAreaPrefix:
			if a.tree.flagged(cl.router, packet.RouterB) != nil {
				inter = l.attach(inter, a, cl.router, cost)
			}
		}
	}
	if intra != nil {
		return intra
	}
	return inter
}

func (l *labeller) attach(to spf.Destination, a *area, router packet.RouterID, cost uint64) spf.Destination {
	if router == l.self || a.tree.router(router) == nil {
		return to
	}
	return append(to, spf.Attachment{Vertex: a.tree.routers[router], Cost: cost})
}

// externalAttachments takes the claims that differ from the best only in distance (RFC 8518 4).
func (l *labeller) externalAttachments(d *destination, a *area) spf.Destination {
	var found spf.Destination
	var outranking bool
	for i := range d.claims {
		cl := &d.claims[i]
		if cl.kind != packet.KindExternal && cl.kind != packet.KindNSSA || !l.usable(cl) ||
			cl.type2 != d.route.Type.type2() || cl.type2 && cl.metric != d.route.Type2Cost {
			continue
		}
		path, ok := l.externalPath(d, cl)
		if !ok || outranking && !path.outranks() {
			continue
		}
		if path.outranks() && !outranking {
			found, outranking = nil, true
		}
		var beyond uint64
		if !cl.type2 {
			beyond = uint64(cl.metric)
		}
		switch {
		case cl.forwarding().IsValid():
			found = append(found, l.attachments(l.find(l.internalRouteTo(cl.forwarding()).Prefix), a, beyond)...)
		case a.tree.router(cl.router) != nil:
			found = l.attach(found, a, cl.router, beyond)
		case cl.kind == packet.KindExternal:
			for _, summary := range l.boundaries[cl.router].summaries {
				if summary.area == a.ID && l.usable(&summary.claim) {
					found = l.attach(found, a, summary.router, beyond+uint64(summary.metric))
				}
			}
		}
	}
	return found
}
