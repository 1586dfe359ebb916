package routing

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/sr"
)

// The opaque or link state IDs of the LSAs that carry a mapping server's ranges.
const firstRangeID, lastRangeID = lastID + 1, 0xffffff

// rangeKey names an Extended Prefix Range TLV in an area.
type rangeKey struct {
	area   packet.AreaID
	prefix netip.Prefix
	size   uint16
	flags  packet.RangeFlags
}

// rangeLSA holds one range, so that an edit to a mapping floods no other.
type rangeLSA struct {
	id   uint32
	sids []packet.PrefixSID
}

// wantedRanges lists the router's own mappings for each area, and those that it carries in as a
// border router (RFC 8665 7.1).
func (c *Calculator) wantedRanges(yield func(rangeKey, []packet.PrefixSID) bool) {
	own := sr.OwnRanges(&c.settings.SR)
	for _, a := range c.areas {
		if c.segments.bindings == nil || !a.SR {
			continue
		}
		ranges := own
		if c.role.border {
			ranges = slices.Concat(own, c.segments.bindings.RangesInto(a.ID))
		}
		for _, r := range ranges {
			if c.routable(r.Prefix) && !yield(rangeKey{a.ID, r.Prefix, r.Size, r.Flags}, r.SIDs) {
				return
			}
		}
	}
}

// rangeOriginations returns the range LSAs that are new, changed or gone.
func (c *Calculator) rangeOriginations() []Origination {
	old, next := c.segments.ranges, map[rangeKey]rangeLSA{}
	taken := map[uint32]bool{}
	for _, lsa := range old {
		taken[lsa.id] = true
	}
	var changes []Origination
	free := uint32(firstRangeID)
	for key, sids := range c.wantedRanges {
		lsa, known := old[key]
		if !known {
			for taken[free] {
				free++
			}
			if free > lastRangeID {
				continue
			}
			lsa.id, taken[free] = free, true
		}
		next[key] = rangeLSA{lsa.id, sids}
		if c.invalid || !slices.Equal(lsa.sids, sids) {
			changes = append(changes, c.rangeOrigination(key, next[key]))
		}
	}
	for key, lsa := range old {
		if _, kept := next[key]; !kept {
			changes = append(changes, Origination{Area: key.area, Key: c.rangeOrigination(key, lsa).Key})
		}
	}
	slices.SortFunc(changes, func(a, b Origination) int { return cmp.Compare(a.Key.ID, b.Key.ID) })
	c.segments.ranges = next
	return changes
}

// rangeOrigination lays a range out. OSPFv3 has no IA-flag, and tells by the type of LSA
// (RFC 8666 8.1).
func (c *Calculator) rangeOrigination(key rangeKey, lsa rangeLSA) Origination {
	o := Origination{Area: key.area}
	ranges := []packet.PrefixRange{{Prefix: key.prefix, Size: key.size, SIDs: lsa.sids}}
	switch {
	case c.format == packet.V2:
		ranges[0].Flags = key.flags
		o.Key = packet.OpaqueKey(packet.ScopeArea, packet.OpaqueExtendedPrefix, lsa.id, c.self)
		o.Options, o.Body = packet.OptionO, &packet.ExtendedPrefixLSA{Ranges: ranges}
		if a := c.areaByID[key.area]; a != nil && a.normal() {
			o.Options |= packet.OptionE
		}
	case key.flags&packet.RangeInterArea != 0:
		o.Key, o.Body = c.format.Key(packet.V3EInterAreaPrefix, lsa.id, c.self), &packet.InterAreaPrefixLSA{Ranges: ranges}
	default:
		o.Key = c.format.Key(packet.V3EIntraAreaPrefix, lsa.id, c.self)
		o.Body = &packet.IntraAreaPrefixLSA{ReferencedType: packet.V3ERouter, ReferencedRouter: c.self, Ranges: ranges}
	}
	return o
}
