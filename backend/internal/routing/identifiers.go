package routing

import (
	"hash/fnv"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// The calculator takes the opaque IDs of its Extended Prefix LSAs, and its OSPFv3
// link state IDs, from FirstID to lastID. Lower ones are left to other users.
const (
	FirstID = 0x100000
	lastID  = 0xefffff
)

// slot is a link state ID among the router's own LSAs of one kind and scope.
type slot struct {
	kind  packet.Kind
	scope packet.Scope
	area  packet.AreaID
	id    uint32
}

// identifiers assigns link state IDs to advertisements.
type identifiers struct {
	format packet.Format
	owners map[slot]*advertisement
	// changed holds the owner that each changed slot had when changes were last taken.
	changed map[slot]*advertisement
	// homeless are OSPFv2 prefixes whose every address is the ID of a more specific one.
	homeless []*advertisement
}

func newIdentifiers(format packet.Format) identifiers {
	return identifiers{format: format, owners: map[slot]*advertisement{}, changed: map[slot]*advertisement{}}
}

func (ad *advertisement) slot(id uint32) slot { return slot{ad.kind, ad.scope(), ad.area, id} }

func (ad *advertisement) opaqueSlot(id uint32) slot {
	return slot{packet.KindExtendedPrefix, ad.scope(), ad.area, id}
}

func (x *identifiers) set(s slot, owner *advertisement) {
	if _, noted := x.changed[s]; !noted {
		x.changed[s] = x.owners[s]
	}
	keep(x.owners, s, owner, owner != nil)
}

func (x *identifiers) takeChanged() map[slot]*advertisement {
	if len(x.changed) == 0 {
		return nil
	}
	homeless := x.homeless
	x.homeless = nil
	for _, ad := range homeless {
		x.relocate(ad)
	}
	changed := x.changed
	x.changed = map[slot]*advertisement{}
	return changed
}

// replace exchanges the advertisements of one destination, and returns those now in
// force. One that stays in its area keeps its ID.
func (x *identifiers) replace(old, wanted []*advertisement) []*advertisement {
	for i, ad := range wanted {
		j := slices.IndexFunc(old, func(o *advertisement) bool { return o != nil && o.kind == ad.kind && o.area == ad.area })
		if j < 0 {
			x.place(ad)
			continue
		}
		previous := old[j]
		old[j] = nil
		if previous.equal(ad) {
			wanted[i] = previous
			continue
		}
		placed := x.owners[previous.slot(previous.id)] == previous
		x.release(previous)
		if !placed {
			x.place(ad)
			continue
		}
		ad.id = previous.id
		x.set(ad.slot(ad.id), ad)
		x.placeOpaque(ad, previous.opaqueID)
	}
	for _, previous := range old {
		if previous != nil {
			x.release(previous)
		}
	}
	return wanted
}

func (x *identifiers) release(ad *advertisement) {
	if s := ad.slot(ad.id); x.owners[s] == ad {
		x.set(s, nil)
	} else {
		x.homeless = slices.DeleteFunc(x.homeless, func(other *advertisement) bool { return other == ad })
	}
	if ad.opaqueID != 0 {
		x.set(ad.opaqueSlot(ad.opaqueID), nil)
	}
}

// releaseIn releases the advertisements into some areas, and returns the others.
func (x *identifiers) releaseIn(areas map[packet.AreaID]*area, ads []*advertisement) []*advertisement {
	return slices.DeleteFunc(ads, func(ad *advertisement) bool {
		inside := ad.scope() == packet.ScopeArea && areas[ad.area] != nil
		if inside {
			x.release(ad)
		}
		return inside
	})
}

func (x *identifiers) place(ad *advertisement) {
	switch {
	case ad.kind == packet.KindInterAreaRouter:
		ad.id = uint32(ad.router)
		x.set(ad.slot(ad.id), ad)
	case x.format == packet.V2:
		x.placeByAddress(ad)
		x.placeOpaque(ad, 0)
	default:
		ad.id = x.freeID(ad, ad.slot)
		x.set(ad.slot(ad.id), ad)
	}
}

// placeOpaque gives an advertisement its Extended Prefix LSA, under id unless that is 0.
func (x *identifiers) placeOpaque(ad *advertisement, id uint32) {
	if x.format != packet.V2 || !ad.needsOpaque() {
		return
	}
	if ad.opaqueID = id; id == 0 {
		ad.opaqueID = x.freeID(ad, ad.opaqueSlot)
	}
	x.set(ad.opaqueSlot(ad.opaqueID), ad)
}

// freeID starts from a hash of the prefix, so that a restarted router gives its
// prefixes the IDs that they had (RFC 5187 3.1), short of a collision.
func (x *identifiers) freeID(ad *advertisement, slotOf func(uint32) slot) uint32 {
	address := ad.prefix.Addr().As16()
	hash := fnv.New32a()
	_, _ = hash.Write(append(address[:], byte(ad.prefix.Bits()))) // a hash never fails
	for offset := hash.Sum32(); ; offset++ {
		if id := FirstID + offset%(lastID-FirstID+1); x.owners[slotOf(id)] == nil {
			return id
		}
	}
}

// placeByAddress is RFC 2328 appendix E: the least specific prefix has the network
// address, and the others their broadcast address. The appendix assumes that no host
// route has either; here a host route takes its address, and the other moves down.
func (x *identifiers) placeByAddress(ad *advertisement) {
	network := packet.Uint32(ad.prefix.Addr())
	owner := x.owners[ad.slot(network)]
	if owner == nil || owner.prefix.Addr() != ad.prefix.Addr() || !owner.prefix.IsSingleIP() && ad.prefix.Bits() < owner.prefix.Bits() {
		x.take(ad, network)
	} else {
		x.relocate(ad)
	}
}

// take gives an ID to an advertisement, and another to its previous owner.
func (x *identifiers) take(ad *advertisement, id uint32) {
	owner := x.owners[ad.slot(id)]
	ad.id = id
	x.set(ad.slot(id), ad)
	if owner != nil {
		x.relocate(owner)
	}
}

// relocate finds the highest free address in a prefix, or else one held by a less
// specific prefix, which has more room to move.
func (x *identifiers) relocate(ad *advertisement) {
	network, hosts := packet.Uint32(ad.prefix.Addr()), ^packet.Mask(ad.prefix.Bits())
	for _, evict := range []bool{false, true} {
		for host := int64(hosts); host >= 0; host-- {
			id := network | uint32(host)
			if owner := x.owners[ad.slot(id)]; owner == nil || evict && owner.prefix.Bits() < ad.prefix.Bits() {
				x.take(ad, id)
				return
			}
		}
	}
	x.homeless = append(x.homeless, ad)
}
