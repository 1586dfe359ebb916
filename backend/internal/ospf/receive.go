package ospf

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
)

// Receive takes a packet (RFC 2328 8.2, RFC 5340 4.2.2). It ignores one that is for
// another instance, and does not keep its Data.
func (in *Instance) Receive(raw network.Packet) {
	raw.Source, raw.Destination = raw.Source.WithZone(""), raw.Destination.WithZone("")
	i := in.byIndex[raw.Link]
	if i == nil || !i.speaks() || raw.Source.Is4() != in.v2() {
		return
	}
	summary, err := packet.Peek(raw.Data)
	if err != nil {
		i.drop(raw.Source, 0, faultOf(err), err.Error())
		return
	}
	if summary.AreaID == packet.Backbone && i.area.id != packet.Backbone && !raw.Destination.IsMulticast() {
		if virtual := in.interfaces[InterfaceRef{TransitArea: i.area.id, Peer: summary.RouterID}]; virtual != nil {
			i = virtual
		}
	}
	switch {
	case i.state == InterfaceDown,
		summary.Version == in.config.Format.Version() && summary.InstanceID != i.instanceID,
		raw.Destination == in.config.Format.AllDRouters() && !i.designated(),
		summary.RouterID == in.config.RouterID && in.ownsAddress(raw.Source):
		return
	}
	if fault, detail := i.receive(raw); fault != "" {
		i.drop(raw.Source, summary.Type, fault, detail)
	}
	i.electIfDue()
}

func (in *Instance) ownsAddress(addr netip.Addr) bool {
	for _, link := range in.links {
		if slices.ContainsFunc(link.Addresses, func(p netip.Prefix) bool { return p.Addr() == addr }) {
			return true
		}
	}
	return false
}

func faultOf(err error) Fault { return Fault(packet.ReasonOf(err).String()) }

// receive returns why the packet is dropped, if it is.
func (i *iface) receive(raw network.Packet) (fault Fault, detail string) {
	if hops := i.config.TTLHops; hops != 0 && int(raw.TTL) < 256-int(hops) {
		return TTLTooLow, fmt.Sprintf("TTL %d, expected at least %d", raw.TTL, 256-int(hops))
	}
	p, err := packet.Decode(i.in.config.Format, raw.Data, raw.Source, raw.Destination)
	switch {
	case err != nil:
		return faultOf(err), err.Error()
	case p.AreaID == packet.Backbone && i.area.id != packet.Backbone && i.mayBeVirtual(raw):
		return UnknownVirtualPeer, "no virtual link to " + p.RouterID.String() + " is configured"
	case p.AreaID != i.area.id:
		return AreaMismatch, fmt.Sprintf("area %s, expected %s", p.AreaID, i.area.id)
	case !i.onLink(raw.Source):
		return BadSource, "the source is not on the interface's network"
	}
	if err := i.verify(p); err != nil {
		return faultOf(err), err.Error()
	}
	n := i.neighborByID(p.RouterID)
	switch {
	case p.RouterID == i.in.config.RouterID:
		return DuplicateRouterID, "another router has the ID " + p.RouterID.String()
	case p.RouterID == 0:
		return Fault(packet.Malformed.String()), "the router ID is 0.0.0.0"
	case n != nil && !n.replay.admit(p):
		return Replayed, fmt.Sprintf("sequence number %d has been passed", p.Auth.Sequence)
	}
	if h, ok := p.Body.(*packet.Hello); ok {
		return i.admitHello(p, h, raw)
	}
	i.counters.received[p.Body.Type()]++
	if n == nil || i.in.v2() && i.kind != config.PointToPoint && n.address != raw.Source {
		return "", ""
	}
	return n.receive(p.Body)
}

// mayBeVirtual reports whether a packet is addressed as those of virtual links are.
func (i *iface) mayBeVirtual(raw network.Packet) bool {
	unicastNetwork := i.kind == config.NonBroadcast || i.kind == config.PointToMultipoint
	return !raw.Destination.IsMulticast() && (!unicastNetwork || !i.onLink(raw.Source))
}

func (i *iface) admitHello(p *packet.Packet, h *packet.Hello, raw network.Packet) (fault Fault, detail string) {
	if fault := i.helloFault(h); fault != "" {
		ours := i.hello()
		return fault, fmt.Sprintf("the Hello has %s; ours have %s", helloSettings(h), helloSettings(ours))
	}
	n := i.neighborFor(p.RouterID, raw.Source)
	if n == nil {
		return TooManyNeighbors, fmt.Sprintf("an interface has at most %d neighbors", maxNeighbors)
	}
	i.counters.received[packet.TypeHello]++
	if n.state == Down {
		i.reportIfUnlisted(n)
	}
	n.replay.admit(p)
	n.unicast = n.unicast || !raw.Destination.IsMulticast()
	n.receiveHello(h)
	return "", ""
}

// reportIfUnlisted accepts a new neighbor, as RFC 2328 10.5 does. But a router that can become DR
// of an NBMA network must list all others, or it will not find them after a restart (C.5).
func (i *iface) reportIfUnlisted(n *neighbor) {
	if i.kind == config.NonBroadcast && i.config.Priority > 0 && i.static(n).Identifier != n.address &&
		i.in.warn(&i.counters.unlistedLimit, "a neighbor is missing from static-neighbors", "interface", i.ref.String(), "source", n.address.String()) {
		i.in.notify(ConfigErrorEvent{i.ref, n.address, packet.TypeHello, UnknownNBMANeighbor})
	}
}

func helloSettings(h *packet.Hello) string {
	return fmt.Sprintf("hello-interval %d, dead-interval %d, mask %s, options %#x",
		h.HelloInterval, h.DeadInterval, packet.Addr(h.NetworkMask), uint32(h.Options))
}

func (n *neighbor) receive(message packet.Message) (fault Fault, detail string) {
	i := n.iface
	if dd, ok := message.(*packet.DatabaseDescription); ok {
		if int(dd.MTU) > i.mtu() && !i.config.MTUIgnore && !i.ref.Virtual() {
			n.events++
			return MTUMismatch, fmt.Sprintf("the neighbor's MTU is %d, and ours is %d", dd.MTU, i.mtu())
		}
		n.receiveDescription(dd)
	}
	if n.state < Exchange {
		return "", ""
	}
	switch m := message.(type) {
	case *packet.LinkStateRequest:
		n.receiveRequest(m)
	case *packet.LinkStateUpdate:
		n.receiveUpdate(m)
	case *packet.LinkStateAck:
		n.receiveAck(m)
	}
	return "", ""
}
