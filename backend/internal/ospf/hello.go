package ospf

import (
	"net/netip"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

const (
	// helloGap is the least time between Hellos. One is sent out of turn when it has
	// news, so that an adjacency need not wait for the hello interval.
	helloGap = 100 * time.Millisecond
	// maxNeighbors bounds what Hellos alone can make an interface hold.
	maxNeighbors = 1000
)

func (i *iface) helloSoon() {
	if i.speaks() {
		i.in.timers.setBy(&i.helloTimer, max(i.in.now, i.lastHello+helloGap))
	}
}

// hello returns a Hello that names no other router.
func (i *iface) hello() *packet.Hello {
	h := &packet.Hello{
		InterfaceID:   i.id,
		Options:       i.in.options(i.area),
		Priority:      i.config.Priority,
		HelloInterval: uint16(i.config.HelloInterval / time.Second),
		DeadInterval:  uint32(i.config.DeadInterval / time.Second),
	}
	if i.in.v2() && !i.unnumbered && !i.ref.Virtual() {
		h.NetworkMask = packet.Mask(i.address.Bits())
	}
	return h
}

func (i *iface) fullHello() *packet.Hello {
	h := i.hello()
	h.DR, h.BDR = i.dr, i.bdr
	for _, n := range i.neighbors {
		if n.state >= Init || n.helping {
			h.Neighbors = append(h.Neighbors, n.id)
		}
	}
	return h
}

// sendHellos is RFC 2328 9.5.
func (i *iface) sendHellos() {
	i.lastHello = i.in.now
	i.in.timers.set(&i.helloTimer, i.in.now+i.config.HelloInterval)
	i.send(i.fullHello(), i.helloDestinations()...)
}

// sayGoodbye makes the neighbors drop the adjacency now rather than a dead interval later.
func (i *iface) sayGoodbye() {
	if len(i.neighbors) > 0 {
		i.send(i.hello(), i.helloDestinations()...)
	}
}

func (i *iface) helloDestinations() (to []netip.Addr) {
	switch {
	case i.ref.Virtual():
		return []netip.Addr{i.path.remote}
	case i.kind != config.NonBroadcast:
		to = append(to, i.in.config.Format.AllSPFRouters())
	}
	if i.kind != config.NonBroadcast && i.kind != config.PointToMultipoint {
		return to
	}
	for _, n := range i.neighbors {
		if i.kind == config.NonBroadcast && i.greets(n.priority, n.designated()) ||
			i.kind == config.PointToMultipoint && (n.unicast || i.static(n).Identifier == n.address) {
			to = append(to, n.address)
		}
	}
	for _, s := range i.config.Neighbors {
		heard := slices.ContainsFunc(i.neighbors, func(n *neighbor) bool { return n.address == s.Identifier })
		if !heard && i.onLink(s.Identifier) && i.greets(s.Priority, false) && i.pollDue(s) {
			to = append(to, s.Identifier)
		}
	}
	return to
}

// greets reports whether a router of the network gets periodic Hellos (RFC 2328 9.5.1).
func (i *iface) greets(priority uint8, designated bool) bool {
	return i.kind != config.NonBroadcast || designated || i.designated() || i.config.Priority > 0 && priority > 0
}

// pollDue paces the Hellos to a configured neighbor that is silent. For a dead interval
// it is in state Attempt, and gets each; then it is Down, and gets one a poll interval.
func (i *iface) pollDue(s config.StaticNeighbor) bool {
	now := i.in.now
	next, known := i.polled[s]
	if !known {
		if i.polled == nil {
			i.polled = map[config.StaticNeighbor]time.Duration{}
		}
		next = now + i.config.DeadInterval + s.PollInterval
		i.polled[s] = next
	}
	if now >= next {
		i.polled[s] = now + s.PollInterval
		return true
	}
	return now < next-s.PollInterval
}

// onLink reports whether an address can be a neighbor's (RFC 2328 8.2).
func (i *iface) onLink(addr netip.Addr) bool {
	switch {
	case i.ref.Virtual():
		return true
	case !i.in.v2():
		return isLinkLocal6(addr)
	}
	return i.kind == config.PointToPoint || i.address.Contains(addr) ||
		i.kind == config.PointToMultipoint && i.address.IsSingleIP() && addr.Is4()
}

// helloFault compares a Hello with the interface's settings.
func (i *iface) helloFault(h *packet.Hello) Fault {
	ours := i.hello()
	switch {
	case i.kind != config.PointToPoint && h.NetworkMask != ours.NetworkMask:
		return NetMaskMismatch
	case h.HelloInterval != ours.HelloInterval:
		return HelloIntervalMismatch
	case h.DeadInterval != ours.DeadInterval:
		return DeadIntervalMismatch
	case (h.Options^ours.Options)&(packet.OptionE|packet.OptionN) != 0,
		i.in.config.Format == packet.V3IPv4 && h.Options&packet.OptionAF == 0: // RFC 5838 2.4
		return OptionMismatch
	}
	return ""
}

// receiveHello is RFC 2328 10.5, after the checks.
func (n *neighbor) receiveHello(h *packet.Hello) {
	i := n.iface
	n.lastHeard = i.in.now
	n.armDeadTimer()
	if n.state == Down {
		n.setState(Init)
		i.helloSoon()
	}
	if h.InterfaceID != n.interfaceID || h.Priority != n.priority || h.DR != n.dr || h.BDR != n.bdr {
		n.interfaceID = h.InterfaceID
		i.in.touch(i)
	}
	identity, before := n.identity(), candidate{priority: n.priority, dr: n.dr, bdr: n.bdr}
	if !n.helping { // RFC 3623 3: a restarting router keeps its role.
		n.priority, n.dr, n.bdr = h.Priority, h.DR, h.BDR
	}
	if i.kind == config.NonBroadcast && i.config.Priority == 0 && n.priority > 0 && !n.designated() {
		i.send(i.fullHello(), n.address) // RFC 2328 9.5.1
	}
	if !slices.Contains(h.Neighbors, i.in.config.RouterID) {
		if n.state >= TwoWay {
			n.setState(Init)
			i.helloSoon()
		}
		return
	}
	n.twoWayReceived()

	declaresDR, declaresBackup := n.dr == identity, n.bdr == identity
	switch self := i.identity(); {
	case i.state != InterfaceWaiting:
		if n.priority != before.priority || declaresDR != (before.dr == identity) || declaresBackup != (before.bdr == identity) {
			i.neighborChange()
		}
	case i.in.Restarting() && (h.DR == self || h.BDR == self && declaresDR): // RFC 3623 2 (3)
		i.dr, i.bdr = h.DR, h.BDR
		i.elect()
	case declaresBackup || declaresDR && n.bdr == 0: // BackupSeen
		i.elect()
	}
}
