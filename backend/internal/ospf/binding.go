package ospf

import (
	"net/netip"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// A binding is the part of an interface's settings and link that its adjacencies rest
// on. When it changes the interface starts over.
type binding struct {
	downReason string
	index      int    // the link's; 0 for a virtual link
	id         uint32 // OSPFv3's Interface ID, and OSPFv2's ifIndex
	kind       config.NetworkType
	// address is the source of packets, with the length of its subnet.
	address           netip.Prefix
	instanceID        uint8
	loopback, passive bool
	// An unnumbered interface has a /32, or borrows another link's address.
	unnumbered, borrows bool
}

func (i *iface) bind() binding {
	in, c := i.in, &i.config
	switch {
	case i.removed:
		return binding{downReason: "the interface is no longer configured"}
	case !in.running:
		return binding{downReason: "the instance is not running"}
	case !c.Enabled:
		return binding{downReason: "OSPF is disabled on the interface"}
	case i.ref.Virtual():
		return i.bindVirtual()
	case i.link.Index == 0:
		return binding{downReason: "the interface does not exist"}
	case !i.link.Up && i.link.Fault != "":
		return binding{downReason: i.link.Fault}
	case !i.link.Up:
		return binding{downReason: "the link is down"}
	}
	b := binding{
		index: i.link.Index, id: uint32(i.link.Index), kind: i.networkType(),
		instanceID: c.InstanceID, loopback: i.link.Loopback, passive: c.Passive,
	}
	if b.loopback {
		return b
	}
	if !in.v2() {
		b.address = firstAddress(i.link.Addresses, isLinkLocal6)
		switch {
		case !b.address.IsValid() && !b.passive:
			return binding{downReason: "the interface has no IPv6 link-local address"}
		case !firstAddress(i.link.Addresses, in.routable).IsValid() && in.config.Format.IPv4():
			return binding{downReason: "the interface has no IPv4 address"}
		}
		return b
	}
	b.address = firstAddress(i.link.Addresses, in.routable)
	if b.kind == config.PointToPoint && !b.passive {
		if b.borrows = !b.address.IsValid(); b.borrows {
			b.address = in.addressToBorrow()
		}
		b.unnumbered = b.address.IsSingleIP()
	}
	if !b.address.IsValid() {
		return binding{downReason: "the interface has no IPv4 address", borrows: b.borrows}
	}
	return b
}

func (i *iface) networkType() config.NetworkType {
	switch {
	case i.config.Type != config.Automatic:
		return i.config.Type
	case i.link.PointToPoint:
		return config.PointToPoint
	}
	return config.Broadcast
}

// addressToBorrow picks the source address of interfaces that have none: the router ID
// if it is an address, or else the lowest address of a loopback, or else of any link.
func (in *Instance) addressToBorrow() netip.Prefix {
	if in.lent != nil {
		return *in.lent
	}
	var best netip.Addr
	bestRank := 0
	for _, link := range in.links {
		for _, p := range link.Addresses {
			addr, rank := p.Addr(), 1
			switch {
			case !link.Up || !in.routable(addr):
				continue
			case packet.Uint32(addr) == uint32(in.config.RouterID):
				rank = 3
			case link.Loopback:
				rank = 2
			}
			if rank > bestRank || rank == bestRank && addr.Less(best) {
				best, bestRank = addr, rank
			}
		}
	}
	in.lent = new(hostPrefix(best))
	return *in.lent
}

// routable reports whether an address is of the instance's family and may be advertised.
func (in *Instance) routable(addr netip.Addr) bool {
	return addr.Is4() == in.config.Format.IPv4() && !addr.IsLoopback() && !isLinkLocal6(addr)
}

func isLinkLocal6(addr netip.Addr) bool { return addr.Is6() && addr.IsLinkLocalUnicast() }

func firstAddress(addresses []netip.Prefix, wanted func(netip.Addr) bool) netip.Prefix {
	for _, p := range addresses {
		if wanted(p.Addr()) {
			return p
		}
	}
	return netip.Prefix{}
}

func hostPrefix(addr netip.Addr) netip.Prefix { return netip.PrefixFrom(addr, addr.BitLen()) }
