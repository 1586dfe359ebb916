package store

import (
	"encoding/binary"
	"slices"

	"github.com/yospf/yospf/internal/store/patch"
	"github.com/yospf/yospf/internal/yang/data"
)

// This file notes where on-change subscriptions must look again. It reads no data.

// dirtySet is a set of paths, in the order in which they were added.
type dirtySet struct {
	paths  []patch.Dirty
	seen   map[string]bool
	weight int // of both, in bytes
}

func (d *dirtySet) add(dirty patch.Dirty) {
	if d.seen[""] {
		return // the root covers everything
	}
	var key []byte
	for _, step := range dirty.Path {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(step.Schema.ID)), uint64(len(step.Key)))
		key = append(key, step.Key...)
	}
	if dirty.Shallow {
		key = append(key, 0)
	}
	if d.seen == nil || len(key) == 0 {
		*d = dirtySet{seen: map[string]bool{}}
	}
	if !d.seen[string(key)] {
		d.seen[string(key)] = true
		dirty.Path = slices.Clone(dirty.Path)
		d.paths, d.weight = append(d.paths, dirty), d.weight+len(key)+patch.WeighPath(dirty.Path)
	}
}

// mark is called with the hub's lock held.
func (sub *subscription) mark(d Datastore, dirty patch.Dirty) {
	if !sub.terms.follows(d) || sub.suspended {
		return
	}
	if reach, affected := sub.terms.filter.Reach(dirty.Path); affected {
		sub.dirty.add(patch.Dirty{Path: reach, Shallow: dirty.Shallow && len(reach) == len(dirty.Path)})
		sub.session.inbox.signal()
	}
}

// Watched implements Events.
func (st *Store) Watched() bool { return st.hub.watching.Load() > 0 }

// StateChanged implements Events.
func (st *Store) StateChanged(paths ...data.Path) {
	if st.Watched() {
		changes := make([]patch.Dirty, len(paths))
		for i, path := range paths {
			changes[i].Path = path
		}
		st.changed(Operational, changes)
	}
}

func (st *Store) changed(d Datastore, changes []patch.Dirty) {
	st.hub.mu.Lock()
	defer st.hub.mu.Unlock()
	for _, sub := range st.hub.subscriptions {
		if !sub.terms.follows(d) {
			continue
		}
		behind := len(sub.dirty.paths) > 0
		for _, dirty := range changes {
			sub.mark(d, dirty)
			switch {
			case len(sub.dirty.paths) <= st.limits.QueuedNotifications && sub.dirty.weight <= st.limits.queuedBytes():
			case behind:
				st.suspend(sub)
			default: // one great change is not the receiver's fault
				sub.dirty.add(patch.Dirty{})
			}
		}
	}
}

func (st *Store) followed(d Datastore) bool {
	st.hub.mu.Lock()
	defer st.hub.mu.Unlock()
	return slices.ContainsFunc(st.hub.subscriptions, func(sub *subscription) bool { return sub.terms.follows(d) })
}

// snapshotChanged passes on all that differs between two snapshots.
func (st *Store) snapshotChanged(old, next *snapshot) {
	if st.hub.total.Load() == 0 {
		return
	}
	for d := Running; d <= Operational; d++ {
		if !st.followed(d) {
			continue
		}
		var changes []patch.Dirty
		for _, change := range data.Diff(old.config(d), next.config(d)) {
			changes = append(changes, patch.Dirty{Path: change.Path})
			if path := change.Path; d == Operational && !path.Last().Entry && len(path) > 1 {
				// Through when and choice, a node decides which defaults around it are in use.
				for path = path[:len(path)-1]; len(path) > 1 && !path.Last().Entry; {
					path = path[:len(path)-1]
				}
				changes = append(changes, patch.Dirty{Path: path, Shallow: true})
			}
		}
		if old.policy != next.policy {
			changes = []patch.Dirty{{}} // RFC 8641 3.9: what is now hidden is reported as deleted
		}
		st.changed(d, changes)
	}
	if old.locks != next.locks {
		st.ownStateChanged(monitoringPath)
	}
	if old.version != next.version {
		st.ownStateChanged(historyPath)
	}
	if old.running.Get(filtersPath) != next.running.Get(filtersPath) {
		st.filtersChanged(next.running)
	}
}
