package ospf

import (
	"cmp"
	"context"
	"log/slog"
	"net/netip"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// neighbor is RFC 2328 section 10. It exists from its first Hello until it is Down.
type neighbor struct {
	iface   *iface
	id      packet.RouterID
	address netip.Addr
	state   NeighborState

	// From its Hellos.
	interfaceID uint32
	priority    uint8
	dr, bdr     uint32
	unicast     bool // they are sent to our address
	lastHeard   time.Duration
	deadTimer   timer

	exchange
	requests
	retransmissions
	replay     replayGuard
	helping    bool // through a graceful restart
	graceTimer timer
	adjSIDs    []packet.AdjSID

	since  time.Time
	events uint32
}

func (i *iface) findNeighbor(id packet.RouterID) (int, bool) {
	return slices.BinarySearchFunc(i.neighbors, id, func(n *neighbor, id packet.RouterID) int { return cmp.Compare(n.id, id) })
}

// neighborFor returns the sender of a Hello, which it adds if need be, or nil if there
// are too many.
func (i *iface) neighborFor(id packet.RouterID, source netip.Addr) *neighbor {
	byAddress := i.in.v2() && i.kind != config.PointToPoint
	if n := i.neighborByID(id); n != nil {
		if n.address == source || !byAddress {
			if n.address != source {
				n.address = source
				i.in.touch(i)
			}
			return n
		}
		n.kill()
	}
	// A router that comes back under another ID replaces its old self.
	if at := slices.IndexFunc(i.neighbors, func(n *neighbor) bool { return n.address == source }); at >= 0 {
		i.neighbors[at].kill()
	}
	if len(i.neighbors) >= maxNeighbors {
		return nil
	}
	n := &neighbor{iface: i, id: id, address: source, state: Down, since: i.in.wall}
	n.ddSequence = uint32(i.in.wall.UnixMilli())
	n.deadTimer.fire = n.expire
	n.ddTimer.fire = n.descriptionOverdue
	n.requestTimer.fire = n.sendRequest
	n.retransmitTimer.fire = n.retransmit
	n.graceTimer.fire = func() { n.stopHelping(RestartTimedOut) }
	at, _ := i.findNeighbor(id)
	i.neighbors = slices.Insert(i.neighbors, at, n)
	return n
}

// setState makes a transition of RFC 2328 10.3, and keeps what depends on the state.
func (n *neighbor) setState(state NeighborState) {
	i, in, old := n.iface, n.iface.in, n.state
	if state == old {
		return
	}
	n.state = state
	n.events++
	in.exchanging += count(state == Exchange || state == Loading) - count(old == Exchange || old == Loading)
	if (state >= Exchange) != (old >= Exchange) {
		i.adjacent += count(state >= Exchange) - count(old >= Exchange)
		if i.area.flooding = without(i.area.flooding, i); i.adjacent > 0 {
			i.area.flooding = append(i.area.flooding, i)
		}
	}
	if state < Exchange {
		n.clearLists()
	}
	if (state >= TwoWay) != (old >= TwoWay) {
		i.neighborChange()
	}
	if state == Full {
		in.checkRestartSoon()
	}
	in.touch(i)
	in.notify(NeighborEvent{i.ref, n.id, n.address, state})
	level := slog.LevelDebug
	if state == Full || old == Full {
		level = slog.LevelInfo
	}
	in.log.Log(context.Background(), level, "neighbor state", "interface", i.ref.String(), "neighbor", n.id.String(), "state", state.String())
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (n *neighbor) clearLists() {
	i := n.iface
	i.in.timers.stop(&n.ddTimer, &n.requestTimer, &n.retransmitTimer)
	for key := range n.unacknowledged {
		i.in.mayReap(i.domainOf(key.Scope), key)
	}
	n.unacknowledged, n.due = nil, agenda[packet.Key]{}
	n.wanted, n.requestOrder, n.outstanding = nil, nil, 0
}

// twoWayReceived is the event of that name.
func (n *neighbor) twoWayReceived() {
	if n.state == Init {
		n.setState(TwoWay)
		n.adjacencyOK()
	}
}

// adjacencyOK is the event AdjOK?, with the decision of RFC 2328 10.4.
func (n *neighbor) adjacencyOK() {
	wanted := !n.iface.elects() || n.iface.designated() || n.designated()
	switch {
	case wanted && n.state == TwoWay:
		n.startExchange()
	case !wanted && n.state > TwoWay:
		n.setState(TwoWay)
	}
}

func (n *neighbor) armDeadTimer() {
	n.iface.in.timers.set(&n.deadTimer, n.lastHeard+n.iface.config.DeadInterval)
}

// expire is the event InactivityTimer. A restarting neighbor may be silent for its whole
// grace period.
func (n *neighbor) expire() {
	if n.helping {
		n.setState(Down)
	} else {
		n.kill()
	}
}

// kill is the event KillNbr.
func (n *neighbor) kill() {
	n.setState(Down)
	n.iface.in.timers.stop(&n.deadTimer)
	n.iface.neighbors = without(n.iface.neighbors, n)
	n.stopHelping(RestartTopologyChanged)
}

func (n *neighbor) identity() uint32 {
	if n.iface.in.v2() {
		return packet.Uint32(n.address)
	}
	return uint32(n.id)
}

// designated reports whether the neighbor is the network's DR or backup.
func (n *neighbor) designated() bool {
	return n.identity() == n.iface.dr || n.identity() == n.iface.bdr
}

// advertised reports whether LSAs list the neighbor as fully adjacent.
func (n *neighbor) advertised() bool { return n.state == Full || n.helping }

// static returns the configuration of a neighbor, which is zero if it has none.
func (i *iface) static(n *neighbor) config.StaticNeighbor {
	for _, s := range i.config.Neighbors {
		if s.Identifier == n.address || s.Identifier == packet.Addr(uint32(n.id)) {
			return s
		}
	}
	return config.StaticNeighbor{}
}

// cost returns the cost of the link to the neighbor (RFC 6845 4.2).
func (n *neighbor) cost() uint16 {
	if n.iface.meshed() {
		return cmp.Or(n.iface.static(n).Cost, n.iface.cost())
	}
	return n.iface.cost()
}

// accepts reports whether the neighbor is to be told of an LSA (RFC 5250 3.1).
func (n *neighbor) accepts(key packet.Key) bool {
	return n.options&packet.OptionO != 0 || !n.iface.in.config.Format.Opaque(key.Type)
}

// destination returns where packets for this neighbor alone go (RFC 2328 8.1).
func (n *neighbor) destination() netip.Addr {
	switch i := n.iface; {
	case i.ref.Virtual():
		return i.path.remote
	case i.kind == config.PointToPoint && len(i.neighbors) == 1:
		return i.in.config.Format.AllSPFRouters()
	}
	return n.address
}
