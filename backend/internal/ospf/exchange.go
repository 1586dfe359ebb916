package ospf

import (
	"maps"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
)

// exchange is a neighbor's part in the database exchange (RFC 2328 10.6, 10.8).
type exchange struct {
	master     bool // this router is
	ddSequence uint32
	options    packet.Options // the neighbor's
	lastHeader ddHeader       // of the last packet accepted
	lastSent   *packet.DatabaseDescription
	sentAt     time.Duration
	ddTimer    timer
	// opening is the latest sequence number that made this router slave. If it or one
	// just before it does so again, the master cannot tell the answers of the exchanges
	// apart, and may miss an LSA. That exchange is doubtful, and is followed by another.
	opening  uint32
	doubtful bool

	// The summary list is a position in the live databases. What is installed behind
	// it meanwhile reaches the neighbor by flooding.
	summaryScope packet.Scope
	summaryAfter packet.Key
}

type ddHeader struct {
	flags    packet.DDFlags
	options  packet.Options
	sequence uint32
}

const (
	ddNegotiation = packet.DDInit | packet.DDMore | packet.DDMaster
	slavePatience = 8 // retransmission intervals
	// staleOpenings is how far back a sequence number counts as a delayed one.
	staleOpenings = 16
	// ageSlack is the seconds that flooding may add to the age of a copy.
	ageSlack = 30
)

// startExchange enters ExStart, which is also the answer to SeqNumberMismatch and BadLSReq.
func (n *neighbor) startExchange() {
	n.setState(ExStart)
	n.master, n.doubtful = true, false
	n.ddSequence++
	n.summaryScope, n.summaryAfter = packet.ScopeLink, packet.Key{}
	n.lastSent = n.description(ddNegotiation)
	n.sendDescription()
}

func (n *neighbor) restartExchange(why string) {
	i := n.iface
	i.in.warn(&i.counters.exchangeLimit, "database exchange starts over",
		"interface", i.ref.String(), "neighbor", n.id.String(), "reason", why)
	n.startExchange()
}

func (n *neighbor) description(flags packet.DDFlags) *packet.DatabaseDescription {
	i := n.iface
	dd := &packet.DatabaseDescription{Options: i.in.options(i.area), Flags: flags, Sequence: n.ddSequence}
	if i.in.v2() {
		dd.Options = dd.Options&^packet.OptionN | packet.OptionO
	}
	if !i.ref.Virtual() {
		dd.MTU = uint16(i.mtu())
	}
	return dd
}

func (n *neighbor) sendDescription() {
	i := n.iface
	n.sentAt = i.in.now
	i.send(n.lastSent, n.destination())
	switch {
	case n.master:
		i.in.timers.set(&n.ddTimer, i.in.now+i.config.RetransmitInterval)
	case n.state == Exchange:
		i.in.timers.set(&n.ddTimer, i.in.now+max(i.config.DeadInterval, slavePatience*i.config.RetransmitInterval))
	}
}

// descriptionOverdue retransmits as master. RFC 2328 gives the slave no timer, but one
// that took a delayed packet for the start of an exchange would then wait for ever.
func (n *neighbor) descriptionOverdue() {
	if n.master {
		n.sendDescription()
	} else {
		n.restartExchange("the master has fallen silent")
	}
}

// describeNext sends the next part of the summary list.
func (n *neighbor) describeNext() {
	i := n.iface
	dd := n.description(0)
	if n.master {
		dd.Flags = packet.DDMaster
	}
	room := i.room(packet.TypeDatabaseDescription) / packet.LSAHeaderLen
fill:
	for ; n.summaryScope <= packet.ScopeAS; n.summaryScope, n.summaryAfter = n.summaryScope+1, (packet.Key{}) {
		if !i.carries(packet.Key{Scope: n.summaryScope}) {
			continue
		}
		for e := range i.domainOf(n.summaryScope).db.From(n.summaryAfter) {
			key := e.LSA.Key
			if key == n.summaryAfter || !e.Live() || !i.carries(key) || !n.accepts(key) {
				continue
			}
			if len(dd.Headers) == room {
				dd.Flags |= packet.DDMore
				break fill
			}
			dd.Headers, n.summaryAfter = append(dd.Headers, e.Header(i.in.now)), key
		}
	}
	n.lastSent = dd
	n.sendDescription()
}

