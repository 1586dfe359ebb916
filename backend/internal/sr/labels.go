package sr

import (
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// InLabel is the label by which this router receives a binding's traffic.
func (b *Bindings) InLabel(binding Binding) (uint32, bool) {
	if binding.SID.IsLabel && !binding.Own {
		return 0, false
	}
	return Blocks(b.config.SRGB).resolve(binding.SID)
}

// LabelAt is the label for an index at a router.
func (b *Bindings) LabelAt(router packet.RouterID, index uint32) (uint32, bool) {
	if n := b.nodes[router]; n != nil {
		return n.srgb.Label(index)
	}
	return 0, false
}

// Push appends to a stack the label with which a binding's traffic must reach a router, or
// nothing if that router asks for PHP (RFC 8665 5). It reports false if the router has no label
// for it. originates says that the router advertises the prefix as its own, within the area.
func (b *Bindings) Push(stack []uint32, binding Binding, router packet.RouterID, originates bool) ([]uint32, bool) {
	sid, claimed := binding.SID, false
	for _, a := range b.advertisements[binding.Prefix] {
		if a.AdvRouter != router {
			continue
		}
		originates = originates || a.attached
		own, found := b.sid(a, binding.Algorithm)
		switch {
		case !found:
			continue
		case own.Flags&packet.PrefixSIDNoPHP == 0:
			return stack, true
		case own.Flags&packet.PrefixSIDExplicitNull == 0:
			sid, claimed = config.SID{Value: own.SID, IsLabel: own.IsLabel()}, true
		case binding.Prefix.Addr().Is4():
			return append(stack, IPv4ExplicitNull), true
		default:
			return append(stack, IPv6ExplicitNull), true
		}
	}
	if binding.Mapped && originates && !claimed {
		return stack, true
	}
	if !b.runs(router, binding.Algorithm) || sid.IsLabel && !claimed {
		return stack, false
	}
	label, found := b.nodes[router].srgb.resolve(sid)
	if !found {
		return stack, false
	}
	return append(stack, label), true
}

// AdjSIDs lists what a router advertises for its adjacency with a neighbor on a link of its
// router-LSA. designated is the link's DR, which a transit link's plain Adj-SIDs lead to
// (RFC 8665 7.4.2).
func (b *Bindings) AdjSIDs(area packet.AreaID, router packet.RouterID, link *packet.RouterLink, neighbor, designated packet.RouterID) []packet.AdjSID {
	for _, l := range b.links[areaRouter{area, router}] {
		if l.linkID != identify(link) {
			continue
		}
		return slices.DeleteFunc(slices.Clone(l.sids), func(sid packet.AdjSID) bool {
			if sid.LAN {
				return sid.Neighbor != neighbor
			}
			return link.Type == packet.LinkTransit && neighbor != designated
		})
	}
	return nil
}

// AdjacencyLabel is the label that an Adj-SID has at the router that advertises it.
func (b *Bindings) AdjacencyLabel(router packet.RouterID, sid packet.AdjSID) (uint32, bool) {
	if sid.IsLabel() {
		return sid.SID, sid.SID >= MinLabel
	}
	if owner, found := b.adjacencies[sid.SID]; !found || owner.Router != router {
		return 0, false
	}
	return b.LabelAt(router, sid.SID)
}
