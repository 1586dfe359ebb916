package ospf

import (
	"net/netip"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

// Updates leave in bursts, so that a large change does not overrun a neighbor's socket
// (RFC 4222 2).
const (
	burstPackets = 16
	burstGap     = 10 * time.Millisecond
)

// retransmissions is the link state retransmission list. It holds keys only, since the
// instance on it is always the one in the database.
type retransmissions struct {
	unacknowledged  map[packet.Key]pendingAck
	due             agenda[packet.Key]
	retransmitTimer timer

	sentBack      map[packet.Key]bool // RFC 2328 13 (8)
	sentBackSince time.Duration
}

type pendingAck struct {
	due     time.Duration
	changed bool // more than a refresh (RFC 3623 3.1)
}

// flood is RFC 2328 13.3 for an entry that has just replaced old.
func (in *Instance) flood(d *domain, e, old lsdb.Entry, changed bool, from *neighbor) (floodedBack bool) {
	key := e.LSA.Key
	for i := range in.floodingInterfaces(d, key) {
		listed := false
		for _, n := range i.neighbors {
			if n.state < Exchange { // (1a)
				continue
			}
			stillChanged := changed || n.unacknowledged[key].changed
			n.unlist(key) // 13 (5c)
			if !n.lacks(e) || n == from || !n.accepts(key) {
				continue
			}
			// A neighbor that got the last instance a moment ago will ignore this one
			// (13 (5a)), so it is repeated as soon as it can be accepted.
			wait := i.config.RetransmitInterval
			if old.LSA != nil && (in.now < old.Installed+minLSArrival+helloGap || in.now < n.freshUntil) {
				wait = min(wait, minLSArrival+helloGap)
			}
			n.expectAck(key, in.now+wait, stillChanged) // (1d)
			listed = true
		}
		arrivedHere := from != nil && from.iface == i
		if !listed || arrivedHere && (from.designated() || i.state == InterfaceBackup) { // (2) to (4)
			continue
		}
		floodedBack = floodedBack || arrivedHere
		if i.floodQueue = append(i.floodQueue, e); !i.floodTimer.running() {
			in.timers.set(&i.floodTimer, in.now)
		}
	}
	return floodedBack
}

// lacks is step (1b): it reports whether the neighbor may be without the instance.
func (n *neighbor) lacks(e lsdb.Entry) bool {
	r, requested := n.wanted[e.LSA.Key]
	if !requested {
		return true
	}
	order := packet.CompareInstances(e.Header(n.iface.in.now), r.header)
	if order >= 0 {
		n.satisfy(e.LSA.Key)
	}
	return order > 0
}

// floodDestinations is step (5), and also serves delayed acknowledgments.
func (i *iface) floodDestinations() (to []netip.Addr) {
	format := i.in.config.Format
	switch {
	case i.ref.Virtual():
		return []netip.Addr{i.path.remote}
	case i.kind == config.NonBroadcast || i.kind == config.PointToMultipoint:
		for _, n := range i.neighbors {
			if n.state >= Exchange {
				to = append(to, n.address)
			}
		}
		return to
	case i.kind == config.PointToPoint || i.designated():
		return []netip.Addr{format.AllSPFRouters()}
	}
	return []netip.Addr{format.AllDRouters()}
}

func (i *iface) sendFloodBurst() {
	if i.floodQueue = i.sendUpdates(i.floodQueue, burstPackets, i.floodDestinations()); len(i.floodQueue) > 0 {
		i.in.timers.set(&i.floodTimer, i.in.now+burstGap)
	}
}

func (n *neighbor) expectAck(key packet.Key, due time.Duration, changed bool) {
	if n.unacknowledged == nil {
		n.unacknowledged = map[packet.Key]pendingAck{}
	}
	n.unacknowledged[key] = pendingAck{due, changed}
	n.due.add(due, key)
	n.iface.in.timers.setBy(&n.retransmitTimer, due)
}

// unlist reports whether the LSA was on the retransmission list.
func (n *neighbor) unlist(key packet.Key) bool {
	if _, listed := n.unacknowledged[key]; !listed {
		return false
	}
	if delete(n.unacknowledged, key); len(n.unacknowledged) == 0 {
		n.unacknowledged, n.due = nil, agenda[packet.Key]{}
		n.iface.in.timers.stop(&n.retransmitTimer)
	}
	return true
}

// acknowledge reports whether an acknowledgment was expected.
func (n *neighbor) acknowledge(key packet.Key) bool {
	if !n.unlist(key) {
		return false
	}
	n.iface.in.mayReap(n.iface.domainOf(key.Scope), key)
	return true
}

// retransmit is RFC 2328 13.6.
func (n *neighbor) retransmit() {
	i, in := n.iface, n.iface.in
	if len(i.floodQueue) > 0 { // some have not been sent a first time
		in.timers.set(&n.retransmitTimer, in.now+minLSArrival)
		return
	}
	var entries []lsdb.Entry
	budget := burstPackets * i.room(packet.TypeLinkStateUpdate)
	for budget > 0 {
		item, ok := n.due.take(in.now)
		if !ok {
			break
		}
		key := item.value
		if pending, listed := n.unacknowledged[key]; listed && pending.due == item.at {
			e, _ := i.domainOf(key.Scope).db.Get(key)
			entries, budget = append(entries, e), budget-int(e.LSA.Length)
			n.expectAck(key, in.now+i.config.RetransmitInterval, pending.changed)
		}
	}
	n.sendUpdates(entries)
	if budget > 0 {
		n.due.arm(&in.timers, &n.retransmitTimer)
	} else {
		in.timers.set(&n.retransmitTimer, in.now+burstGap)
	}
}
