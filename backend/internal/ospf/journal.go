package ospf

import (
	"net/netip"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

const (
	logLength = 64
	// warningGap is the least time between two warnings, or notifications, of one kind.
	warningGap = 10 * time.Second
)

// journal is the instance's counters and logs.
type journal struct {
	originated, received uint32
	spf                  ring[SPFLogEntry]
	lsas                 ring[LSALogEntry]
	watchLSAs            bool
	encodeLimit          rateLimit
}

type interfaceCounters struct {
	since          time.Time
	events         uint32
	received, sent [packet.TypeLinkStateAck + 1]uint64
	dropped        map[Fault]*dropCounter

	unlistedLimit, exchangeLimit, lsaLimit, sendLimit, keyLimit rateLimit
}

type dropCounter struct {
	count uint64
	limit rateLimit
}

// ring keeps the last logLength entries.
type ring[T any] struct {
	entries []T
	added   uint32
}

func (r *ring[T]) nextID() uint32 { return r.added + 1 }

func (r *ring[T]) add(entry T) {
	if len(r.entries) < logLength {
		r.entries = append(r.entries, entry)
	} else {
		r.entries[r.added%logLength] = entry
	}
	r.added++
}

func (r *ring[T]) newest() *T { return &r.entries[(r.added-1)%logLength] }

func (r *ring[T]) oldestFirst() []T {
	oldest := r.added % logLength
	return slices.Concat(r.entries[oldest:], r.entries[:oldest])
}

type rateLimit struct {
	next       time.Duration
	suppressed int
}

// warn logs unless the limit forbids it, and reports whether it did.
func (in *Instance) warn(limit *rateLimit, message string, args ...any) bool {
	if in.now < limit.next {
		limit.suppressed++
		return false
	}
	if limit.suppressed > 0 {
		args = append(args, "suppressed", limit.suppressed)
	}
	*limit = rateLimit{next: in.now + warningGap}
	in.log.Warn(message, args...)
	return true
}

func (i *iface) countDrop(fault Fault) *rateLimit {
	c := &i.counters
	if c.dropped == nil {
		c.dropped = map[Fault]*dropCounter{}
	}
	if c.dropped[fault] == nil {
		c.dropped[fault] = &dropCounter{}
	}
	c.events++
	c.dropped[fault].count++
	return &c.dropped[fault].limit
}

// drop counts a dropped packet, and reports it at a limited rate.
func (i *iface) drop(source netip.Addr, t packet.Type, fault Fault, detail string) {
	if !i.in.warn(i.countDrop(fault), "packet dropped",
		"interface", i.ref.String(), "source", source.String(), "reason", string(fault), "detail", detail) {
		return
	}
	if t > packet.TypeLinkStateAck {
		t = 0
	}
	switch fault {
	case Replayed:
		i.in.notify(ConfigErrorEvent{i.ref, source, t, AuthFailure})
	case BadVersion, AreaMismatch, UnknownVirtualPeer, AuthTypeMismatch, AuthFailure, NetMaskMismatch,
		HelloIntervalMismatch, DeadIntervalMismatch, OptionMismatch, MTUMismatch, DuplicateRouterID:
		i.in.notify(ConfigErrorEvent{i.ref, source, t, fault})
	default:
		i.in.notify(BadPacketEvent{i.ref, source, t})
	}
}

// dropLSA does the same for one LSA of an update.
func (i *iface) dropLSA(n *neighbor, err *packet.Error) {
	if i.in.warn(i.countDrop(faultOf(err)), "LSA dropped", "interface", i.ref.String(), "neighbor", n.id.String(), "error", err) {
		i.in.notify(BadPacketEvent{i.ref, n.address, packet.TypeLinkStateUpdate})
	}
}

func logged(d *domain, lsa *packet.LSA) LoggedLSA {
	l := LoggedLSA{Key: lsa.Key, Sequence: lsa.Sequence}
	if d.area != nil {
		l.Area = d.area.id
	}
	return l
}

// record logs an installed entry.
func (in *Instance) record(d *domain, e lsdb.Entry, changed bool) {
	reason := LSARefresh
	switch {
	case !e.Live():
		reason = LSAPurge
	case changed:
		reason = LSAContentChange
	}
	in.journal.lsas.add(LSALogEntry{in.journal.lsas.nextID(), logged(d, e.LSA), in.wall, reason})
	in.reportChange(d, e.LSA.Key, false)
}

// WatchLSAs turns Output.LSAChanges and Output.Interfaces on or off.
func (in *Instance) WatchLSAs(on bool) { in.journal.watchLSAs = on }

func (in *Instance) reportChange(d *domain, key packet.Key, removed bool) {
	if !in.journal.watchLSAs {
		return
	}
	change := LSAChange{Key: key, Removed: removed}
	if d.area != nil {
		change.Area = d.area.id
	}
	if d.iface != nil {
		change.Interface = d.iface.ref
	}
	in.out.LSAChanges = append(in.out.LSAChanges, change)
}
