package routing

import (
	"cmp"
	"math"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
)

// Type is the kind of a route's paths.
type Type uint8

// The route types.
const (
	IntraArea Type = iota + 1
	InterArea
	External1
	External2
	NSSA1
	NSSA2
	// Discard stands for a range that this router advertises (RFC 2328 11.1).
	// Traffic that no more specific route matches must be dropped, or it would
	// follow a default route back here. It has no paths.
	Discard
)

// String returns the type's name in ietf-ospf, or "discard".
func (t Type) String() string {
	return [...]string{"none", "intra-area", "inter-area", "external-1", "external-2", "nssa-1", "nssa-2", "discard"}[t]
}

// Internal reports whether the type is intra-area or inter-area.
func (t Type) Internal() bool { return t == IntraArea || t == InterArea }

func (t Type) type2() bool { return t == External2 || t == NSSA2 }

// Route is a routing table entry for a network (RFC 2328 11). It is immutable, and
// so is all that it points at.
type Route struct {
	Prefix netip.Prefix
	Type   Type
	// Urgency orders installation: the higher, the sooner. It is 0 unless the route
	// has a tag of config.Routing.InstallFirst.
	Urgency uint8
	// Area is the associated area; for an external route, that of its first path.
	Area packet.AreaID
	// Cost is the link-state cost. With a type 2 metric it is only the cost of
	// reaching the ASBR or forwarding address.
	Cost      uint32
	Type2Cost uint32
	*Paths    // never nil
	// Switching is nil for a route that has neither a SID nor a repair.
	Switching *Switching
}

// Paths are a route's equal-cost paths. Routes that have the same ones share them.
type Paths struct {
	// NextHops is sorted, and holds at most max-ecmp entries.
	NextHops []NextHop
	// Origins are the advertisements behind the next hops, in ascending order of router ID.
	Origins []Origin
	// Tags merges the tags of the origins in that order (RFC 9825 4.1).
	Tags []uint32
}

// NextHop is where packets are sent.
type NextHop struct {
	Interface string
	Index     int             // of the interface in the host
	Address   netip.Addr      // not valid on a directly attached network
	Neighbor  packet.RouterID // 0 on a directly attached network, and for a forwarding address there
	Area      packet.AreaID   // of the interface
}

// Origin is one advertisement of a route's prefix.
type Origin struct {
	// Router advertises the prefix: its owner or DR, an ABR, or an ASBR.
	Router packet.RouterID
	Area   packet.AreaID // whose tree leads there
	// Kind is that of the LSA: KindRouter or KindNetwork for a prefix of such a vertex
	// in either version, KindInterAreaPrefix, KindExternal or KindNSSA.
	Kind packet.Kind
	// Options holds the N, LA and P bits, in OSPFv2 as well.
	Options    packet.PrefixOptions
	Network    uint32 // the link state ID of a KindNetwork vertex
	Metric     uint32 // as advertised
	Forwarding netip.Addr
	Tags       []uint32
	SIDs       []packet.PrefixSID
	// NextHops are all those that lead to this origin, whatever max-ecmp is.
	NextHops []NextHop

	// lowest is the lowest ID on a transit network. It orders the network among the origins, so
	// that the order of tags does not depend on which router is DR.
	lowest packet.RouterID
}

// Metric is the figure shown for the route: the type 2 cost if there is one, else the cost.
func (r *Route) Metric() uint32 {
	if r.Type.type2() {
		return r.Type2Cost
	}
	return r.Cost
}

// RouteTag returns the External Route Tag of an external or NSSA route.
func (r *Route) RouteTag() (tag uint32, ok bool) {
	if r.Type.Internal() || len(r.Tags) == 0 {
		return 0, false
	}
	return r.Tags[0], true
}

// Attached reports whether the destination is on one of this router's links.
func (p *Paths) Attached() bool { return len(p.NextHops) > 0 && !p.NextHops[0].Address.IsValid() }

