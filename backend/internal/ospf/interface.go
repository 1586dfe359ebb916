package ospf

import (
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
)

// iface is an interface or a virtual link (RFC 2328 section 9).
type iface struct {
	domain // the link; its area field is the interface's area
	in     *Instance
	ref    InterfaceRef
	config config.Interface
	link   network.Link // zero for a virtual link
	path   virtualPath  // of a virtual link
	binding

	state     InterfaceState
	dr, bdr   uint32 // as in Hellos
	neighbors []*neighbor
	adjacent  int // neighbors in state Exchange or above

	helloTimer, waitTimer timer
	upSince, lastHello    time.Duration
	polled                map[config.StaticNeighbor]time.Duration
	electionDue           bool
	listening             Listen

	floodQueue           []lsdb.Entry
	delayedAcks          []packet.Header
	ackRoom              int // how many fit a packet
	floodTimer, ackTimer timer

	touched, removed bool
	description      description
	own              ownLSAs
	counters         interfaceCounters
}

func newInterface(in *Instance, a *area, ref InterfaceRef) *iface {
	i := &iface{in: in, ref: ref, state: InterfaceDown, link: in.links[ref.Name]}
	i.domain = domain{scope: packet.ScopeLink, area: a, iface: i}
	i.counters.since = in.wall
	i.helloTimer.fire = i.sendHellos
	i.waitTimer.fire = i.elect
	i.floodTimer.fire = i.sendFloodBurst
	i.ackTimer.fire = i.sendDelayedAcks
	in.interfaces[ref], a.interfaces[ref] = i, i
	if ref.Virtual() {
		in.virtuals = append(in.virtuals, i)
		in.touchArea(in.areaByID(ref.TransitArea))
	}
	return i
}

// configure applies new settings, and keeps the adjacencies that they do not concern.
func (i *iface) configure(c config.Interface) {
	c.HelloInterval = max(c.HelloInterval, time.Second)
	c.RetransmitInterval = max(c.RetransmitInterval, time.Second)
	if c.DeadInterval == 0 {
		c.DeadInterval = min(4*c.HelloInterval, 0xffff*time.Second)
	}
	old := i.config
	i.config = c
	i.in.touch(i)
	if i.rebind() || !i.speaks() {
		return
	}
	if c.DeadInterval != old.DeadInterval {
		if i.waitTimer.running() {
			i.in.timers.set(&i.waitTimer, i.upSince+c.DeadInterval)
		}
		for _, n := range i.neighbors {
			n.armDeadTimer()
		}
	}
	if c.Priority != old.Priority {
		i.neighborChange()
		if c.Priority == 0 && i.state == InterfaceWaiting {
			i.elect()
		}
	}
	if c.HelloInterval != old.HelloInterval || c.Priority != old.Priority || !slices.Equal(c.Neighbors, old.Neighbors) {
		i.helloSoon()
	}
}

// rebind takes the interface down or up as its link and settings now require, and
// reports whether it did.
func (i *iface) rebind() bool {
	b := i.bind()
	if b.borrows != i.borrows {
		if i.in.borrowers = without(i.in.borrowers, i); b.borrows {
			i.in.borrowers = append(i.in.borrowers, i)
		}
	}
	if b == i.binding {
		return false
	}
	i.in.touch(i)
	i.down()
	if i.binding = b; b.downReason == "" {
		i.up()
	}
	return true
}

// up is the event InterfaceUp or LoopInd (RFC 2328 9.3).
func (i *iface) up() {
	in := i.in
	at, _ := slices.BinarySearchFunc(i.area.up, i, compareInterfaces)
	i.area.up = slices.Insert(i.area.up, at, i)
	if !i.ref.Virtual() {
		in.byIndex[i.index] = i
	}
	i.upSince, i.lastHello = in.now, in.now-helloGap
	switch {
	case i.loopback:
		i.setState(InterfaceLoopback)
	case !i.elects():
		i.setState(InterfacePointToPoint)
	case i.passive || i.config.Priority == 0:
		i.elect()
	default:
		i.setState(InterfaceWaiting)
		in.timers.set(&i.waitTimer, in.now+i.config.DeadInterval)
	}
	i.helloSoon()
}

