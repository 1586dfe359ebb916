package sr

import (
	"cmp"
	"iter"
	"maps"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// ComparePrefixes is the order in which prefixes win a label (RFC 8660 2.5.1): by address
// family, length and address.
func ComparePrefixes(a, b netip.Prefix) int {
	return cmp.Or(cmp.Compare(a.Addr().BitLen(), b.Addr().BitLen()), cmp.Compare(a.Bits(), b.Bits()), a.Addr().Compare(b.Addr()))
}

// CompareTargets is the order in which targets win a label: prefixes, and then adjacencies.
func CompareTargets(a, b Target) int {
	if a.Prefix.IsValid() && b.Prefix.IsValid() {
		return ComparePrefixes(a.Prefix, b.Prefix)
	}
	return cmp.Or(falseFirst(b.Prefix.IsValid(), a.Prefix.IsValid()), cmp.Compare(a.Router, b.Router))
}

// Rivals returns the best claim to a label among the router's other instances.
type Rivals func(label uint32) (Target, bool)

// winner returns the rival that takes an index from a target (RFC 8660 2.5, step 3).
func (b *Bindings) winner(index uint32, target Target, rivals Rivals) (Target, bool) {
	label, found := Blocks(b.config.SRGB).Label(index)
	if !found || rivals == nil {
		return Target{}, false
	}
	rival, found := rivals(label)
	return rival, found && CompareTargets(rival, target) < 0
}

// Outdated reports whether the rivals would now settle a label otherwise.
func (b *Bindings) Outdated(label uint32, rivals Rivals) bool {
	index, global := Blocks(b.config.SRGB).Index(label)
	if !global {
		return false
	}
	if winner, yielded := b.yielded[index]; yielded {
		rival, found := rivals(label)
		return !found || rival != winner
	}
	owner, owned := b.owners[index]
	_, beaten := b.winner(index, owner, rivals)
	return owned && beaten
}

// GlobalAdjacency is the owner of an Adj-SID that is given as an index. Like a Prefix-SID, it
// has a label at every router (RFC 8402 3.4).
type GlobalAdjacency struct {
	Area   packet.AreaID
	Router packet.RouterID
}

// resolveCollisions leaves each index to one target, and the losers without a SID (RFC 8660 2.5).
// It compares indexes, not labels, so that routers with different SRGBs agree.
func (b *Bindings) resolveCollisions(rivals Rivals) {
	owners := map[uint32]Target{}
	b.owners, b.yielded = owners, map[uint32]Target{}
	claim := func(index uint32, target Target) bool {
		owner, taken := owners[index]
		if !taken {
			if owner, taken = b.winner(index, target, rivals); taken {
				b.yielded[index] = owner
			}
		}
		switch {
		case taken:
			b.faults = append(b.faults, Fault{Kind: SIDCollision, Index: index, Target: target, Winner: owner})
			return false
		case index >= Blocks(b.config.SRGB).Size():
			b.faults = append(b.faults, Fault{Kind: IndexOutOfRange, Index: index, Target: target})
		}
		owners[index] = target
		return true
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(b.chosen), ComparePrefixes) {
		b.chosen[prefix] = slices.DeleteFunc(b.chosen[prefix], func(c Binding) bool {
			return !c.SID.IsLabel && !claim(c.SID.Value, Target{Prefix: prefix, Router: c.Source})
		})
		if len(b.chosen[prefix]) == 0 {
			delete(b.chosen, prefix)
		}
	}
	byRouter := func(x, y areaRouter) int { return cmp.Or(cmp.Compare(x.router, y.router), cmp.Compare(x.area, y.area)) }
	for _, where := range slices.SortedFunc(maps.Keys(b.links), byRouter) {
		for _, link := range b.links[where] {
			for _, sid := range link.sids {
				target := Target{Router: where.router}
				if owner, taken := owners[sid.SID]; sid.IsLabel() || taken && owner == target {
					continue
				}
				if claim(sid.SID, target) {
					b.adjacencies[sid.SID] = GlobalAdjacency{where.area, where.router}
				}
			}
		}
	}
}

// GlobalAdjacencies lists the Adj-SIDs that hold an index.
func (b *Bindings) GlobalAdjacencies() iter.Seq2[uint32, GlobalAdjacency] {
	return maps.All(b.adjacencies)
}
