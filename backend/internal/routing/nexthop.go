package routing

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/spf"
)

// ownLinks finds the interfaces behind the links of the router's own LSA in an area.
type ownLinks struct {
	area *area
	// byData is keyed by OSPFv2's Link Data, an address or an index, or by OSPFv3's Interface ID.
	byData  map[uint32][]*Link
	virtual []*Link
}

func (c *Calculator) indexOwnLinks(a *area) *ownLinks {
	own := &ownLinks{area: a, byData: map[uint32][]*Link{}}
	for _, link := range a.links {
		switch {
		case link.Virtual:
			own.virtual = append(own.virtual, link)
		case c.format != packet.V2:
			own.byData[link.InterfaceID] = append(own.byData[link.InterfaceID], link)
		default:
			own.byData[uint32(link.Index)] = append(own.byData[uint32(link.Index)], link)
			for _, address := range link.Addresses {
				data := packet.Uint32(address.Addr())
				own.byData[data] = append(own.byData[data], link)
			}
		}
	}
	return own
}

// resolveOwnEdge finds the interface and next hops of an edge that leaves the root
// (RFC 2328 16.1.1). It fails for an interface or neighbor that has gone, so routes do
// not wait for MinLSInterval to let the router-LSA say so.
func (c *Calculator) resolveOwnEdge(e *edge, own *ownLinks) bool {
	peer := c.farRouter(e.link)
	if e.link.Type == packet.LinkVirtual {
		// The path through the transit area stands in until 16.3 finds a better one.
		var best reach
		for _, link := range own.virtual {
			transit := c.areaByID[link.Transit]
			if transit == nil || link.neighbor(peer) == nil {
				continue
			}
			if far := transit.tree.router(peer); far != nil && (e.via == nil || far.cost < best.cost) {
				e.via, best = link, far.reach
			} else if far != nil && far.cost == best.cost {
				best.hops = mergeHops(best.hops, far.hops)
			}
		}
		e.hops = best.hops
		return e.via != nil
	}
	data := e.link.InterfaceID
	if c.format == packet.V2 {
		data = e.link.Data
	}
	for _, link := range own.byData[data] {
		hop := link.directHop()
		if e.link.Type == packet.LinkPointToPoint {
			neighbor := link.neighbor(peer)
			if neighbor == nil {
				continue
			}
			hop.Neighbor, hop.Address = peer, neighbor.Address
			if c.format != packet.V2 {
				hop.Address = c.linkAddress(link, peer, e.link.NeighborInterfaceID)
			}
			if !hop.Address.IsValid() {
				continue
			}
		}
		e.via, e.hops = link, []NextHop{hop}
		return true
	}
	return false
}

// nextHops returns the next hops that the start of a path stands for: one, or several
// over a virtual link, or none while an OSPFv3 neighbor's address is unknown.
func (c *Calculator) nextHops(t *tree, first spf.Hop) []NextHop {
	out := &t.edges[first.Out]
	if first.Across == spf.NoEdge {
		return out.hops
	}
	hop, back := out.via.directHop(), t.edges[first.Across].back
	hop.Neighbor = t.vertices[t.graph.Neighbor(first)].router
	if c.format == packet.V2 {
		hop.Address = packet.Addr(back.Data)
	} else if hop.Address = c.linkAddress(out.via, hop.Neighbor, back.InterfaceID); !hop.Address.IsValid() {
		return nil
	}
	return []NextHop{hop}
}

// linkAddress returns the address of an OSPFv3 router on a link: from its link-LSA
// (RFC 5340 4.8.2, RFC 5838 2.5), or failing that the source of its packets.
func (c *Calculator) linkAddress(link *Link, router packet.RouterID, interfaceID uint32) netip.Addr {
	address := c.linkAddresses[linkLSAKey{link.Name, router, interfaceID, c.areaByID[link.Area].Extended}]
	if address.IsValid() && !address.IsUnspecified() {
		return address
	}
	if neighbor := link.neighbor(router); neighbor != nil && c.format == packet.V3 {
		return neighbor.Address
	}
	return netip.Addr{}
}

// attachedPrefixes lists each way in which the router may advertise its links: as a
// subnet, as its own address, or as the address of a point-to-point neighbor.
func attachedPrefixes(links []*Link) map[netip.Prefix][]NextHop {
	attached := map[netip.Prefix][]NextHop{}
	for _, link := range links {
		if link.Virtual {
			continue
		}
		hops := []NextHop{link.directHop()}
		add := func(prefix netip.Prefix) { attached[prefix] = mergeHops(attached[prefix], hops) }
		for _, address := range link.Addresses {
			add(address.Masked())
			add(hostPrefix(address.Addr()))
		}
		for _, neighbor := range link.Neighbors {
			if !link.MultiAccess && neighbor.Address.Is4() {
				add(hostPrefix(neighbor.Address))
			}
		}
	}
	return attached
}

// attachedHops returns the direct next hops of a prefix in the router's own LSAs.
func (c *Calculator) attachedHops(a *area, prefix netip.Prefix) []NextHop {
	if hops := a.tree.attached[prefix]; hops != nil || !prefix.IsSingleIP() {
		return hops
	}
	// The end of an OSPFv3 virtual link may be an address from another area.
	if link := c.linkByAddress[prefix.Addr()]; link != nil {
		return []NextHop{link.directHop()}
	}
	return nil
}

func hostPrefix(address netip.Addr) netip.Prefix { return netip.PrefixFrom(address, address.BitLen()) }

// towards sends packets to address wherever hops ends on an attached network.
func towards(hops []NextHop, address netip.Addr) []NextHop {
	if hops[0].Address.IsValid() {
		return hops
	}
	hops = slices.Clone(hops)
	for i := range hops {
		if !hops[i].Address.IsValid() {
			hops[i].Address = address
		}
	}
	slices.SortFunc(hops, compareHops)
	return slices.CompactFunc(hops, func(a, b NextHop) bool { return compareHops(a, b) == 0 })
}