// TagsVia returns the tags of the origins that a next hop leads to.
func (p *Paths) TagsVia(hop NextHop) []uint32 {
	if len(p.Origins) == 1 {
		return p.Tags
	}
	var tags []uint32
	for i := range p.Origins {
		if origin := &p.Origins[i]; origin.uses(hop) {
			tags = policy.AppendTags(tags, origin.Tags)
		}
	}
	return tags
}

func (o *Origin) uses(hop NextHop) bool {
	_, found := slices.BinarySearchFunc(o.NextHops, hop, compareHops)
	return found
}

func (r *Route) equal(o *Route) bool {
	if r == nil || o == nil {
		return r == o
	}
	a, b := *r, *o
	a.Paths, b.Paths, a.Switching, b.Switching = nil, nil, nil, nil
	return a == b && (r.Paths == o.Paths || slices.Equal(r.NextHops, o.NextHops) && slices.EqualFunc(r.Origins, o.Origins, equalOrigins))
}

func equalOrigins(a, b Origin) bool {
	return a.Router == b.Router && a.lowest == b.lowest && a.Area == b.Area && a.Kind == b.Kind && a.Options == b.Options &&
		a.Network == b.Network && a.Metric == b.Metric && a.Forwarding == b.Forwarding &&
		slices.Equal(a.Tags, b.Tags) && slices.Equal(a.SIDs, b.SIDs) && slices.Equal(a.NextHops, b.NextHops)
}

// compareHops puts attached networks first, since their address is not valid.
func compareHops(a, b NextHop) int {
	return cmp.Or(a.Address.Compare(b.Address), cmp.Compare(a.Interface, b.Interface))
}

// mergeHops returns the union of two sorted sets, and shares one of them when it can.
func mergeHops(a, b []NextHop) []NextHop {
	if len(b) == 0 || slices.Equal(a, b) {
		return a
	}
	if len(a) == 0 {
		return b
	}
	merged := slices.Concat(a, b)
	slices.SortStableFunc(merged, compareHops)
	return slices.CompactFunc(merged, func(x, y NextHop) bool { return compareHops(x, y) == 0 })
}

func addCosts(a, b uint32) uint32 { return a + min(b, math.MaxUint32-a) }

var noPaths = &Paths{}

// pathCache shares Paths among the many routes that one router advertises alike.
// A newer entry evicts an older, so it needs no reference counts.
type pathCache [256]*Paths

// paths combines origins, which it reorders, into at most limit next hops.
func (cache *pathCache) paths(origins []Origin, limit int) *Paths {
	hash := uint32(origins[0].Router)*31 + origins[0].Metric
	for _, tag := range origins[0].Tags {
		hash = hash*31 + tag
	}
	slot := &cache[hash*0x9e3779b1>>24]
	slices.SortStableFunc(origins, func(a, b Origin) int {
		return cmp.Or(cmp.Compare(cmp.Or(a.lowest, a.Router), cmp.Or(b.lowest, b.Router)), cmp.Compare(a.Area, b.Area), cmp.Compare(a.Kind, b.Kind),
			cmp.Compare(a.Network, b.Network), a.Forwarding.Compare(b.Forwarding))
	})
	if *slot != nil && slices.EqualFunc((*slot).Origins, origins, equalOrigins) {
		return *slot
	}
	p := &Paths{}
	for i := range origins {
		p.NextHops = mergeHops(p.NextHops, origins[i].NextHops)
	}
	if limit > 0 && len(p.NextHops) > limit {
		p.NextHops = p.NextHops[:limit:limit]
	}
	for i := range origins {
		if slices.ContainsFunc(p.NextHops, origins[i].uses) {
			p.Origins = append(p.Origins, origins[i])
			p.Tags = policy.AppendTags(p.Tags, origins[i].Tags)
		}
	}
	*slot = p
	return p
}
