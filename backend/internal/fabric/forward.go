package fabric

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"

	"github.com/yospf/yospf/backend/internal/network"
)

// Send implements network.Network. As on a real link, a packet that nobody
// takes is lost without an error.
func (n *Node) Send(packet network.Packet) error {
	n.fabric.mu.RLock()
	defer n.fabric.mu.RUnlock()
	if packet.Link == 0 {
		return n.route(packet)
	}
	out := n.byIndex[packet.Link]
	if out == nil || !out.state.Up {
		return fmt.Errorf("link %d is down", packet.Link)
	}
	out.transmit(packet, packet.Destination)
	return nil
}

// transmit puts a packet on the segment, for a group or for the owner of nextHop.
func (p *port) transmit(packet network.Packet, nextHop netip.Addr) {
	p.outPackets.Add(1)
	p.outOctets.Add(uint64(len(packet.Data)))
	if p.segment == nil {
		return
	}
	for _, peer := range p.segment.ports {
		if peer != p && peer.state.Up && (nextHop.IsMulticast() || peer.owns(nextHop)) {
			peer.receive(packet)
		}
	}
}

func (p *port) receive(packet network.Packet) {
	p.inPackets.Add(1)
	p.inOctets.Add(uint64(len(packet.Data)))
	group := network.GroupOf(packet.Destination)
	if group != network.Unicast {
		p.inMulticast.Add(1)
	} else if !p.node.owns(packet.Destination) {
		if packet.TTL--; packet.TTL == 0 || p.node.route(packet) != nil {
			p.inDiscards.Add(1)
		}
		return
	}
	if p.groups[network.FamilyOf(packet.Destination)]&group == 0 {
		return
	}
	packet.Link, packet.Data = p.index, bytes.Clone(packet.Data)
	select {
	case p.node.packets <- new(packet):
	default:
		p.inDiscards.Add(1)
	}
}

func (n *Node) owns(a netip.Addr) bool {
	for _, p := range n.byIndex {
		if p.owns(a) {
			return true
		}
	}
	return false
}

// route sends a packet by the longest matching prefix, connected or installed.
func (n *Node) route(packet network.Packet) error {
	to := packet.Destination
	for bits := to.BitLen(); bits >= 0; bits-- {
		prefix, _ := to.Prefix(bits)
		if out := n.connectedTo(prefix); out != nil {
			out.transmit(packet, to)
			return nil
		}
		r, found := n.routes[prefix]
		if !found {
			r, found = n.stale[prefix]
		}
		if !found {
			continue
		}
		out := n.byIndex[r.link]
		if out == nil || !out.state.Up {
			break
		}
		out.transmit(packet, cmp.Or(r.gateway, to))
		return nil
	}
	return fmt.Errorf("no route to %s", to)
}

func (n *Node) connectedTo(prefix netip.Prefix) *port {
	for _, p := range n.byIndex {
		for _, a := range p.state.Addresses {
			if p.state.Up && a.Bits() == prefix.Bits() && a.Masked() == prefix {
				return p
			}
		}
	}
	return nil
}