// receiveDescription is RFC 2328 10.6, after the MTU check.
func (n *neighbor) receiveDescription(dd *packet.DatabaseDescription) {
	header := ddHeader{dd.Flags & ddNegotiation, dd.Options, dd.Sequence}
	n.twoWayReceived()
	switch {
	case n.state < ExStart:
		return
	case n.state == ExStart:
		if !n.negotiate(dd) {
			return
		}
	case header == n.lastHeader:
		if !n.master {
			n.sendDescription()
		}
		return
	case !n.nextInSequence(header):
		n.restartExchange("a Database Description packet is out of sequence")
		// A neighbor that starts over need not repeat itself to be answered.
		if header.flags != ddNegotiation || !n.negotiate(dd) {
			return
		}
	}
	n.lastHeader = header
	if !n.noteSummaries(dd.Headers) {
		n.restartExchange("the neighbor describes an LSA that does not belong in the area")
		return
	}
	n.answerDescription(dd)
}

func (n *neighbor) nextInSequence(h ddHeader) bool {
	// Link-local signalling may come and go from packet to packet (RFC 5613 2.1).
	signalling := packet.OptionLLSv3
	if n.iface.in.v2() {
		signalling = packet.OptionLLSv2
	}
	return n.state == Exchange && h.flags&packet.DDInit == 0 && (h.flags&packet.DDMaster == 0) == n.master &&
		(h.options^n.options)&^signalling == 0 && h.sequence == n.ddSequence+uint32(count(!n.master))
}

// negotiate reports whether the packet settles who is master, and then enters Exchange.
func (n *neighbor) negotiate(dd *packet.DatabaseDescription) bool {
	i, in := n.iface, n.iface.in
	opening := dd.Flags&ddNegotiation == ddNegotiation && len(dd.Headers) == 0
	switch {
	case opening && n.id > in.config.RouterID:
		if n.master, n.doubtful = false, n.opening-dd.Sequence < staleOpenings; !n.doubtful {
			n.opening = dd.Sequence
		}
	case dd.Flags&(packet.DDInit|packet.DDMaster) == 0 && dd.Sequence == n.ddSequence && n.id < in.config.RouterID:
	default:
		// The slave has only now reached ExStart, and so has ignored our opening.
		if opening {
			in.timers.setBy(&n.ddTimer, max(in.now, n.sentAt+helloGap))
		}
		return false
	}
	n.options = dd.Options
	n.setState(Exchange)
	// RFC 2328 10.3: LSAs at MaxAge go on the retransmission list instead.
	for scope := packet.ScopeLink; scope <= packet.ScopeAS; scope++ {
		for _, key := range slices.SortedFunc(maps.Keys(i.domainOf(scope).dying), packet.Key.Compare) {
			if i.carries(key) && n.accepts(key) {
				n.expectAck(key, in.now, false)
			}
		}
	}
	return true
}

// noteSummaries requests what the neighbor has and we lack. It reports whether every
// header is acceptable.
func (n *neighbor) noteSummaries(headers []packet.Header) bool {
	i := n.iface
	for _, h := range headers {
		if !i.carries(h.Key) {
			if h.Kind == packet.KindExternal && !i.ref.Virtual() || h.Scope == packet.ScopeInvalid && i.in.v2() {
				return false
			}
			continue
		}
		switch e, exists := i.domainOf(h.Scope).db.Get(h.Key); {
		case !exists || packet.CompareInstances(h, e.Header(i.in.now)) > 0:
			n.want(h)
		case !e.Live() && h.Age < packet.MaxAge:
			// Our summary leaves out what is flushed, so the neighbor would not ask for it.
			n.expectAck(h.Key, i.in.now, true)
		case h.AdvRouter == i.in.config.RouterID && h.Sequence == e.LSA.Sequence && h.Age > e.Header(i.in.now).Age+ageSlack:
			// The neighbor's copy is from before a restart, and may differ though its header
			// does not: the checksum cannot tell a byte of 0x00 from one of 0xff.
			i.in.refresh(i.domainOf(h.Scope), e)
		}
	}
	return true
}

func (n *neighbor) answerDescription(dd *packet.DatabaseDescription) {
	done := func() bool { return (dd.Flags|n.lastSent.Flags)&packet.DDMore == 0 }
	finished := false
	if n.master {
		n.ddSequence++
		if finished = done(); !finished {
			n.describeNext()
		}
	} else {
		n.ddSequence = dd.Sequence
		n.describeNext()
		finished = done()
	}
	if !finished {
		return
	}
	n.iface.in.timers.stop(&n.ddTimer)
	switch { // ExchangeDone
	case n.doubtful:
		n.opening-- // once is enough, even if the master always opens with the same number
		n.startExchange()
	case len(n.wanted) == 0:
		n.setState(Full)
	default:
		n.setState(Loading)
	}
}