// down is the event InterfaceDown.
func (i *iface) down() {
	if i.state == InterfaceDown {
		return
	}
	in := i.in
	if i.path.remote.IsValid() && i.path.local.IsValid() || i.link.Up && i.link.Index == i.index {
		i.sendUpdates(i.floodQueue, -1, i.floodDestinations())
		i.sayGoodbye()
	}
	i.killNeighbors()
	in.timers.stop(&i.helloTimer, &i.waitTimer, &i.floodTimer, &i.ackTimer)
	i.dr, i.bdr, i.electionDue = 0, 0, false
	i.floodQueue, i.delayedAcks, i.polled = nil, nil, nil
	in.empty(&i.domain)
	at, _ := slices.BinarySearchFunc(i.area.up, i, compareInterfaces)
	i.area.up = slices.Delete(i.area.up, at, at+1)
	if in.byIndex[i.index] == i {
		delete(in.byIndex, i.index)
	}
	i.setState(InterfaceDown)
}

func (i *iface) setState(state InterfaceState) {
	if state == i.state {
		return
	}
	i.state = state
	i.counters.events++
	i.in.notify(InterfaceEvent{i.ref, state})
	i.in.log.Debug("interface state", "interface", i.ref.String(), "state", state.String())
	i.listen()
	i.in.touch(i)
}

// listen asks for the destinations that the state calls for (RFC 2328 A.1).
func (i *iface) listen() {
	want := Listen{Link: i.index}
	if i.speaks() && !i.ref.Virtual() {
		want.Groups = network.Unicast | network.AllSPFRouters
		if i.designated() {
			want.Groups |= network.AllDRouters
		}
	}
	if want.Groups != i.listening.Groups {
		i.listening = want
		i.in.out.Listen = append(i.in.out.Listen, want)
	}
}

func (i *iface) settle() {
	i.electIfDue()
	i.touched = false
	i.in.assignAdjSIDs()
	i.in.describeInterface(i)
	i.in.routeInterfaceChanged(i)
	if i.in.journal.watchLSAs {
		i.in.out.Interfaces = append(i.in.out.Interfaces, InterfaceChange{i.area.id, i.ref})
	}
}

// speaks reports whether the interface sends and receives packets.
func (i *iface) speaks() bool { return i.state != InterfaceDown && !i.loopback && !i.passive }

// elects reports whether the network has a DR.
func (i *iface) elects() bool {
	return !i.loopback && (i.kind == config.Broadcast || i.kind == config.NonBroadcast || i.kind == config.Hybrid)
}

// meshed reports whether the network is described as links to each neighbor.
func (i *iface) meshed() bool { return i.kind == config.PointToMultipoint || i.kind == config.Hybrid }

func (i *iface) designated() bool { return i.state == InterfaceDR || i.state == InterfaceBackup }

// cost returns the interface's output cost.
func (i *iface) cost() uint16 {
	reference := uint64(i.in.config.ReferenceBandwidth) * 1_000_000
	switch {
	case i.ref.Virtual():
		return uint16(min(max(i.path.cost, 1), maxLinkMetric))
	case i.config.HasCost:
		return i.config.Cost
	case i.link.Loopback:
		return 0
	case reference != 0 && i.link.Speed != 0:
		return uint16(min(max(reference/i.link.Speed, 1), maxLinkMetric))
	}
	return config.DefaultCost
}

// neighborByID returns nil if there is no such neighbor.
func (i *iface) neighborByID(id packet.RouterID) *neighbor {
	if at, found := i.findNeighbor(id); found {
		return i.neighbors[at]
	}
	return nil
}

func (i *iface) killNeighbors() {
	for _, n := range slices.Clone(i.neighbors) {
		n.kill()
	}
}

// clearNeighbors tells the neighbors, so that both ends start over.
func (i *iface) clearNeighbors() {
	if len(i.neighbors) > 0 {
		i.sayGoodbye()
		i.killNeighbors()
		i.helloSoon()
	}
}
