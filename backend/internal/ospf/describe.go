package ospf

import (
	"net/netip"
	"reflect"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// This file and its two companions turn interfaces and adjacencies into the router's own
// LSAs (RFC 2328 12.4, RFC 5340 4.4.3).

const (
	maxLinkMetric = 0xffff
	// nodeTagsPerTLV keeps a TLV's length within its 16 bits.
	nodeTagsPerTLV = 4096
)

// A description is an interface's share of its area's router and prefix LSAs.
type description struct {
	links    []packet.RouterLink
	prefixes []packet.PrefixInfo // OSPFv3
}

// A localPrefix is one of an interface's prefixes as it is advertised.
type localPrefix struct {
	packet.PrefixInfo
	// shared is set if the network's DR advertises it for all.
	shared bool
}

func (p *localPrefix) hasAttributes() bool { return len(p.Tags)+len(p.SIDs) > 0 }

// describeInterface rebuilds the LSAs that belong to one interface, and touches the area
// if the interface's share of the others has changed.
func (in *Instance) describeInterface(i *iface) {
	var d description
	i.own.begin()
	switch {
	case i.state == InterfaceDown:
	case in.v2():
		d = in.describeInterfaceV2(i)
	default:
		d = in.describeInterfaceV3(i)
	}
	i.own.end(in)
	if !reflect.DeepEqual(d, i.description) {
		i.description = d
		in.touchArea(i.area)
	}
	for _, virtual := range in.virtuals {
		// The transit area's LSAs hold the V-bit, and in OSPFv3 the link's address.
		if virtual == i || virtual.ref.TransitArea == i.area.id {
			in.touchArea(in.areaByID(virtual.ref.TransitArea))
		}
	}
}

func (in *Instance) describeArea(a *area) {
	if a.removed {
		return
	}
	a.own.begin()
	if in.running {
		a.flags = in.flagsOf(a)
		var links []packet.RouterLink
		for _, i := range a.up {
			links = append(links, i.description.links...)
		}
		if in.v2() {
			in.describeAreaV2(a, links)
		} else {
			in.describeAreaV3(a, links)
		}
		a.own.add(in, &a.domain, in.config.Format.RouterInfoKey(packet.ScopeArea, 0, in.config.RouterID), in.routerInfo(a))
	}
	a.own.end(in)
}

func (in *Instance) flagsOf(a *area) packet.RouterFlags {
	flags := in.routerFlags(a)
	for _, virtual := range in.virtuals {
		if virtual.ref.TransitArea == a.id && slices.ContainsFunc(virtual.neighbors, (*neighbor).advertised) {
			flags |= packet.RouterV
		}
	}
	return flags
}

// routerInfo is RFC 7770, with the node tags of RFC 7777.
func (in *Instance) routerInfo(a *area) *packet.RouterInfoLSA {
	info := &packet.RouterInfoLSA{
		HasCapabilities: true,
		Capabilities:    packet.CapStubRouter | packet.CapPointToPointOverLAN,
		NodeTags:        slices.Collect(slices.Chunk(in.config.NodeTags, nodeTagsPerTLV)),
	}
	if in.config.GracefulRestart.Enabled {
		info.Capabilities |= packet.CapGracefulRestart
	}
	if in.config.GracefulRestart.Helper {
		info.Capabilities |= packet.CapGracefulRestartHelper
	}
	in.describeSR(a, info)
	return info
}

// touchDependents touches the interfaces whose description draws on a changed LSA.
func (in *Instance) touchDependents(d *domain, key packet.Key) {
	switch {
	case key.Kind == packet.KindLink && (d.iface.state == InterfaceDR || len(d.iface.config.SR.AdjSIDs) > 0):
		in.touch(d.iface)
	case key.Kind == packet.KindIntraAreaPrefix && in.runsSR(d.area):
		for _, i := range d.area.flooding {
			if len(i.config.SR.AdjSIDs) > 0 && i.neighborByID(key.AdvRouter) != nil {
				in.touch(i)
			}
		}
	case key.Kind == packet.KindRouter:
		for _, i := range d.area.flooding {
			if i.kind == config.Hybrid {
				in.touch(i)
			}
		}
	}
}

// transit reports whether the interface is described as a link to its network.
func (i *iface) transit() bool {
	if !i.elects() || i.meshed() {
		return false
	}
	if i.state == InterfaceDR {
		return slices.ContainsFunc(i.neighbors, (*neighbor).advertised)
	}
	dr := i.neighborByIdentity(i.dr)
	return dr != nil && dr.advertised()
}

// adjacencyLinks returns the interface's links to routers and transit networks.
func (in *Instance) adjacencyLinks(i *iface) (links []packet.RouterLink) {
	add := func(t packet.LinkType, cost uint16, id uint32, router packet.RouterID, interfaceID uint32, sids []packet.AdjSID) {
		link := packet.RouterLink{Type: t, Metric: max(cost, 1), AdjSIDs: sids}
		if in.config.StubRouter { // RFC 6987 2
			link.Metric = maxLinkMetric
		}
		switch {
		case !in.v2():
			link.InterfaceID, link.NeighborInterfaceID, link.NeighborRouterID = i.id, interfaceID, router
		case i.unnumbered:
			link.ID, link.Data = id, i.id
		default:
			link.ID, link.Data = id, packet.Uint32(i.source())
		}
		links = append(links, link)
	}
	if i.transit() {
		router, interfaceID := in.config.RouterID, i.id
		var sids []packet.AdjSID
		for _, n := range i.neighbors {
			if n.identity() == i.dr {
				router, interfaceID = n.id, n.interfaceID
			}
			if n.state >= TwoWay || n.helping {
				sids = append(sids, in.adjacencySIDs(i, n)...)
			}
		}
		add(packet.LinkTransit, i.cost(), i.dr, router, interfaceID, sids)
		return links
	}
	t := packet.LinkPointToPoint
	if i.ref.Virtual() {
		t = packet.LinkVirtual
	}
	for _, n := range i.linkedNeighbors() {
		add(t, n.cost(), uint32(n.id), n.id, n.interfaceID, in.adjacencySIDs(i, n))
	}
	return links
}

// linkedNeighbors returns the neighbors that each get a link of their own.
func (i *iface) linkedNeighbors() (linked []*neighbor) {
	wanted := (*neighbor).advertised
	switch {
	case i.elects() && !i.meshed():
		return nil
	case i.kind == config.Hybrid && i.state != InterfaceDR: // RFC 6845 4.6
		dr := i.neighborByIdentity(i.dr)
		if dr == nil || !dr.advertised() || dr.dr != i.dr {
			return nil
		}
		known := i.in.routerLinks(i.area, dr.id)
		wanted = func(n *neighbor) bool {
			return n == dr || (n.state >= TwoWay || n.helping) && i.in.linksTo(known, n.id)
		}
	}
	for _, n := range i.neighbors {
		if wanted(n) {
			linked = append(linked, n)
		}
	}
	return linked
}

// routerLinks returns the links in a router's LSAs, or nil if it has no such LSA.
func (in *Instance) routerLinks(a *area, router packet.RouterID) (links []packet.RouterLink) {
	for e := range a.db.OfRouter(in.typeIn(a, packet.KindRouter), router) {
		if body, ok := packet.BodyAs[*packet.RouterLSA](e.LSA); ok && e.Live() {
			if links == nil {
				links = []packet.RouterLink{}
			}
			links = append(links, body.Links...)
		}
	}
	return links
}

// linksTo reports whether one of the links leads straight to a router.
func (in *Instance) linksTo(links []packet.RouterLink, router packet.RouterID) bool {
	return slices.ContainsFunc(links, func(l packet.RouterLink) bool {
		return (l.Type == packet.LinkPointToPoint || l.Type == packet.LinkVirtual) && in.farEnd(l) == router
	})
}

// farEnd returns the router of a point-to-point or virtual link.
func (in *Instance) farEnd(l packet.RouterLink) packet.RouterID {
	if in.v2() {
		return packet.RouterID(l.ID)
	}
	return l.NeighborRouterID
}

// attachedRouters returns the routers of the network-LSA that the DR originates.
func (i *iface) attachedRouters() []packet.RouterID {
	routers := []packet.RouterID{i.in.config.RouterID}
	for _, n := range i.neighbors {
		if n.advertised() {
			routers = append(routers, n.id)
		}
	}
	return routers
}

// localPrefixes returns what the interface's addresses are advertised as.
func (in *Instance) localPrefixes(i *iface) (prefixes []localPrefix) {
	if i.config.PrefixSuppression { // RFC 6860
		return nil
	}
	add := func(prefix, configured netip.Prefix, metric uint16, options packet.PrefixOptions, shared bool) {
		if slices.ContainsFunc(prefixes, func(p localPrefix) bool { return p.Prefix == prefix }) {
			return
		}
		if i.config.NodeFlag && prefix.IsSingleIP() {
			options |= packet.PrefixN
		}
		p := localPrefix{packet.PrefixInfo{Prefix: prefix, Metric: uint32(metric), Options: options}, shared}
		// An address that is advertised as a host may be named as such, or by its subnet.
		var named bool
		if p.Tags, named = i.config.PrefixTags[prefix]; !named {
			p.Tags = i.config.TagsOf(configured)
		}
		p.SIDs = in.prefixSIDs(i, prefix)
		prefixes = append(prefixes, p)
	}
	transit := i.transit()
	for _, address := range i.link.Addresses {
		if !in.routable(address.Addr()) || i.unnumbered && address == i.address {
			continue
		}
		subnet, host := address.Masked(), hostPrefix(address.Addr())
		switch {
		case i.loopback:
			add(host, subnet, i.cost(), packet.PrefixLA, false)
		case i.meshed() && (!in.v2() || address == i.address):
			add(host, subnet, 0, packet.PrefixLA, false)
			if i.kind == config.Hybrid { // RFC 6845 4.6
				add(subnet, subnet, i.cost(), 0, false)
			}
		case subnet == host && !in.v2():
			add(host, subnet, i.cost(), packet.PrefixLA, false)
		default:
			add(subnet, subnet, i.cost(), 0, transit && (!in.v2() || subnet == i.address.Masked()))
		}
	}
	return prefixes
}
