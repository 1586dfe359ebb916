package sr

import (
	"math"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// algorithms are those that this router runs. They give the same paths, since no local policy
// ever overrides the shortest one.
var algorithms = [...]uint8{packet.AlgorithmSPF, packet.AlgorithmStrictSPF}

const labelFlags = packet.PrefixSIDValue | packet.PrefixSIDLocal

// Describe adds the router's capabilities to its Router Information LSA (RFC 8665 3).
func Describe(c *config.SegmentRouting, lsa *packet.RouterInfoLSA) {
	lsa.Algorithms = algorithms[:]
	lsa.SRGB, lsa.SRLB = Blocks(c.SRGB).ranges(), Blocks(c.SRLB).ranges()
	lsa.SRMSPreference, lsa.HasSRMSPreference = c.Preference, c.HasPreference
}

func prefixSID(entry config.PrefixSID, offset uint32, flags packet.PrefixSIDFlags) packet.PrefixSID {
	if entry.Start.IsLabel {
		flags |= labelFlags
	}
	return packet.PrefixSID{Flags: flags, Algorithm: entry.Algorithm, SID: entry.Start.Value + offset}
}

// OwnSIDs returns the Prefix-SIDs for a prefix that this router originates. Unless the prefix is
// attached to the router, its label must arrive intact (RFC 8665 5).
func OwnSIDs(c *config.SegmentRouting, prefix netip.Prefix, attached bool) []packet.PrefixSID {
	var sids []packet.PrefixSID
	for _, entry := range c.PrefixSIDs {
		offset, found := position(entry.Prefix, entry.Count, prefix)
		if !found {
			continue
		}
		var flags packet.PrefixSIDFlags
		switch {
		case !attached || entry.LastHop == config.NoPHP:
			flags = packet.PrefixSIDNoPHP
		case entry.LastHop == config.ExplicitNull:
			flags = packet.PrefixSIDNoPHP | packet.PrefixSIDExplicitNull
		}
		sids = append(sids, prefixSID(entry, offset, flags))
	}
	return sids
}

// OwnRanges returns what this router advertises as a mapping server (RFC 8665 4).
func OwnRanges(c *config.SegmentRouting) []packet.PrefixRange {
	var ranges []packet.PrefixRange
	for _, entry := range c.Mappings {
		for offset := uint32(0); offset < entry.Count; offset += math.MaxUint16 {
			first, _ := NthPrefix(entry.Prefix, offset)
			size := uint16(min(entry.Count-offset, math.MaxUint16))
			sid := prefixSID(entry, offset, packet.PrefixSIDMapping)
			ranges = append(ranges, packet.PrefixRange{Prefix: first, Size: size, SIDs: []packet.PrefixSID{sid}})
		}
	}
	return mergeRanges(ranges)
}

// mergeRanges sorts ranges and joins those that differ only in algorithm, since a receiver reads
// just the first TLV for a range (RFC 8666 5).
func mergeRanges(ranges []packet.PrefixRange) []packet.PrefixRange {
	slices.SortStableFunc(ranges, compareRanges)
	merged := ranges[:0]
	for _, r := range ranges {
		if last := len(merged) - 1; last >= 0 && compareRanges(merged[last], r) == 0 {
			merged[last].SIDs = slices.Concat(merged[last].SIDs, r.SIDs)
		} else {
			merged = append(merged, r)
		}
	}
	return merged
}

func compareRanges(a, b packet.PrefixRange) int {
	if c := ComparePrefixes(a.Prefix, b.Prefix); c != 0 {
		return c
	}
	return int(a.Size) - int(b.Size)
}
