package sr

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// origin says where an LSA was found. Area is 0 for AS scope.
type origin struct {
	area packet.AreaID
	packet.Key
}

// compareOrigins puts narrower scopes and lower instances first, as they take precedence
// (RFC 8665 3.1).
func compareOrigins(a, b origin) int {
	return cmp.Or(cmp.Compare(a.Scope, b.Scope), cmp.Compare(a.area, b.area), a.Compare(b.Key))
}

// content is what one LSA says about segment routing.
type content struct {
	info     *packet.RouterInfoLSA
	prefixes []prefixContent
	ranges   []packet.PrefixRange
	links    []linkContent
}

// linkID tells a router's links apart, by their far and near ends.
type linkID struct {
	kind      packet.LinkType
	far, near uint32
}

// identify serves both versions, each of which leaves the other's fields 0.
func identify(l *packet.RouterLink) linkID {
	return linkID{l.Type, l.ID | uint32(l.NeighborRouterID), l.Data | l.InterfaceID}
}

type linkContent struct {
	linkID
	sids []packet.AdjSID
}

type prefixContent struct {
	prefix    netip.Prefix
	routeType packet.RouteType
	attached  bool
	sids      []packet.PrefixSID
}

// Database holds the segment routing content of an instance's LSDB. The zero value is empty.
type Database struct {
	lsas map[origin]*content
}

// Update records a new instance of an LSA, or with nil its end. It reports whether the LSA is or
// was about segment routing.
func (d *Database) Update(area packet.AreaID, key packet.Key, lsa *packet.LSA) bool {
	switch {
	case key.Scope == packet.ScopeLink, key.Kind == packet.KindExtendedLink && key.Scope != packet.ScopeArea:
		return false
	case key.Kind != packet.KindRouterInfo && key.Kind != packet.KindExtendedPrefix &&
		key.Kind != packet.KindExtendedLink && !key.Type.Extended():
		return false
	case key.Scope == packet.ScopeAS:
		area = 0
	}
	at := origin{area, key}
	_, known := d.lsas[at]
	c := read(lsa)
	if c.info == nil && len(c.prefixes)+len(c.ranges)+len(c.links) == 0 {
		delete(d.lsas, at)
		return known
	}
	if d.lsas == nil {
		d.lsas = map[origin]*content{}
	}
	d.lsas[at] = &c
	return true
}

// RemoveArea forgets the LSAs of an area.
func (d *Database) RemoveArea(area packet.AreaID) {
	maps.DeleteFunc(d.lsas, func(at origin, _ *content) bool { return at.Scope == packet.ScopeArea && at.area == area })
}

func read(lsa *packet.LSA) (c content) {
	if lsa == nil {
		return c
	}
	body, err := lsa.Body()
	if err != nil {
		return c
	}
	switch body := body.(type) {
	case *packet.RouterInfoLSA:
		if len(body.Algorithms)+len(body.SRGB) > 0 || body.HasSRMSPreference {
			c.info = body
		}
	case *packet.ExtendedPrefixLSA:
		for _, p := range body.Prefixes {
			c.addPrefix(prefixContent{p.Prefix, p.RouteType, p.Flags&packet.ExtendedPrefixAttach != 0, p.SIDs})
		}
		c.ranges = body.Ranges
	case *packet.ExtendedLinkLSA:
		c.addLink(packet.RouterLink{Type: body.Type, ID: body.ID, Data: body.Data, AdjSIDs: body.AdjSIDs})
	case *packet.RouterLSA:
		for _, link := range body.Links {
			c.addLink(link)
		}
	case *packet.IntraAreaPrefixLSA:
		for _, p := range body.Prefixes {
			c.addPrefixInfo(p, packet.RouteIntraArea)
		}
		c.ranges = body.Ranges
	case *packet.InterAreaPrefixLSA:
		c.addPrefixInfo(body.PrefixInfo, packet.RouteInterArea)
		c.ranges = body.Ranges
		for i := range c.ranges {
			c.ranges[i].Flags |= packet.RangeInterArea
		}
	case *packet.ExternalLSA:
		if lsa.Kind == packet.KindNSSA {
			c.addPrefixInfo(body.PrefixInfo, packet.RouteNSSA)
		} else {
			c.addPrefixInfo(body.PrefixInfo, packet.RouteExternal)
		}
		c.ranges = body.Ranges
	}
	return c
}

func (c *content) addPrefixInfo(p packet.PrefixInfo, routeType packet.RouteType) {
	c.addPrefix(prefixContent{p.Prefix, routeType, p.Options&packet.PrefixLA != 0, p.SIDs})
}

// addPrefix also keeps a prefix that is only marked as attached: that decides on PHP for a
// mapping server's SID (RFC 8665 5).
func (c *content) addPrefix(p prefixContent) {
	p.sids = slices.DeleteFunc(p.sids, func(s packet.PrefixSID) bool { return s.MTID != 0 })
	if p.prefix.IsValid() && (len(p.sids) > 0 || p.attached && p.routeType != packet.RouteIntraArea) {
		c.prefixes = append(c.prefixes, p)
	}
}

func (c *content) addLink(link packet.RouterLink) {
	link.AdjSIDs = slices.DeleteFunc(link.AdjSIDs, func(s packet.AdjSID) bool { return s.MTID != 0 })
	if len(link.AdjSIDs) > 0 {
		c.links = append(c.links, linkContent{identify(&link), link.AdjSIDs})
	}
}
