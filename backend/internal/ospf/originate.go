package ospf

import (
	"bytes"
	"maps"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

// minLSInterval is the least time between two instances of an LSA. RFC 2328 has five
// seconds. Two still keep clear of the neighbors' MinLSArrival, and converge sooner.
const minLSInterval = 2 * time.Second

// A wish is a change to one of the router's own LSAs that has not been made yet. Without
// a wish, the wanted content is whatever the router last originated, so an LSA at rest
// costs no memory outside the database.
type wish struct {
	body     []byte
	options  uint8
	withdraw bool
	renew    bool // a new instance is due even if the content is the same
	queued   bool
}

type origination struct {
	agenda agenda[lsaRef]
	timer  timer
	owners map[lsaRef]*ownLSAs
}

// originate adds or replaces one of the router's own LSAs. Options is OSPFv2's header
// field. Nothing is flooded if the content is what the neighbors already have.
func (in *Instance) originate(d *domain, key packet.Key, options uint8, body packet.Body) {
	if !in.running || in.leaving {
		return
	}
	data, err := in.config.Format.EncodeBody(key, body)
	if err != nil {
		in.warn(&in.journal.encodeLimit, "cannot originate an LSA", "error", err)
		return
	}
	w := wish{body: data, options: options}
	if current, _ := d.db.Get(key); d.wishes[key] != nil || !w.metBy(current) {
		in.wishFor(d, key, w, in.now)
	}
}

// withdraw flushes one of the router's own LSAs, if it exists.
func (in *Instance) withdraw(d *domain, key packet.Key) {
	if current, _ := d.db.Get(key); current.Live() || d.wishes[key] != nil {
		in.wishFor(d, key, wish{withdraw: true}, in.now)
	}
}

// refresh originates a new instance of an entry, if it is the router's own and wanted.
func (in *Instance) refresh(d *domain, e lsdb.Entry) {
	in.reassert(d, e, in.now)
}

func (in *Instance) reassert(d *domain, e lsdb.Entry, at time.Duration) {
	if w := d.wishes[e.LSA.Key]; w != nil {
		w.renew = true
	} else if e.Live() && e.Origin == lsdb.Originated {
		in.wishFor(d, e.LSA.Key, wish{body: e.LSA.BodyBytes(), options: e.LSA.Options, renew: true}, at)
	}
}

func (w *wish) metBy(e lsdb.Entry) bool {
	return !w.renew && e.Live() && e.Origin == lsdb.Originated &&
		e.LSA.Options == w.options && bytes.Equal(e.LSA.BodyBytes(), w.body)
}

func (in *Instance) wishFor(d *domain, key packet.Key, w wish, at time.Duration) {
	if old := d.wishes[key]; old != nil {
		w.renew, w.queued = w.renew || old.renew, old.queued
	} else if d.wishes == nil {
		d.wishes = map[packet.Key]*wish{}
	}
	d.wishes[key] = &w
	in.queueWish(d, key, at)
}

func (in *Instance) queueWish(d *domain, key packet.Key, at time.Duration) {
	if w := d.wishes[key]; w != nil && !w.queued {
		w.queued = true
		in.origination.agenda.add(at, lsaRef{d, key})
		in.timers.setBy(&in.origination.timer, at)
	}
}

// resumeWishes queues the wishes that a graceful restart held back.
func (in *Instance) resumeWishes(d *domain) {
	for _, key := range slices.SortedFunc(maps.Keys(d.wishes), packet.Key.Compare) {
		in.queueWish(d, key, in.now)
	}
}

func (in *Instance) fulfilWishes() {
	o := &in.origination
	for item, ok := o.agenda.take(in.now); ok; item, ok = o.agenda.take(in.now) {
		d, key := item.value.domain, item.value.key
		w := d.wishes[key]
		if w == nil {
			continue
		}
		if w.queued = false; in.fulfil(d, key, w) {
			if delete(d.wishes, key); len(d.wishes) == 0 {
				d.wishes = nil
			}
		}
	}
	o.agenda.arm(&in.timers, &o.timer)
}

// fulfil reports whether the wish is done with.
func (in *Instance) fulfil(d *domain, key packet.Key, w *wish) bool {
	current, exists := d.db.Get(key)
	switch {
	case in.heldForRestart(key):
		return false
	case w.withdraw:
		in.flush(d, current)
		in.mayReap(d, key)
		return true
	case w.metBy(current):
		return true
	case exists && current.Origin == lsdb.Originated && in.now < current.Installed+minLSInterval:
		in.queueWish(d, key, current.Installed+minLSInterval)
		return false
	case exists && current.LSA.Sequence == packet.MaxSequence:
		// RFC 2328 12.1.6: the wish is queued again when the flushed instance has gone.
		in.flush(d, current)
		return false
	}
	in.issue(d, key, w, current)
	return true
}

// issue originates the instance that follows current, which may be absent.
func (in *Instance) issue(d *domain, key packet.Key, w *wish, current lsdb.Entry) {
	header := packet.Header{Key: key, Options: w.options, Sequence: packet.InitialSequence}
	if current.LSA != nil {
		header.Sequence = current.LSA.Sequence + 1
	}
	lsa, err := packet.AssembleLSA(in.config.Format, header, w.body)
	if err != nil {
		in.warn(&in.journal.encodeLimit, "cannot originate an LSA", "error", err)
		return
	}
	in.journal.originated++
	in.install(d, lsdb.NewEntry(lsa, 0, in.now, lsdb.Originated), nil)
}

// flush ages an LSA prematurely (RFC 2328 14.1).
func (in *Instance) flush(d *domain, e lsdb.Entry) {
	if e.Live() {
		in.install(d, lsdb.NewEntry(e.LSA, packet.MaxAge, in.now, lsdb.Originated), nil)
	}
}

// flushOwn flushes all of the router's LSAs in a domain at once.
func (in *Instance) flushOwn(d *domain) {
	d.wishes = nil
	for _, e := range in.ownEntries(d) {
		in.flush(d, e)
		in.mayReap(d, e.LSA.Key)
	}
}

// ownEntries returns the entries that bear the router's ID.
func (in *Instance) ownEntries(d *domain) (entries []lsdb.Entry) {
	for _, total := range d.db.Totals() {
		entries = slices.AppendSeq(entries, d.db.OfRouter(total.Type, in.config.RouterID))
	}
	return entries
}

// selfOriginated is the test of RFC 2328 13.4.
func (in *Instance) selfOriginated(d *domain, key packet.Key) bool {
	if key.AdvRouter == in.config.RouterID {
		return true
	}
	return in.v2() && key.Kind == packet.KindNetwork && slices.ContainsFunc(d.area.up, func(i *iface) bool {
		return i.elects() && packet.Uint32(i.address.Addr()) == key.ID
	})
}

// reclaim answers a newer instance of one of the router's own LSAs, which has just
// replaced old (RFC 2328 13.4).
func (in *Instance) reclaim(d *domain, key packet.Key, old lsdb.Entry) {
	switch {
	case d.wishes[key] != nil:
		in.queueWish(d, key, in.now)
	case old.Live() && old.Origin == lsdb.Originated:
		// The delay also slows the duel with a router that has the same ID.
		in.reassert(d, old, old.Installed+minLSInterval)
	default:
		in.withdraw(d, key)
	}
}

// ownLSAs is a group of LSAs that is rebuilt as a whole: what a rebuild does not add
// again is withdrawn.
type ownLSAs struct {
	current, previous map[lsaRef]struct{}
}

func (g *ownLSAs) begin() { g.current, g.previous = nil, g.current }

func (g *ownLSAs) has(d *domain, key packet.Key) bool {
	_, ok := g.current[lsaRef{d, key}]
	return ok
}

func (g *ownLSAs) add(in *Instance, d *domain, key packet.Key, body packet.Body) {
	if g.current == nil {
		g.current = map[lsaRef]struct{}{}
	}
	g.current[lsaRef{d, key}] = struct{}{}
	delete(g.previous, lsaRef{d, key})
	in.origination.owners[lsaRef{d, key}] = g
	in.originate(d, key, in.headerOptions(d.area), body)
}

// end withdraws the LSAs that are no longer in the group, unless another has taken them
// over, as an interface does when it gets the index of one that has gone.
func (g *ownLSAs) end(in *Instance) {
	gone := slices.SortedFunc(maps.Keys(g.previous), func(a, b lsaRef) int { return a.key.Compare(b.key) })
	for _, ref := range gone {
		if in.origination.owners[ref] == g {
			delete(in.origination.owners, ref)
			in.withdraw(ref.domain, ref.key)
		}
	}
	g.previous = nil
}
