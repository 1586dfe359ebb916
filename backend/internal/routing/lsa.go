package routing

import (
	"cmp"
	"math/bits"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// linkLSAKey names a link-LSA.
type linkLSAKey struct {
	link        string
	router      packet.RouterID
	interfaceID uint32
	extended    bool
}

// Update replaces one instance of an LSA with another. Either may be nil, and an LSA
// at MaxAge counts as nil. The area is ignored for an LSA of AS scope, and the link
// is the interface's name for one of link scope. It reports whether a Run is called for.
func (c *Calculator) Update(area packet.AreaID, link string, old, next *packet.LSA) bool {
	if old != nil && next != nil && old.SameContent(next) {
		return false
	}
	c.readSegments(area, old, next)
	if old != nil {
		c.read(area, link, old, false)
	}
	if next != nil {
		c.read(area, link, next, true)
	}
	return c.bearsOnRoutes(cmp.Or(next, old).Key) || c.segments.stale
}

// read files or removes what an LSA says. This is the only place that knows how the
// two versions lay out their LSAs, apart from the links of routers in tree.go.
func (c *Calculator) read(areaID packet.AreaID, link string, lsa *packet.LSA, present bool) {
	a := c.areaByID[areaID]
	base := claim{kind: lsa.Kind, extended: lsa.Type.Extended(), area: areaID, router: lsa.AdvRouter, id: lsa.ID}
	if lsa.Scope == packet.ScopeAS {
		base.area, base.asScope = 0, true
	} else if a == nil {
		return
	}
	if !c.bearsOnRoutes(lsa.Key) {
		return
	}
	body, err := lsa.BodyIn(&c.bodies)
	if err != nil {
		return
	}
	file := func(prefix netip.Prefix, cl claim) {
		switch {
		case !c.routable(prefix):
		case present:
			c.addClaim(prefix, cl)
		default:
			c.removeClaim(prefix, cl)
		}
	}
	switch body := body.(type) {
	case *packet.RouterLSA:
		a.stale, c.treesStale = true, true
		for _, l := range body.Links {
			if l.Type == packet.LinkStub && c.format == packet.V2 {
				base.metric = uint32(l.Metric)
				file(maskedPrefix(l.ID, l.Data), base)
			}
		}
		// Subnets are half of the links, and the tree has no use for them.
		body.Links = slices.Clone(slices.DeleteFunc(body.Links, func(l packet.RouterLink) bool {
			return l.Type == packet.LinkStub && l.Data != packet.Mask(32)
		}))
		keep(a.routerLSAs, lsa.Key, body, present)
	case *packet.NetworkLSA:
		keep(a.networkLSAs, lsa.Key, body, present)
		a.stale, c.treesStale = true, true
		// RFC 6860 2.2.2.2: a host mask hides the network.
		if prefix := maskedPrefix(lsa.ID, body.Mask); c.format == packet.V2 && !prefix.IsSingleIP() {
			file(prefix, base.withDetail(lsa.ID, netip.Addr{}, packet.PrefixAttributes{}))
		}
	case *packet.LinkLSA:
		keep(c.linkAddresses, linkLSAKey{link, lsa.AdvRouter, lsa.ID, base.extended}, body.Address, present)
		a.stale, c.treesStale = true, true
	case *packet.IntraAreaPrefixLSA:
		c.readIntraAreaPrefixes(body, base, file)
		if i := slices.IndexFunc(body.Prefixes, isLocalAddress); i >= 0 {
			keep(a.localAddresses, lsa.Key, body.Prefixes[i].Prefix.Addr(), present)
			// The ends of virtual links are found from these addresses after a Run.
			c.treesStale = c.treesStale || a.HasVirtualLinks
		}
	case *packet.InterAreaPrefixLSA:
		base.metric, base.options = body.Metric, body.Options
		file(body.Prefix, base.withDetail(0, netip.Addr{}, body.PrefixAttributes))
	case *packet.InterAreaRouterLSA:
		base.metric = body.Metric
		c.readBoundarySummary(body.Router, boundarySummary{base, body.Options}, present)
	case *packet.ExternalLSA:
		base.metric, base.options, base.type2 = body.Metric, body.Options, body.Type2
		base.tag, base.hasTag = body.Tag, body.HasTag || body.Tag != 0
		if c.format == packet.V2 {
			base.hasTag = body.Tag != 0
			if lsa.Kind == packet.KindNSSA && packet.Options(lsa.Options)&packet.OptionP != 0 {
				base.options |= packet.PrefixP
			}
		}
		file(body.Prefix, base.withDetail(0, body.Forwarding, body.PrefixAttributes))
	case *packet.ExtendedPrefixLSA:
		readExtendedPrefixes(body, base, file)
	}
}

// bearsOnRoutes leaves out the router's own summaries and externals (RFC 2328
// 16.2 (2) and 16.4 (2)), and the kinds that hold nothing for the calculation.
func (c *Calculator) bearsOnRoutes(key packet.Key) bool {
	switch key.Kind {
	case packet.KindRouter, packet.KindNetwork, packet.KindIntraAreaPrefix:
		return true
	case packet.KindExtendedPrefix:
		return key.AdvRouter != c.self || key.ID&lastID < FirstID
	case packet.KindLink, packet.KindInterAreaPrefix, packet.KindInterAreaRouter, packet.KindExternal, packet.KindNSSA:
		return key.AdvRouter != c.self
	}
	return false
}

func keep[K comparable, V any](m map[K]V, key K, value V, present bool) {
	if present {
		m[key] = value
	} else {
		delete(m, key)
	}
}

// maskedPrefix returns the zero Prefix for a mask that is not contiguous.
func maskedPrefix(address, mask uint32) netip.Prefix {
	length := bits.OnesCount32(mask)
	if packet.Mask(length) != mask {
		return netip.Prefix{}
	}
	return netip.PrefixFrom(packet.Addr(address&mask), length)
}

func isLocalAddress(p packet.PrefixInfo) bool {
	return p.Options&packet.PrefixLA != 0 && p.Prefix.IsSingleIP()
}

func (c *Calculator) readIntraAreaPrefixes(body *packet.IntraAreaPrefixLSA, cl claim, file func(netip.Prefix, claim)) {
	cl.kind = c.format.Key(body.ReferencedType, 0, 0).Kind
	if !intraArea(cl.kind) || body.ReferencedRouter != cl.router {
		return
	}
	var network uint32
	if cl.kind == packet.KindNetwork {
		network = body.ReferencedID
	}
	for _, p := range body.Prefixes {
		cl.metric, cl.options = p.Metric, p.Options
		file(p.Prefix, cl.withDetail(network, netip.Addr{}, p.PrefixAttributes))
	}
}

var kindOfRouteType = map[packet.RouteType]packet.Kind{
	packet.RouteUnspecified: packet.KindUnknown,
	packet.RouteIntraArea:   packet.KindRouter,
	packet.RouteInterArea:   packet.KindInterAreaPrefix,
	packet.RouteExternal:    packet.KindExternal,
	packet.RouteNSSA:        packet.KindNSSA,
}

func readExtendedPrefixes(body *packet.ExtendedPrefixLSA, cl claim, file func(netip.Prefix, claim)) {
	cl.extended = true
	for _, p := range body.Prefixes {
		kind, known := kindOfRouteType[p.RouteType]
		if !known {
			continue
		}
		cl.kind, cl.options = kind, 0
		if p.Flags&packet.ExtendedPrefixNode != 0 {
			cl.options = packet.PrefixN
		}
		file(p.Prefix, cl.withDetail(0, netip.Addr{}, p.PrefixAttributes))
	}
}

// forgetAreas drops the claims and advertisements of areas that are no longer configured.
func (c *Calculator) forgetAreas(gone map[packet.AreaID]*area) {
	for id := range gone {
		c.segments.database.RemoveArea(id)
	}
	c.destinations.all(func(d *destination) bool {
		d.claims = slices.DeleteFunc(d.claims, func(cl claim) bool {
			lost := !cl.asScope && gone[cl.area] != nil
			if lost {
				c.forwarding.unwatch(cl.forwarding(), d)
			}
			return lost
		})
		if d.border != nil {
			d.border.advertised = c.identifiers.releaseIn(gone, d.border.advertised)
		}
		return true
	})
	for _, b := range c.boundaries {
		b.summaries = slices.DeleteFunc(b.summaries, func(s boundarySummary) bool { return gone[s.area] != nil })
		b.advertised = c.identifiers.releaseIn(gone, b.advertised)
	}
}
