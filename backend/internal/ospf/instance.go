// Package ospf is the protocol core of OSPFv2 and OSPFv3.
//
// It has no goroutine, socket or clock. Its owner sets the time, hands over any number
// of inputs, and calls Run, which returns what to do and when to call again. Inputs
// only mark what they touch; Run rebuilds that once and floods the difference.
package ospf

import (
	"cmp"
	"log/slog"
	"math"
	"net/netip"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/sr"
)

// Options is what an instance needs from the router that runs it.
type Options struct {
	Now time.Time
	// BootCount starts the 64-bit sequence numbers of authentication (RFC 7474 2). It
	// must exceed that of every earlier instance, and every Output.BootCount.
	BootCount uint32
	// RestartUntil is what PrepareRestart returned in the previous run, if it was called.
	RestartUntil time.Time
	Log          *slog.Logger
	// Stopwatch, if set, times route calculations for the SPF log.
	Stopwatch func() time.Time
	// Calculations, if set, is shared by instances that compete for processors. Its capacity is
	// how many may calculate routes at once. The others put that off, and go on flooding.
	Calculations chan struct{}
	// RoutesPerTurn, if set, is about how many routes one Run calculates. The rest follow in
	// the next, so that Hellos go on while a million routes change.
	RoutesPerTurn int
	// Labels is shared by the router's instances, so that their Adj-SIDs differ. It may be nil
	// if there is only one.
	Labels *sr.Pool
	// Rivals tells what the router's other instances use a label for. It may be nil.
	Rivals sr.Rivals
}

// Output is what the owner has to do after Run. Its slices are the owner's.
type Output struct {
	// Listen is to be applied before Packets are sent.
	Listen  []Listen
	Packets []network.Packet
	Events  []Event
	// LSAChanges and Interfaces are filled only after WatchLSAs.
	LSAChanges []LSAChange
	Interfaces []InterfaceChange
	// BootCount, if it is not 0, is to be stored before Packets are sent.
	BootCount uint32
	RouteOutput
	// Deadline is when Run is next due. It is zero if nothing is pending.
	Deadline time.Time
}

// Listen replaces the destinations that the instance wants to receive on a link.
type Listen struct {
	Link   int
	Groups network.Groups
}

// Instance is an OSPF instance. One goroutine at a time may call it.
type Instance struct {
	config config.Instance
	// running is false while the instance is idle: it then has no interface up and no LSA.
	running bool
	// leaving is set by Shutdown and Stop.
	leaving bool

	epoch, wall time.Time
	now         time.Duration // since epoch
	timers      timers
	stopwatch   func() time.Time
	log         *slog.Logger
	out         Output

	domain                             // the AS
	areas      []*area                 // by ID
	interfaces map[InterfaceRef]*iface // with the virtual links
	byIndex    map[int]*iface          // those that are up
	virtuals   []*iface
	links      map[string]network.Link
	borrowers  []*iface      // unnumbered interfaces that have no address of their own
	lent       *netip.Prefix // the address that they use; nil when it must be chosen again

	touchedInterfaces []*iface
	touchedAreas      []*area
	exchanging        int // neighbors in state Exchange or Loading
	helped            []*neighbor
	authSequence      uint64
	authSeconds       uint32

	origination origination
	ageing      ageing
	overflow    overflow
	schedule    schedule
	restart     restart
	journal     journal
	segments    segmentState
	routeState
}

// New returns an instance that is idle until it is configured.
func New(o Options) *Instance {
	in := &Instance{
		epoch:        o.Now,
		wall:         o.Now,
		stopwatch:    o.Stopwatch,
		log:          o.Log,
		domain:       domain{scope: packet.ScopeAS},
		interfaces:   map[InterfaceRef]*iface{},
		byIndex:      map[int]*iface{},
		links:        map[string]network.Link{},
		authSequence: uint64(o.BootCount) << 32,
	}
	if in.log == nil {
		in.log = slog.New(slog.DiscardHandler)
	}
	in.origination.timer.fire = in.fulfilWishes
	in.origination.owners = map[lsaRef]*ownLSAs{}
	in.segments.allocator = cmp.Or(o.Labels, new(sr.Pool)).NewAllocator()
	in.segments.rivals = o.Rivals
	in.initAgeing()
	in.initSchedule()
	in.schedule.slots, in.schedule.routesPerTurn = o.Calculations, cmp.Or(o.RoutesPerTurn, math.MaxInt)
	in.initRestart(o.RestartUntil)
	return in
}

// SetTime sets the time of the inputs that follow. Timers fire only in Run, so an
// owner that was held up can first deliver the Hellos that have queued meanwhile.
func (in *Instance) SetTime(now time.Time) {
	in.wall, in.now = now, max(in.now, now.Sub(in.epoch))
}

// Run fires the timers that are due, settles the inputs since the last call, and
// returns the result.
func (in *Instance) Run() Output {
	for {
		in.settle()
		if !in.timers.fireDue(in.now) {
			break
		}
	}
	if !in.Restarting() { // RFC 3623 2 (2)
		in.takeRoutes(&in.out)
	}
	out := in.out
	in.out = Output{}
	if at, ok := in.timers.next(); ok {
		out.Deadline = in.wallAt(at)
	}
	return out
}

// settle brings the instance's own LSAs in line with what has been touched.
func (in *Instance) settle() {
	for len(in.touchedInterfaces)+len(in.touchedAreas) > 0 {
		// Settling one interface may touch another, which then joins the list.
		for k := 0; k < len(in.touchedInterfaces); k++ {
			in.touchedInterfaces[k].settle()
		}
		in.touchedInterfaces = nil
		areas := in.touchedAreas
		in.touchedAreas = nil
		for _, a := range areas {
			a.touched = false
			in.describeArea(a)
		}
	}
	in.reap()
}

// touch has an interface's LSAs rebuilt before Run returns.
func (in *Instance) touch(i *iface) {
	in.segments.assigned = false
	if !i.touched {
		i.touched = true
		in.touchedInterfaces = append(in.touchedInterfaces, i)
	}
}

// touchArea has an area's router, prefix and Router Information LSAs rebuilt.
func (in *Instance) touchArea(a *area) {
	if a != nil && !a.touched {
		a.touched = true
		in.touchedAreas = append(in.touchedAreas, a)
	}
}

// touchAllOf touches an area and its interfaces that are up.
func (in *Instance) touchAllOf(a *area) {
	in.touchArea(a)
	for _, i := range a.up {
		in.touch(i)
	}
}

func (in *Instance) touchAll() {
	for _, a := range in.areas {
		in.touchAllOf(a)
	}
}

func (in *Instance) notify(e Event) { in.out.Events = append(in.out.Events, e) }

func (in *Instance) wallAt(at time.Duration) time.Time { return in.wall.Add(at - in.now) }

func (in *Instance) v2() bool { return in.config.Format == packet.V2 }

// ownKey returns the key of one of the router's own LSAs.
func (in *Instance) ownKey(t packet.LSType, id uint32) packet.Key {
	return in.config.Format.Key(t, id, in.config.RouterID)
}
