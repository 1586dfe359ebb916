package ospf

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// An area's links and prefixes are spread over LSAs that each fit a packet.
const (
	linksPerLSA    = 64
	prefixesPerLSA = 48
	// A prefix LSA's ID is an Interface ID if it is about one link. The router's others
	// are 0, and then count from here.
	morePrefixLSAs = 0x80000000
)

// describeInterfaceV3 is RFC 5340 4.4.3.3, 4.4.3.8 and 4.4.3.9, in the forms of RFC 8362
// where the area has them.
func (in *Instance) describeInterfaceV3(i *iface) (d description) {
	a := i.area
	d.links = in.adjacencyLinks(i)
	var onLink, sparse []packet.PrefixInfo
	for _, p := range in.localPrefixes(i) {
		bare := packet.PrefixInfo{Prefix: p.Prefix, Options: p.Options}
		onLink = append(onLink, bare)
		// The DR does not copy attributes, so each router advertises its own for a
		// shared prefix.
		if a.config.ExtendedLSAs {
			if !p.shared || p.hasAttributes() {
				d.prefixes = append(d.prefixes, p.PrefixInfo)
			}
			continue
		}
		if bare.Metric = p.Metric; !p.shared {
			d.prefixes = append(d.prefixes, bare)
		}
		if p.hasAttributes() {
			sparse = append(sparse, p.PrefixInfo)
		}
	}
	if len(sparse) > 0 { // RFC 8362 6.2
		i.own.add(in, &a.domain, in.ownKey(packet.V3EIntraAreaPrefix, i.id), in.prefixLSA(packet.V3ERouter, 0, sparse))
	}
	if !i.speaks() || i.ref.Virtual() {
		return d
	}
	link := &packet.LinkLSA{Priority: i.config.Priority, Options: in.options(a), Address: i.address.Addr(), Prefixes: onLink}
	if in.config.Format.IPv4() { // RFC 5838 2.5
		link.Address = firstAddress(i.link.Addresses, in.routable).Addr()
	}
	i.own.add(in, &i.domain, in.ownKey(in.typeIn(a, packet.KindLink), i.id), link)
	if i.state == InterfaceDR && i.transit() {
		in.describeNetworkV3(i, link)
	}
	return d
}

// describeNetworkV3 merges the link-LSAs of the DR and of its adjacent neighbors.
func (in *Instance) describeNetworkV3(i *iface, own *packet.LinkLSA) {
	a := i.area
	links := []*packet.LinkLSA{own}
	for _, n := range i.neighbors {
		if link := n.linkLSA(); link != nil && n.advertised() {
			links = append(links, link)
		}
	}
	network := &packet.NetworkLSA{Routers: i.attachedRouters()}
	var prefixes []packet.PrefixInfo
	for _, link := range links {
		network.Options |= link.Options
		for _, p := range link.Prefixes {
			if p.Options&(packet.PrefixNU|packet.PrefixLA) == 0 && in.routable(p.Prefix.Addr()) {
				prefixes = append(prefixes, packet.PrefixInfo{Prefix: p.Prefix, Options: p.Options})
			}
		}
	}
	networkType := in.typeIn(a, packet.KindNetwork)
	i.own.add(in, &a.domain, in.ownKey(networkType, i.id), network)
	if len(prefixes) > 0 && !i.config.PrefixSuppression {
		i.own.add(in, &a.domain, in.ownKey(in.typeIn(a, packet.KindIntraAreaPrefix), i.id),
			in.prefixLSA(networkType, i.id, mergePrefixes(prefixes)))
	}
}

// mergePrefixes sorts prefixes, and joins the options of those that are the same.
func mergePrefixes(prefixes []packet.PrefixInfo) (merged []packet.PrefixInfo) {
	slices.SortFunc(prefixes, func(a, b packet.PrefixInfo) int { return a.Prefix.Compare(b.Prefix) })
	for _, p := range prefixes {
		if last := len(merged) - 1; last >= 0 && merged[last].Prefix == p.Prefix {
			merged[last].Options |= p.Options
		} else {
			merged = append(merged, p)
		}
	}
	return merged
}

// linkLSA returns the neighbor's link-LSA in either form, or nil.
func (n *neighbor) linkLSA() *packet.LinkLSA {
	i := n.iface
	format, extended := i.in.config.Format, i.area.config.ExtendedLSAs
	for _, form := range [...]bool{extended, !extended} {
		if e, _ := i.db.Get(format.Key(format.TypeOf(packet.KindLink, form), n.interfaceID, n.id)); e.Live() {
			if link, ok := packet.BodyAs[*packet.LinkLSA](e.LSA); ok {
				return link
			}
		}
	}
	return nil
}

func (in *Instance) prefixLSA(referenced packet.LSType, id uint32, prefixes []packet.PrefixInfo) *packet.IntraAreaPrefixLSA {
	return &packet.IntraAreaPrefixLSA{ReferencedType: referenced, ReferencedID: id, ReferencedRouter: in.config.RouterID, Prefixes: prefixes}
}

// describeAreaV3 is RFC 5340 4.4.3.2, and the router's half of 4.4.3.9.
func (in *Instance) describeAreaV3(a *area, links []packet.RouterLink) {
	routerType := in.typeIn(a, packet.KindRouter)
	addLinks := func(t packet.LSType, links []packet.RouterLink) {
		for id := uint32(0); id == 0 || len(links) > 0; id++ {
			part := links[:min(len(links), linksPerLSA)]
			a.own.add(in, &a.domain, in.ownKey(t, id), &packet.RouterLSA{Flags: a.flags, Options: in.options(a), Links: part})
			links = links[len(part):]
		}
	}
	addLinks(routerType, links)
	if !a.config.ExtendedLSAs { // RFC 8362 6.2
		if links = slices.DeleteFunc(links, func(l packet.RouterLink) bool { return len(l.AdjSIDs) == 0 }); len(links) > 0 {
			addLinks(packet.V3ERouter, links)
		}
	}

	var prefixes []packet.PrefixInfo
	for _, i := range a.up {
		prefixes = append(prefixes, i.description.prefixes...)
	}
	isAddress := func(p packet.PrefixInfo) bool { return p.Options&packet.PrefixLA != 0 }
	if address := in.virtualAddress(a); address.IsValid() && !slices.ContainsFunc(prefixes, isAddress) {
		prefixes = append(prefixes, packet.PrefixInfo{Prefix: hostPrefix(address), Options: packet.PrefixLA})
	}
	id := uint32(0)
	for part := range slices.Chunk(prefixes, prefixesPerLSA) {
		a.own.add(in, &a.domain, in.ownKey(in.typeIn(a, packet.KindIntraAreaPrefix), id), in.prefixLSA(routerType, 0, part))
		id = (id | morePrefixLSAs) + 1
	}
}

// virtualAddress returns an address by which virtual links through the area can reach
// the router, if there are such links. It prefers one of the area's own.
func (in *Instance) virtualAddress(transit *area) netip.Addr {
	if in.config.Format != packet.V3 || !slices.ContainsFunc(in.virtuals, func(i *iface) bool { return i.ref.TransitArea == transit.id }) {
		return netip.Addr{}
	}
	for _, a := range append([]*area{transit}, in.areas...) {
		for _, i := range a.up {
			if address := firstAddress(i.link.Addresses, in.routable); address.IsValid() && !i.config.PrefixSuppression {
				return address.Addr()
			}
		}
	}
	return netip.Addr{}
}
