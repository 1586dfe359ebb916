package routing

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// preference orders external paths; lower is better (RFC 2328 16.4 (6), RFC 3101 2.5 (6)).
type preference struct {
	type2     bool
	type2Cost uint32
	outranks  bool
	cost      uint32
}

func (p preference) compare(o preference) int {
	return cmp.Or(compareBools(p.type2, o.type2), cmp.Compare(p.type2Cost, o.type2Cost),
		compareBools(o.outranks, p.outranks), cmp.Compare(p.cost, o.cost))
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// externalRoute returns the external or NSSA route of a prefix, the discard route of
// an NSSA range or a summary, or nil (RFC 3101 2.5, which extends RFC 2328 16.4).
func (c *Calculator) externalRoute(d *destination) *Route {
	var best preference
	origins := c.origins[:0]
	for i := range d.claims {
		cl := &d.claims[i]
		if cl.kind != packet.KindExternal && cl.kind != packet.KindNSSA || !c.usable(cl) {
			continue
		}
		path, ok := c.externalPath(d, cl)
		if !ok {
			continue
		}
		p := preference{type2: cl.type2, outranks: path.outranks(), cost: path.cost}
		if cl.type2 {
			p.type2Cost = cl.metric
		} else {
			p.cost = addCosts(p.cost, cl.metric)
		}
		if len(origins) == 0 || p.compare(best) < 0 {
			best, origins = p, origins[:0]
		}
		if p == best {
			origins = addExternalOrigin(origins, c.origin(d, cl, path.area, path.hops))
		}
	}
	c.origins = origins

	nssa := slices.ContainsFunc(origins, func(o Origin) bool { return o.Kind == packet.KindNSSA })
	if !nssa && c.advertisesExternalRange(d) {
		return &Route{Prefix: d.prefix, Type: Discard, Paths: noPaths}
	}
	if len(origins) == 0 {
		return nil
	}
	route := &Route{Prefix: d.prefix, Type: External1, Cost: best.cost, Type2Cost: best.type2Cost, Paths: c.cache.paths(origins, c.settings.MaxPaths)}
	route.Area = route.Origins[0].Area
	if nssa {
		route.Type = NSSA1
	}
	if best.type2 {
		route.Type++
	}
	return route
}

// addExternalOrigin keeps one of the LSAs that are functionally the same: RFC 3101 2.5 (6e).
func addExternalOrigin(origins []Origin, o Origin) []Origin {
	i := slices.IndexFunc(origins, func(other Origin) bool { return o.Forwarding.IsValid() && other.Forwarding == o.Forwarding })
	if i < 0 {
		return append(origins, o)
	}
	other := &origins[i]
	if cmp.Or(compareBools(o.propagates(), other.propagates()),
		compareBools(o.Kind == packet.KindExternal, other.Kind == packet.KindExternal), cmp.Compare(o.Router, other.Router)) > 0 {
		*other = o
	}
	return origins
}

func (o *Origin) propagates() bool { return o.Kind == packet.KindNSSA && o.Options&packet.PrefixP != 0 }

// externalPath finds the way to a claim's ASBR or forwarding address: RFC 3101 2.5 (3).
func (c *Calculator) externalPath(d *destination, cl *claim) (path boundaryPath, ok bool) {
	if cl.kind == packet.KindExternal {
		if !c.reachesBoundary(cl.router) {
			return path, false
		}
		path = c.boundaries[cl.router].preferred
	} else {
		a := c.areaByID[cl.area]
		v := a.tree.flagged(cl.router, packet.RouterE)
		refusedDefault := d.prefix.Bits() == 0 && c.role.border && (cl.options&packet.PrefixP == 0 || a.NoSummary)
		if v == nil || !a.NotSoStubby || refusedDefault {
			return path, false
		}
		path = boundaryPath{reach: v.reach, area: a.ID, intra: true}
	}
	address := cl.forwarding()
	if !address.IsValid() {
		return path, true
	}
	route := c.internalRouteTo(address)
	if route == nil || c.linkByAddress[address] != nil || !c.carriesForwarding(route, cl.kind, cl.area) {
		return path, false
	}
	return boundaryPath{reach: reach{route.Cost, towards(route.NextHops, address)}, area: route.Area, intra: route.Type == IntraArea}, true
}

// carriesForwarding reports whether a route may lead to the forwarding address of an
// AS-external LSA, or of an NSSA-LSA in the given area.
func (c *Calculator) carriesForwarding(route *Route, kind packet.Kind, area packet.AreaID) bool {
	if kind == packet.KindNSSA {
		return route.Type == IntraArea && route.Area == area
	}
	through := c.areaByID[route.Area]
	return through != nil && through.normal()
}

// internalRouteTo returns the most specific intra-area or inter-area route to an
// address, and nil if there is none or it is a discard route.
func (c *Calculator) internalRouteTo(address netip.Addr) *Route {
	for length := address.BitLen(); length >= 0; length-- {
		if c.forwarding.lengths[length] == 0 {
			continue
		}
		if d := c.find(netip.PrefixFrom(address, length).Masked()); d != nil && d.internal {
			if d.route.Type == Discard {
				return nil
			}
			return d.route
		}
	}
	return nil
}
