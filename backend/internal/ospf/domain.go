package ospf

import (
	"iter"
	"slices"

	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

// A domain is one flooding scope with its database: the AS, an area or a link.
type domain struct {
	scope packet.Scope
	area  *area  // unless the scope is the AS
	iface *iface // if the scope is a link
	db    lsdb.DB

	dying  map[packet.Key]struct{} // the LSAs at MaxAge
	wishes map[packet.Key]*wish
}

// lsaRef names an LSA within the instance.
type lsaRef struct {
	domain *domain
	key    packet.Key
}

// domains yields the domains that can hold LSAs.
func (in *Instance) domains() iter.Seq[*domain] {
	return func(yield func(*domain) bool) {
		for _, a := range in.areas {
			for _, i := range a.up {
				if !yield(&i.domain) {
					return
				}
			}
			if !yield(&a.domain) {
				return
			}
		}
		yield(&in.domain)
	}
}

// floodingInterfaces yields the eligible interfaces of RFC 2328 13.3 that have a
// neighbor to flood to.
func (in *Instance) floodingInterfaces(d *domain, key packet.Key) iter.Seq[*iface] {
	return func(yield func(*iface) bool) {
		if d.scope == packet.ScopeLink {
			yield(d.iface)
			return
		}
		for _, a := range in.areas {
			if d.scope == packet.ScopeArea && a != d.area {
				continue
			}
			for _, i := range a.flooding {
				if i.carries(key) && !yield(i) {
					return
				}
			}
		}
	}
}

// carries reports whether an LSA belongs on the interface (RFC 2328 13 (3), RFC 3101 2.2,
// RFC 5340 4.5.1).
func (i *iface) carries(key packet.Key) bool {
	switch {
	case key.Scope == packet.ScopeAS:
		return i.area.carriesASScope() && !i.ref.Virtual()
	case key.Kind == packet.KindNSSA:
		return i.in.options(i.area)&packet.OptionN != 0
	}
	return key.Scope != packet.ScopeInvalid
}

// domainOf returns the domain of the LSAs of a scope that cross the interface.
func (i *iface) domainOf(scope packet.Scope) *domain {
	switch scope {
	case packet.ScopeLink:
		return &i.domain
	case packet.ScopeAS:
		return &i.in.domain
	}
	return &i.area.domain
}

// install stores a new instance (RFC 2328 13.2) and floods it. It reports whether the
// LSA went back out of the interface of from, which is nil for the router's own doing.
func (in *Instance) install(d *domain, e lsdb.Entry, from *neighbor) (floodedBack bool) {
	key := e.LSA.Key
	old := in.store(d, e)
	changed := e.Live() != old.Live() || e.Live() && !e.LSA.SameContent(old.LSA)
	floodedBack = in.flood(d, e, old, changed, from)
	in.record(d, e, changed)
	in.countLearned(old, e)
	if key.Kind == packet.KindGrace && d.scope == packet.ScopeLink {
		d.iface.graceInstalled(e)
	}
	if changed {
		in.endHelpOnChange(d, key, from)
		in.contentChanged(d, old, e)
	}
	return floodedBack
}

// store puts an entry in the database, and returns the one that it replaces.
func (in *Instance) store(d *domain, e lsdb.Entry) lsdb.Entry {
	if e.Live() {
		delete(d.dying, e.LSA.Key)
	} else {
		if d.dying == nil {
			d.dying = map[packet.Key]struct{}{}
		}
		d.dying[e.LSA.Key] = struct{}{}
	}
	in.watchAge(d, e)
	return d.db.Put(e)
}

// contentChanged tells what depends on an LSA. One of the entries may be dead or absent.
func (in *Instance) contentChanged(d *domain, before, after lsdb.Entry) {
	var old, current *packet.LSA
	if before.Live() {
		old = before.LSA
	}
	changed := old
	if after.Live() {
		current, changed = after.LSA, after.LSA
	}
	if changed.AdvRouter != in.config.RouterID {
		in.touchDependents(d, changed.Key)
	}
	if changed.Kind == packet.KindRouter || changed.Kind == packet.KindNetwork {
		in.checkRestartSoon()
	}
	if in.routeLSAChanged(d, old, current) {
		in.igpEvent(d, changed)
	}
}

// discard removes an LSA without telling any neighbor.
func (in *Instance) discard(d *domain, key packet.Key) {
	old := d.db.Delete(key)
	if delete(d.dying, key); len(d.dying) == 0 {
		d.dying = nil // a map never shrinks
	}
	in.reportChange(d, key, true)
	in.countLearned(old, lsdb.Entry{})
	if old.Live() {
		in.contentChanged(d, old, lsdb.Entry{})
	}
}

// forgetLearned discards what other routers sent. The domain must have no adjacency.
func (in *Instance) forgetLearned(d *domain) {
	for _, e := range slices.Collect(d.db.All()) {
		if e.Origin != lsdb.Originated {
			in.discard(d, e.LSA.Key)
		}
	}
}

// empty discards every LSA and wish. The domain must have no adjacency.
func (in *Instance) empty(d *domain) {
	d.wishes = nil
	for _, e := range slices.Collect(d.db.All()) {
		in.discard(d, e.LSA.Key)
	}
}
