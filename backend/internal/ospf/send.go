package ospf

import (
	"net/netip"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
)

const (
	// virtualMTU is what any path is assumed to carry.
	virtualMTU = 1280
	minMTU     = 576
	// maxAuthOverhead is a trailer with HMAC-SHA-512.
	maxAuthOverhead = 80
	routedTTL       = 64
)

func (i *iface) mtu() int {
	if i.ref.Virtual() {
		return virtualMTU
	}
	return min(max(i.link.MTU, minMTU), 0xffff)
}

// room returns how many bytes of headers, requests or LSAs a packet has room for.
func (i *iface) room(t packet.Type) int {
	format := i.in.config.Format
	room := i.mtu() - format.IPHeaderLen() - format.EmptyLen(t)
	if i.config.Authentication.Type.Cryptographic() {
		room -= maxAuthOverhead
	}
	return room
}

func (i *iface) ttl() uint8 {
	switch {
	case i.config.TTLHops != 0:
		return 255
	case i.ref.Virtual():
		return routedTTL
	}
	return 1
}

// send is RFC 2328 8.1.
func (i *iface) send(message packet.Message, to ...netip.Addr) {
	in, source := i.in, i.source()
	p := packet.Packet{RouterID: in.config.RouterID, AreaID: i.area.id, InstanceID: i.instanceID, Body: message}
	for _, destination := range to {
		auth, err := i.signing()
		var data []byte
		if err == nil {
			data, err = packet.Encode(in.config.Format, &p, source, destination, auth)
		}
		if err != nil {
			in.warn(&i.counters.sendLimit, "cannot send", "interface", i.ref.String(), "error", err)
			return
		}
		i.counters.sent[message.Type()]++
		in.out.Packets = append(in.out.Packets, network.Packet{
			Link: i.index, Source: source, Destination: destination, TTL: i.ttl(), Data: data,
		})
	}
}

// sendUpdates sends entries in at most limit packets, or in any number if limit is
// negative, and returns those that are left.
func (i *iface) sendUpdates(entries []lsdb.Entry, limit int, to []netip.Addr) []lsdb.Entry {
	delay := max(int(i.config.TransmitDelay/time.Second), 1)
	var update packet.LinkStateUpdate
	for ; len(entries) > 0 && limit != 0; limit-- {
		update.LSAs = update.LSAs[:0]
		for room := i.room(packet.TypeLinkStateUpdate); len(entries) > 0; entries = entries[1:] {
			e := entries[0]
			// An LSA that is too large for any packet goes alone, and IP fragments it.
			if room -= int(e.LSA.Length); room < 0 && len(update.LSAs) > 0 {
				break
			}
			age := min(int(e.Age(i.in.now))+delay, packet.MaxAge)
			update.LSAs = append(update.LSAs, packet.AgedLSA{LSA: e.LSA, Age: uint16(age)})
		}
		i.send(&update, to...)
	}
	if len(entries) == 0 {
		return nil
	}
	return entries
}

func (n *neighbor) sendUpdates(entries []lsdb.Entry) {
	if len(entries) > 0 {
		n.iface.sendUpdates(entries, -1, []netip.Addr{n.destination()})
	}
}

func (i *iface) sendAcks(headers []packet.Header, to ...netip.Addr) {
	for part := range slices.Chunk(headers, i.room(packet.TypeLinkStateAck)/packet.LSAHeaderLen) {
		i.send(&packet.LinkStateAck{Headers: part}, to...)
	}
}
