package sr

import (
	"cmp"
	"iter"
	"math"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// defaultPreference is that of a mapping server that advertises none (RFC 8661 3.2.3).
const defaultPreference = 128

// mapping is one Prefix-SID of an Extended Prefix Range TLV.
type mapping struct {
	origin
	first      netip.Prefix
	count      uint32
	interArea  bool
	preference uint8
	sid        packet.PrefixSID
}

// addMappings takes those SIDs of a range that have the required flags.
func (b *Bindings) addMappings(at origin, r packet.PrefixRange, required packet.PrefixSIDFlags) {
	interArea := r.Flags&packet.RangeInterArea != 0
	preference := uint8(defaultPreference)
	if n := b.nodes[at.AdvRouter]; n != nil && n.hasPreference {
		preference = n.preference
	}
	switch {
	case interArea && at.AdvRouter == b.self, !interArea && preference == 0:
		return
	case interArea:
		// The server is not named, and the border router's preference is about its own mappings.
		preference = 0
	}
	for _, sid := range r.SIDs {
		usable := !sid.IsLabel() && uint64(sid.SID)+uint64(r.Size) <= math.MaxUint32
		if sid.Flags&required == required && usable && b.believes(at, sid, r.SIDs) {
			b.mappings = append(b.mappings, mapping{at, r.Prefix, uint32(r.Size), interArea, preference, sid})
		}
	}
}

// compareMappings puts the preferred mapping first: intra-area before inter-area (RFC 8665 4), by
// the server's preference (RFC 8661 3.2.3), and then the narrower range.
func compareMappings(a, b mapping) int {
	return cmp.Or(falseFirst(a.interArea, b.interArea), cmp.Compare(b.preference, a.preference),
		cmp.Compare(a.count, b.count), cmp.Compare(a.sid.SID, b.sid.SID))
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

// routed lists the prefixes of a mapping that have a route, with their offsets. It goes through
// the range or the routes, whichever are fewer.
func (m mapping) routed(routes Routes) iter.Seq2[netip.Prefix, uint32] {
	return func(yield func(netip.Prefix, uint32) bool) {
		if prefixes, count := routes.Prefixes(); count < int(m.count) {
			for prefix := range prefixes {
				if offset, found := position(m.first, m.count, prefix); found && !yield(prefix, offset) {
					return
				}
			}
			return
		}
		for offset := range m.count {
			prefix, _ := NthPrefix(m.first, offset)
			if _, found := routes.Path(prefix); found && !yield(prefix, offset) {
				return
			}
		}
	}
}

// applyMappings binds the prefixes that have no Prefix-SID of their own.
func (b *Bindings) applyMappings(routes Routes) {
	slices.SortStableFunc(b.mappings, compareMappings)
	for _, m := range b.mappings {
		if b.config.IgnoreMappings && m.AdvRouter != b.self {
			continue
		}
		for prefix, offset := range m.routed(routes) {
			binding := Binding{
				Prefix: prefix, Algorithm: m.sid.Algorithm, SID: config.SID{Value: m.sid.SID + offset},
				Source: m.AdvRouter, Mapped: true,
			}
			b.heard = append(b.heard, binding)
			i, bound := slices.BinarySearchFunc(b.chosen[prefix], binding.Algorithm, func(c Binding, algorithm uint8) int {
				return cmp.Compare(c.Algorithm, algorithm)
			})
			if !bound {
				b.chosen[prefix] = slices.Insert(b.chosen[prefix], i, binding)
			}
		}
	}
}

// RangesInto returns the mappings that a border router carries into an area: for each range the
// best that it has heard elsewhere (RFC 8665 4).
func (b *Bindings) RangesInto(area packet.AreaID) []packet.PrefixRange {
	type identity struct {
		first     netip.Prefix
		count     uint32
		algorithm uint8
	}
	seen := map[identity]bool{}
	var ranges []packet.PrefixRange
	for _, interArea := range [...]bool{false, true} {
		for _, m := range b.mappings {
			id := identity{m.first, m.count, m.sid.Algorithm}
			if m.interArea != interArea || seen[id] || m.Scope == packet.ScopeAS || interArea && m.area != packet.Backbone {
				continue
			}
			seen[id] = true
			if m.area != area && m.AdvRouter != b.self {
				ranges = append(ranges, packet.PrefixRange{
					Prefix: m.first, Size: uint16(m.count), Flags: packet.RangeInterArea, SIDs: []packet.PrefixSID{m.sid},
				})
			}
		}
	}
	return mergeRanges(ranges)
}
