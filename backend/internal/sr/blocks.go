// Package sr is the control plane of segment routing over MPLS, for both OSPF versions
// (RFC 8660, 8661, 8665 and 8666): which SIDs a router advertises, which of the received ones
// it believes, and the labels that follow from them.
//
// It does no I/O. The protocol core asks it for the TLVs to originate, and the route
// calculation feeds it LSAs and asks it for labels.
package sr

import (
	"math/big"
	"net/netip"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// The labels with a fixed meaning (RFC 3032 2.1), and the bounds of the others.
const (
	IPv4ExplicitNull = 0
	IPv6ExplicitNull = 2
	MinLabel         = 16
	MaxLabel         = 1<<20 - 1
)

// Blocks is an SRGB or an SRLB: ranges of labels, indexed as if they were one.
type Blocks []config.LabelBlock

// Label maps an index to its label (RFC 8660 2.4).
func (b Blocks) Label(index uint32) (uint32, bool) {
	for _, block := range b {
		if index <= block.Upper-block.Lower {
			return block.Lower + index, true
		}
		index -= block.Upper - block.Lower + 1
	}
	return 0, false
}

// Index is the inverse of Label.
func (b Blocks) Index(label uint32) (uint32, bool) {
	for i, block := range b {
		if block.Lower <= label && label <= block.Upper {
			return b[:i].Size() + label - block.Lower, true
		}
	}
	return 0, false
}

// Contains reports whether a label is in one of the blocks.
func (b Blocks) Contains(label uint32) bool {
	_, found := b.Index(label)
	return found
}

// Size is the number of labels.
func (b Blocks) Size() uint32 {
	var size uint32
	for _, block := range b {
		size += block.Upper - block.Lower + 1
	}
	return size
}

// Overlap reports whether two blocks have a label in common.
func Overlap(a, b config.LabelBlock) bool { return a.Lower <= b.Upper && b.Lower <= a.Upper }

// resolve returns the label that a SID stands for at the router with these blocks as its SRGB.
func (b Blocks) resolve(sid config.SID) (uint32, bool) {
	if sid.IsLabel {
		return sid.Value, MinLabel <= sid.Value && sid.Value <= MaxLabel
	}
	return b.Label(sid.Value)
}

func (b Blocks) ranges() []packet.LabelRange {
	var ranges []packet.LabelRange
	for _, block := range b {
		ranges = append(ranges, packet.LabelRange{First: block.Lower, Size: block.Upper - block.Lower + 1})
	}
	return ranges
}

// readSRGB checks a received SRGB. One that breaks a rule of RFC 8660 2.3 is ignored whole; if
// the fault is an overlap, the blocks at fault are returned instead.
func readSRGB(ranges []packet.LabelRange) (srgb, colliding Blocks) {
	for _, r := range ranges {
		if r.Size == 0 || r.First < MinLabel || uint64(r.First)+uint64(r.Size)-1 > MaxLabel {
			return nil, nil
		}
		srgb = append(srgb, config.LabelBlock{Lower: r.First, Upper: r.First + r.Size - 1})
	}
	for i, a := range srgb {
		for j, b := range srgb {
			if i != j && Overlap(a, b) {
				colliding = append(colliding, a)
				break
			}
		}
	}
	if colliding != nil {
		return nil, colliding
	}
	return srgb, nil
}

// prefixNumber is the position of a prefix among all those of its length.
func prefixNumber(p netip.Prefix) *big.Int {
	n := new(big.Int).SetBytes(p.Addr().AsSlice())
	return n.Rsh(n, uint(p.Addr().BitLen()-p.Bits()))
}

// NthPrefix returns the prefix that comes n places after first, among those of its length
// (RFC 8665 5, example 2). It reports false past the end of the address space.
func NthPrefix(first netip.Prefix, n uint32) (netip.Prefix, bool) {
	number := prefixNumber(first)
	if number.Add(number, big.NewInt(int64(n))).BitLen() > first.Bits() {
		return netip.Prefix{}, false
	}
	size := first.Addr().BitLen()
	addr, _ := netip.AddrFromSlice(number.Lsh(number, uint(size-first.Bits())).FillBytes(make([]byte, size/8)))
	return netip.PrefixFrom(addr, first.Bits()), true
}

// position finds p in the run of count prefixes that starts with first.
func position(first netip.Prefix, count uint32, p netip.Prefix) (uint32, bool) {
	if p == first {
		return 0, count > 0
	}
	if count < 2 || p.Bits() != first.Bits() || p.Addr().Is4() != first.Addr().Is4() || p.Addr().Less(first.Addr()) {
		return 0, false
	}
	n := prefixNumber(p)
	n.Sub(n, prefixNumber(first))
	return uint32(n.Uint64()), n.IsUint64() && n.Uint64() < uint64(count)
}
