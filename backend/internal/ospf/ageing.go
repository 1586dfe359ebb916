package ospf

import (
	"time"

	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

const (
	refreshAge = 1800 // LSRefreshTime, in seconds
	// sweepInterval is how often the databases are searched for LSAs that will soon
	// need refreshing or flushing. Only those get a place on the agenda.
	sweepInterval = 5 * time.Minute
	// flushedHold is how long a flushed LSA stays at least. A delayed copy of the live
	// instance would otherwise be installed anew, and stay for an hour.
	flushedHold = 2 * time.Second
	// wrapPause lets a flush at MaxSequenceNumber be retransmitted and reaped elsewhere
	// before the numbers start again. It would flush its successor too, time after time.
	wrapPause = 8 * time.Second
	// agedPerTurn lets Hellos go on while a million LSAs come due together.
	agedPerTurn = 1 << 14
)

// ageing is RFC 2328 section 14.
type ageing struct {
	horizon           time.Duration
	agenda            agenda[lsaRef]
	timer, sweepTimer timer
	// reapable lists LSAs at MaxAge that may have had their last acknowledgment.
	reapable []lsaRef
}

func (in *Instance) initAgeing() {
	in.ageing.timer.fire = in.age
	in.ageing.sweepTimer.fire = in.sweep
}

// expiry returns when an entry is to be refreshed or flushed, or may be removed.
func expiry(e lsdb.Entry) time.Duration {
	switch {
	case !e.Live():
		return e.Installed + flushedHold
	case e.Origin == lsdb.Originated:
		return e.Reaches(refreshAge)
	}
	return e.Reaches(packet.MaxAge)
}

func (in *Instance) sweep() {
	in.ageing.horizon = in.now + sweepInterval
	for d := range in.domains() {
		for e := range d.db.All() {
			in.watchAge(d, e)
		}
	}
	in.timers.set(&in.ageing.sweepTimer, in.ageing.horizon)
}

func (in *Instance) watchAge(d *domain, e lsdb.Entry) {
	if at := expiry(e); at < in.ageing.horizon {
		in.ageing.agenda.add(at, lsaRef{d, e.LSA.Key})
		in.timers.setBy(&in.ageing.timer, at)
	}
}

func (in *Instance) age() {
	g := &in.ageing
	for range agedPerTurn {
		item, ok := g.agenda.take(in.now)
		if !ok {
			g.agenda.arm(&in.timers, &g.timer)
			return
		}
		d := item.value.domain
		switch e, _ := d.db.Get(item.value.key); {
		case e.LSA == nil || expiry(e) > in.now: // removed or replaced since
		case !e.Live():
			in.mayReap(d, item.value.key)
		case e.Origin == lsdb.Originated:
			in.refresh(d, e)
		default:
			// Requested exempts the next instance from MinLSArrival: this one did not arrive.
			in.install(d, lsdb.NewEntry(e.LSA, packet.MaxAge, in.now, lsdb.Requested), nil)
		}
	}
	in.timers.set(&g.timer, in.now+turnGap)
}

func (in *Instance) mayReap(d *domain, key packet.Key) {
	if _, dying := d.dying[key]; dying {
		in.ageing.reapable = append(in.ageing.reapable, lsaRef{d, key})
	}
}

// reap removes the LSAs at MaxAge that no neighbor needs any more.
func (in *Instance) reap() {
	if in.exchanging > 0 {
		return
	}
	candidates := in.ageing.reapable
	in.ageing.reapable = nil
	for _, ref := range candidates {
		d, key := ref.domain, ref.key
		e, exists := d.db.Get(key)
		if exists && !e.Live() && expiry(e) <= in.now && !in.awaitsAcknowledgment(d, key) && !d.awaitsSuccessor(e) {
			in.discard(d, key)
			in.queueWish(d, key, in.now+time.Duration(count(e.LSA.Sequence == packet.MaxSequence))*wrapPause)
		}
	}
}

func (in *Instance) awaitsAcknowledgment(d *domain, key packet.Key) bool {
	for i := range in.floodingInterfaces(d, key) {
		for _, n := range i.neighbors {
			if _, waiting := n.unacknowledged[key]; waiting {
				return true
			}
		}
	}
	return false
}

// awaitsSuccessor reports whether the router is about to originate the LSA again, and so
// needs its sequence number. Were it to start afresh, copies of the flushed instance that
// are still on their way would flush the new one too, again and again.
func (d *domain) awaitsSuccessor(e lsdb.Entry) bool {
	w := d.wishes[e.LSA.Key]
	return w != nil && !w.withdraw && e.LSA.Sequence != packet.MaxSequence
}
