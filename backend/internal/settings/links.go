package settings

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/internal/model"
)

func (u *update) readLinks() {
	list := u.root.child("interfaces/interface")
	u.change.Links = slices.Grow(u.change.Links, list.growth())
	for p := range list.changes(false) {
		switch {
		case p.node == nil:
			u.change.RemovedLinks = append(u.change.RemovedLinks, p.key)
		case p.changed("description"):
			u.change.Links = append(u.change.Links, u.link(p))
		}
	}
}

// isLoopback looks at the tree, since any module may define types of interface
// that the generated struct cannot hold.
func isLoopback(link *place) bool {
	return link.child("type").node.Value() == "iana-if-type:softwareLoopback"
}

func (u *update) link(p *place) network.LinkConfig {
	in := read[model.Interface](u, p, "type")
	v4, v6 := orZero(in.Ipv4), orZero(in.Ipv6)
	link := network.LinkConfig{
		Name: p.key, Enabled: valueOr(in.Enabled, true), Loopback: isLoopback(p),
		NoIPv4: !valueOr(v4.Enabled, true), NoIPv6: !valueOr(v6.Enabled, true),
		MTU: max(int(value(v4.Mtu)), int(value(v6.Mtu))),
	}
	if link.Name == "" {
		u.refuse(p, "an interface needs a name that is not empty")
	}
	if v4.Mtu != nil && v6.Mtu != nil && uint32(*v4.Mtu) != *v6.Mtu {
		u.refuse(p.child("ipv6/mtu"), "mtu is %d for IPv6 and %d for IPv4, but a link has one MTU: make them equal", *v6.Mtu, *v4.Mtu)
	}
	add := func(at *place, length *uint8) {
		address, _ := parseAddress(at.key)
		if address.IsUnspecified() || address.IsMulticast() || address.Is4In6() {
			u.refuse(at, "%s is not a unicast address that an interface can have", at.key)
		}
		link.Addresses = append(link.Addresses, netip.PrefixFrom(address, int(value(length))))
	}
	for at := range p.child("ipv4/address").entries() {
		add(at, orZero(v4.Address[at.key]).PrefixLength)
	}
	for at := range p.child("ipv6/address").entries() {
		add(at, orZero(v6.Address[at.key]).PrefixLength)
	}
	return link
}
