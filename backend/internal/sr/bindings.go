package sr

import (
	"cmp"
	"iter"
	"maps"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// Path is what segment routing needs to know of the best route to a prefix.
type Path struct {
	Area packet.AreaID
	Type packet.RouteType
	// Origins are the routers whose advertisements make up the route.
	Origins []packet.RouterID
}

// Routes is the outcome of the route calculation.
type Routes interface {
	// RunsSR reports whether segment routing is enabled in an area.
	RunsSR(packet.AreaID) bool
	// Reaches reports whether the originator of an LSA is reachable in the LSA's scope.
	Reaches(packet.Scope, packet.AreaID, packet.RouterID) bool
	Path(netip.Prefix) (Path, bool)
	// Prefixes lists the prefixes that have a route, and tells how many they are.
	Prefixes() (iter.Seq[netip.Prefix], int)
}

// Binding ties a SID to a prefix.
type Binding struct {
	Prefix    netip.Prefix
	Algorithm uint8
	SID       config.SID
	Source    packet.RouterID
	Mapped    bool // from a mapping server
	Own       bool // the path ends at this router
}

// node is a router's capabilities.
type node struct {
	algorithms    []uint8
	srgb          Blocks
	hasSRGB       bool
	preference    uint8
	hasPreference bool
}

// advertisement is one router's word on one prefix.
type advertisement struct {
	origin
	*prefixContent
}

// Bindings is the conclusion drawn from a Database. It never changes.
type Bindings struct {
	self   packet.RouterID
	config *config.SegmentRouting

	nodes          map[packet.RouterID]*node
	advertisements map[netip.Prefix][]advertisement
	mappings       []mapping
	links          map[areaRouter][]*linkContent

	heard       []Binding
	chosen      map[netip.Prefix][]Binding // by rising algorithm
	adjacencies map[uint32]GlobalAdjacency // by index
	owners      map[uint32]Target          // by index
	yielded     map[uint32]Target          // by index: the owners in other instances
	faults      []Fault
}

type areaRouter struct {
	area   packet.AreaID
	router packet.RouterID
}

// Resolve chooses one SID for each prefix and algorithm, and one owner for each index.
func (d *Database) Resolve(self packet.RouterID, c *config.SegmentRouting, routes Routes, rivals Rivals) *Bindings {
	b := &Bindings{
		self:           self,
		config:         c,
		nodes:          map[packet.RouterID]*node{},
		advertisements: map[netip.Prefix][]advertisement{},
		links:          map[areaRouter][]*linkContent{},
		chosen:         map[netip.Prefix][]Binding{},
		adjacencies:    map[uint32]GlobalAdjacency{},
	}
	origins := slices.DeleteFunc(slices.Collect(maps.Keys(d.lsas)), func(at origin) bool {
		return at.Scope == packet.ScopeArea && !routes.RunsSR(at.area) ||
			at.AdvRouter != self && !routes.Reaches(at.Scope, at.area, at.AdvRouter)
	})
	slices.SortFunc(origins, compareOrigins)
	for _, at := range origins {
		if info := d.lsas[at].info; info != nil {
			b.addNode(at.AdvRouter, info)
		}
	}
	for _, at := range origins {
		b.add(at, d.lsas[at])
	}
	for prefix := range b.advertisements {
		b.choose(prefix, routes)
	}
	b.applyMappings(routes)
	b.resolveCollisions(rivals)
	return b
}

// addNode keeps the first of each kind of TLV.
func (b *Bindings) addNode(id packet.RouterID, info *packet.RouterInfoLSA) {
	n := b.nodes[id]
	if n == nil {
		n = &node{}
		b.nodes[id] = n
	}
	if len(n.algorithms) == 0 {
		n.algorithms = info.Algorithms
	}
	if !n.hasPreference {
		n.preference, n.hasPreference = info.SRMSPreference, info.HasSRMSPreference
	}
	if !n.hasSRGB && len(info.SRGB) > 0 {
		var colliding Blocks
		n.hasSRGB = true
		n.srgb, colliding = readSRGB(info.SRGB)
		if colliding != nil {
			b.faults = append(b.faults, Fault{Kind: SRGBCollision, Router: id, Blocks: colliding})
		}
	}
}

func (b *Bindings) add(at origin, c *content) {
	for i := range c.prefixes {
		p := &c.prefixes[i]
		b.advertisements[p.prefix] = append(b.advertisements[p.prefix], advertisement{at, p})
		// RFC 8666 8.1: a prefix TLV too can carry a mapping server's SID.
		b.addMappings(at, packet.PrefixRange{Prefix: p.prefix, Size: 1, SIDs: p.sids}, packet.PrefixSIDMapping)
	}
	for _, r := range c.ranges {
		b.addMappings(at, r, 0)
	}
	for i := range c.links {
		where := areaRouter{at.area, at.AdvRouter}
		b.links[where] = append(b.links[where], &c.links[i])
	}
}

// believes applies the rules of RFC 8665 5 to one of the SIDs of a TLV. The algorithms of a
// router in another area cannot be known, so its AS-wide SIDs are taken on trust.
func (b *Bindings) believes(at origin, sid packet.PrefixSID, all []packet.PrefixSID) bool {
	if sid.MTID != 0 || !slices.Contains(algorithms[:], sid.Algorithm) {
		return false
	}
	rival := func(other packet.PrefixSID) bool { return other.Algorithm == sid.Algorithm && other.MTID == 0 }
	if slices.ContainsFunc(all[slices.IndexFunc(all, rival)+1:], rival) {
		return false
	}
	return b.runs(at.AdvRouter, sid.Algorithm) || at.Scope == packet.ScopeAS && b.nodes[at.AdvRouter] == nil
}

func (b *Bindings) runs(router packet.RouterID, algorithm uint8) bool {
	n := b.nodes[router]
	return n != nil && slices.Contains(n.algorithms, algorithm)
}

// sid returns the originator's own SID for an algorithm.
func (b *Bindings) sid(a advertisement, algorithm uint8) (packet.PrefixSID, bool) {
	for _, sid := range a.sids {
		if sid.Algorithm == algorithm && sid.Flags&packet.PrefixSIDMapping == 0 {
			return sid, b.believes(a.origin, sid, a.sids)
		}
	}
	return packet.PrefixSID{}, false
}

// describes reports whether an advertisement is of the kind that the route was made from. To
// heed any other would let border routers keep a withdrawn SID alive between them.
func (a advertisement) describes(path Path) bool {
	return (a.routeType == path.Type || a.routeType == packet.RouteUnspecified) &&
		(a.Scope == packet.ScopeAS || a.area == path.Area)
}

// isOwn tells this router's own SID from one that it passes on as a border router.
func (b *Bindings) isOwn(a advertisement, path Path, routed bool) bool {
	passedOn := routed && (a.routeType == packet.RouteInterArea || a.routeType == packet.RouteExternal && path.Type == packet.RouteNSSA)
	return !passedOn && len(OwnSIDs(b.config, a.prefix, true)) > 0
}

// choose prefers this router's own SID, then that of a router on the best path, then any other
// (RFC 8665 7.2).
func (b *Bindings) choose(prefix netip.Prefix, routes Routes) {
	const own, onPath, elsewhere, unusable = 0, 1, 2, 3
	path, routed := routes.Path(prefix)
	for _, algorithm := range algorithms {
		var best Binding
		bestRank := unusable
		for _, a := range b.advertisements[prefix] {
			sid, found := b.sid(a, algorithm)
			if !found || a.AdvRouter == b.self && !b.isOwn(a, path, routed) {
				continue
			}
			binding := Binding{
				Prefix: prefix, Algorithm: algorithm, SID: config.SID{Value: sid.SID, IsLabel: sid.IsLabel()},
				Source: a.AdvRouter, Own: a.AdvRouter == b.self,
			}
			b.heard = append(b.heard, binding)
			rank := elsewhere
			switch {
			case binding.Own:
				rank = own
			case !routed || !a.describes(path):
				continue
			case slices.Contains(path.Origins, a.AdvRouter):
				rank = onPath
			}
			if cmp.Or(cmp.Compare(rank, bestRank), cmp.Compare(sid.SID, best.SID.Value)) < 0 {
				best, bestRank = binding, rank
			}
		}
		if bestRank != unusable {
			b.chosen[prefix] = append(b.chosen[prefix], best)
		}
	}
}

// Of lists the bindings in force for a prefix, by rising algorithm.
func (b *Bindings) Of(prefix netip.Prefix) []Binding { return b.chosen[prefix] }

// All lists the prefixes that have bindings in force.
func (b *Bindings) All() iter.Seq2[netip.Prefix, []Binding] { return maps.All(b.chosen) }

// Heard lists every binding that was advertised, and whether it is in force.
func (b *Bindings) Heard() iter.Seq2[Binding, bool] {
	return func(yield func(Binding, bool) bool) {
		for _, heard := range b.heard {
			used := slices.ContainsFunc(b.chosen[heard.Prefix], func(c Binding) bool {
				return c.Algorithm == heard.Algorithm && c.SID == heard.SID && c.Mapped == heard.Mapped
			})
			if !yield(heard, used) {
				return
			}
		}
	}
}

// Concerns reports whether a change to the route to a prefix can change the bindings.
func (b *Bindings) Concerns(prefix netip.Prefix) bool {
	return b.advertisements[prefix] != nil || slices.ContainsFunc(b.mappings, func(m mapping) bool {
		_, found := position(m.first, m.count, prefix)
		return found
	})
}

// PassedOn returns the Prefix-SIDs with which a border router advertises a route into another
// area, or translates it. A label means nothing further away, and mappings travel as ranges.
func (b *Bindings) PassedOn(prefix netip.Prefix) []packet.PrefixSID {
	var sids []packet.PrefixSID
	for _, c := range b.chosen[prefix] {
		if c.Own {
			return OwnSIDs(b.config, prefix, true)
		}
		if !c.Mapped && !c.SID.IsLabel {
			sids = append(sids, packet.PrefixSID{Flags: packet.PrefixSIDNoPHP, Algorithm: c.Algorithm, SID: c.SID.Value})
		}
	}
	return sids
}
