package settings

import (
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/rib"
	"github.com/yospf/yospf/internal/model"
)

var specialNextHops = map[model.E_StaticIpv4RouteNextHopSpecialNextHop]network.Action{
	model.StaticIpv4RouteNextHopSpecialNextHop_blackhole:   network.Blackhole,
	model.StaticIpv4RouteNextHopSpecialNextHop_unreachable: network.Unreachable,
	model.StaticIpv4RouteNextHopSpecialNextHop_prohibit:    network.Prohibit,
	model.StaticIpv4RouteNextHopSpecialNextHop_receive:     network.Receive,
}

func (u *update) readStaticRoutes(protocol *place, name string) {
	for _, list := range []string{"static-routes/ipv4/route", "static-routes/ipv6/route"} {
		for p := range protocol.child(list).changes(false) {
			route := rib.StaticRoute{Protocol: name, Prefix: parsePrefix(p.key), Action: network.Withdraw}
			if p.node != nil {
				u.readNextHops(p.child("next-hop"), &route)
			}
			u.change.Static = append(u.change.Static, route)
		}
	}
}

func (u *update) readNextHops(p *place, route *rib.StaticRoute) {
	// The two families have structs of their own, with the same fields.
	var special model.E_StaticIpv4RouteNextHopSpecialNextHop
	var link, gateway *string
	var listed func(index string) (link, gateway *string)
	if route.Prefix.Addr().Is4() {
		in := read[model.StaticIpv4RouteNextHop](u, p)
		special, link, gateway = in.SpecialNextHop, in.OutgoingInterface, in.NextHopAddress
		listed = func(index string) (_, _ *string) {
			hop := orZero(orZero(in.NextHopList).NextHop[index])
			return hop.OutgoingInterface, hop.NextHopAddress
		}
	} else {
		in := read[model.StaticIpv6RouteNextHop](u, p)
		special, link, gateway = in.SpecialNextHop, in.OutgoingInterface, in.NextHopAddress
		listed = func(index string) (_, _ *string) {
			hop := orZero(orZero(in.NextHopList).NextHop[index])
			return hop.OutgoingInterface, hop.NextHopAddress
		}
	}
	if action, isSpecial := specialNextHops[special]; isSpecial {
		route.Action = action
		return
	}
	route.Action = network.Forward
	for at := range p.child("next-hop-list/next-hop").entries() {
		link, gateway := listed(at.key)
		route.NextHops = append(route.NextHops, u.nextHop(at, link, gateway))
	}
	if route.NextHops == nil {
		route.NextHops = []rib.StaticNextHop{u.nextHop(p, link, gateway)}
	}
}

func (u *update) nextHop(p *place, link, gateway *string) rib.StaticNextHop {
	address, zone := parseAddress(value(gateway))
	hop := rib.StaticNextHop{Interface: value(link), Address: address}
	switch at := p.child("next-hop-address"); {
	case link == nil && gateway == nil:
		u.refuse(p, "a next-hop needs an outgoing-interface, a next-hop-address, or both")
	case zone != "":
		u.refuse(at, "next-hop-address has a zone: remove it, and set outgoing-interface")
	case address.IsUnspecified() || address.IsMulticast() || address.Is4In6():
		u.refuse(at, "next-hop-address %s is not a unicast address of the route's family", address)
	case address.Is6() && address.IsLinkLocalUnicast() && link == nil:
		u.refuse(at, "next-hop-address %s is link-local, so it needs an outgoing-interface", address)
	}
	return hop
}

// ribFamilies holds the RIBs that the system makes. Configuration may describe
// them, but cannot add to them without the feature multiple-ribs (RFC 8349 5.2).
var ribFamilies = map[string]string{
	"ipv4": "ietf-ipv4-unicast-routing:ipv4-unicast",
	"ipv6": "ietf-ipv6-unicast-routing:ipv6-unicast",
	"mpls": "ietf-mpls:mpls-unicast",
}

func (u *update) checkRIBs() {
	for p := range u.root.child("routing/ribs/rib").changes(false) {
		switch family, exists := ribFamilies[p.key]; {
		case p.node == nil:
		case !exists:
			u.refuse(p, "the router has just three RIBs, named ipv4, ipv6 and mpls")
		case p.child("address-family").node.Value() != family:
			u.refuse(p.child("address-family"), "address-family of this RIB is %s", family)
		}
	}
}
