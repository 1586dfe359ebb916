package ospf

import (
	"time"

	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

const (
	minLSArrival = time.Second
	// ackDelay is well below the shortest retransmission interval.
	ackDelay = 200 * time.Millisecond
)

// A reply is what one update packet makes us send straight back.
type reply struct {
	acks  []packet.Header
	newer []lsdb.Entry
}

// receiveUpdate is RFC 2328 section 13.
func (n *neighbor) receiveUpdate(u *packet.LinkStateUpdate) {
	i := n.iface
	for _, err := range u.Rejected {
		i.dropLSA(n, err)
		if err.Reason != packet.BadLSAChecksum {
			n.satisfy(err.LSA) // asking again would keep the neighbor in Loading for ever
		}
	}
	for _, err := range u.Warnings {
		i.in.warn(&i.counters.lsaLimit, "part of an LSA is ignored", "interface", i.ref.String(), "error", err)
	}
	var r reply
	for _, received := range u.LSAs {
		if i.carries(received.LSA.Key) && !n.receiveLSA(received.LSA, &r) {
			n.restartExchange("the neighbor sends an older LSA than it described")
			break
		}
	}
	i.sendAcks(r.acks, n.destination())
	n.sendUpdates(r.newer)
}

// receiveLSA is steps (4) to (8), with (6) and (7) in the order of erratum 3974. It
// returns false for BadLSReq.
func (n *neighbor) receiveLSA(lsa *packet.LSA, r *reply) bool {
	i, in, key := n.iface, n.iface.in, lsa.Key
	d := i.domainOf(key.Scope)
	old, exists := d.db.Get(key)
	_, requested := n.wanted[key]
	order := 1
	if exists {
		order = packet.CompareInstances(lsa.Header, old.Header(in.now))
	}
	switch {
	case !exists && lsa.Age == packet.MaxAge && (in.exchanging == 0 || len(d.dying) >= in.lsaLimit()): // (4)
		// It goes no further, but is held like any flushed LSA: it may have overtaken
		// the live instance.
		if len(d.dying) < in.lsaLimit() {
			in.store(d, lsdb.NewEntry(lsa, packet.MaxAge, in.now, lsdb.Requested))
			in.reportChange(d, key, false)
		}
		r.acks = append(r.acks, lsa.Header)
		n.satisfy(key)
	case order > 0 && !old.Live() && lsa.Age < packet.MaxAge && key.AdvRouter != in.config.RouterID && in.full():
		in.refuse(n)
		r.acks = append(r.acks, lsa.Header)
		n.satisfy(key)
	case order > 0: // (5)
		if exists && old.Origin == lsdb.Flooded && !requested && in.now < old.Installed+minLSArrival {
			break // (5a)
		}
		n.acceptLSA(d, lsa, old, requested)
	case order == 0:
		if !n.acknowledge(key) {
			r.acks = append(r.acks, lsa.Header)
		} else if i.state == InterfaceBackup && n.identity() == i.dr {
			i.delayAck(lsa.Header)
		}
		// Ages that drift apart can make a requested instance the same as ours.
		if requested && packet.CompareInstances(n.wanted[key].header, lsa.Header) <= 0 {
			n.satisfy(key)
		}
	case requested:
		return false
	case !old.Live() && old.LSA.Sequence == packet.MaxSequence: // (8): the number is wrapping
	case n.maySendBack(key):
		r.newer = append(r.newer, old)
	}
	return true
}

// acceptLSA is steps (5b) to (5f).
func (n *neighbor) acceptLSA(d *domain, lsa *packet.LSA, old lsdb.Entry, requested bool) {
	i, in := n.iface, n.iface.in
	origin := lsdb.Flooded
	if requested {
		origin = lsdb.Requested
	}
	in.journal.received++
	floodedBack := in.install(d, lsdb.NewEntry(lsa, lsa.Age, in.now, origin), n)
	if !floodedBack && (i.state != InterfaceBackup || n.identity() == i.dr) { // table 19
		i.delayAck(lsa.Header)
	}
	if in.selfOriginated(d, lsa.Key) {
		in.reclaim(d, lsa.Key, old)
	}
}

// maySendBack limits the answers to an outdated LSA to one each MinLSArrival.
func (n *neighbor) maySendBack(key packet.Key) bool {
	if now := n.iface.in.now; n.sentBack == nil || now >= n.sentBackSince+minLSArrival {
		n.sentBack, n.sentBackSince = map[packet.Key]bool{}, now
	}
	already := n.sentBack[key]
	n.sentBack[key] = true
	return !already
}

func (i *iface) delayAck(h packet.Header) {
	i.delayedAcks = append(i.delayedAcks, h)
	if len(i.delayedAcks) == 1 {
		i.in.timers.set(&i.ackTimer, i.in.now+ackDelay)
		i.ackRoom = i.room(packet.TypeLinkStateAck) / packet.LSAHeaderLen
	}
	if len(i.delayedAcks) >= i.ackRoom {
		i.sendDelayedAcks()
	}
}

func (i *iface) sendDelayedAcks() {
	i.in.timers.stop(&i.ackTimer)
	i.sendAcks(i.delayedAcks, i.floodDestinations()...)
	i.delayedAcks = i.delayedAcks[:0]
}

// receiveAck is RFC 2328 13.7.
func (n *neighbor) receiveAck(ack *packet.LinkStateAck) {
	i := n.iface
	for _, h := range ack.Headers {
		if _, waiting := n.unacknowledged[h.Key]; !waiting {
			continue
		}
		if e, _ := i.domainOf(h.Scope).db.Get(h.Key); packet.CompareInstances(h, e.Header(i.in.now)) == 0 {
			n.acknowledge(h.Key)
		}
	}
}
