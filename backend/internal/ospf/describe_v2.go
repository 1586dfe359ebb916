package ospf

import (
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

const (
	// maxLinksV2 is how many links fit the one router-LSA of OSPFv2 in an IP packet.
	maxLinksV2 = 5400
	// localOpaqueIDs is the number of opaque IDs that interfaces use. The route
	// calculation and the mapping server use higher ones.
	localOpaqueIDs = 1 << 20
)

// describeInterfaceV2 is RFC 2328 12.4.1 and 12.4.2, with the attributes of RFC 7684.
func (in *Instance) describeInterfaceV2(i *iface) (d description) {
	for _, link := range in.adjacencyLinks(i) {
		if len(link.AdjSIDs) > 0 {
			i.addOpaque(packet.OpaqueExtendedLink, fmt.Sprint(link.Type, link.ID),
				&packet.ExtendedLinkLSA{Type: link.Type, ID: link.ID, Data: link.Data, AdjSIDs: link.AdjSIDs})
		}
		link.AdjSIDs = nil
		d.links = append(d.links, link)
	}
	for _, p := range in.localPrefixes(i) {
		if !p.shared {
			d.links = append(d.links, packet.RouterLink{
				Type: packet.LinkStub, Metric: uint16(p.Metric),
				ID: packet.Uint32(p.Prefix.Addr()), Data: packet.Mask(p.Prefix.Bits()),
			})
		}
		extended := packet.ExtendedPrefix{RouteType: packet.RouteIntraArea, Prefix: p.Prefix, PrefixAttributes: p.PrefixAttributes}
		if p.Options&packet.PrefixN != 0 {
			extended.Flags = packet.ExtendedPrefixNode
		}
		// One prefix to an LSA: some routers read no more.
		if p.hasAttributes() || extended.Flags != 0 {
			i.addOpaque(packet.OpaqueExtendedPrefix, p.Prefix.String(),
				&packet.ExtendedPrefixLSA{Prefixes: []packet.ExtendedPrefix{extended}})
		}
	}
	if i.state == InterfaceDR && i.transit() {
		network := &packet.NetworkLSA{Mask: packet.Mask(i.address.Bits()), Routers: i.attachedRouters()}
		if i.config.PrefixSuppression { // RFC 6860 2.2.2.1
			network.Mask = packet.Mask(32)
		}
		i.own.add(in, &i.area.domain, in.ownKey(packet.V2Network, i.identity()), network)
	}
	return d
}

// addOpaque originates an opaque LSA about some subject of the interface. Its ID is a
// hash of the two, so that it is the same after a restart.
func (i *iface) addOpaque(opaqueType uint8, subject string, body packet.Body) {
	in, d := i.in, &i.area.domain
	for id := crc32.ChecksumIEEE([]byte(i.ref.String() + " " + subject)); ; id++ {
		key := packet.OpaqueKey(packet.ScopeArea, opaqueType, id%localOpaqueIDs, in.config.RouterID)
		if owner := in.origination.owners[lsaRef{d, key}]; owner == nil || owner == &i.own && !i.own.has(d, key) {
			i.own.add(in, d, key, body)
			return
		}
	}
}

func (in *Instance) describeAreaV2(a *area, links []packet.RouterLink) {
	if len(links) > maxLinksV2 {
		in.warn(&in.journal.encodeLimit, "the router-LSA is full, and leaves links out",
			"area", a.id.String(), "links", len(links), "limit", maxLinksV2)
		// Stub networks go first, so that the router stays connected.
		isStub := func(l packet.RouterLink) int { return count(l.Type == packet.LinkStub) }
		slices.SortStableFunc(links, func(a, b packet.RouterLink) int { return isStub(a) - isStub(b) })
		links = links[:maxLinksV2]
	}
	a.own.add(in, &a.domain, in.ownKey(packet.V2Router, uint32(in.config.RouterID)), &packet.RouterLSA{Flags: a.flags, Links: links})
}
