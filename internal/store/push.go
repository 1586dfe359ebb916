package store

import (
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/store/patch"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// This file makes the updates of YANG-Push (RFC 8641), in the receiver's goroutine.

// onChangeState is what an on-change subscription knows of its receiver.
type onChangeState struct {
	mu sync.Mutex
	// mirror is what the receiver has once it has applied held.
	mirror *patch.Mirror
	held   []patch.Edit
	// heldWeight is in bytes.
	heldWeight int
	// incomplete is set when an evaluation has failed since the last update.
	incomplete bool
	quietUntil time.Time
	patches    uint64
}

// overdue reports whether a periodic receiver has missed updates by not reading.
func (sub *subscription) overdue(now time.Time) bool {
	const grace = time.Second
	return sub.terms.trigger == periodic && !sub.suspended && now.Sub(sub.due) > sub.terms.period+grace
}

// updateJob returns the work that a datastore subscription has now, if any. The hub's lock is held.
func (s *Session) updateJob(sub *subscription, now time.Time) job {
	t, isDue := sub.terms, !sub.due.IsZero() && !now.Before(sub.due)
	switch {
	case sub.suspended || sub.notices > 0:
	case t.trigger == periodic && isDue:
		sub.due = t.nextPeriod(now)
		return func() *Notification {
			st := s.store
			snap := st.current.Load()
			contents, err := st.read(snap, s.rights(snap), GetRequest{Datastore: t.datastore, Filter: t.filter})
			return st.update(sub, "push-update", err != nil, build.If(err == nil, build.Any("datastore-contents", contents)))
		}
	case sub.needSync:
		sub.needSync, sub.dirty, sub.due = false, dirtySet{}, time.Time{}
		return func() *Notification { return s.synchronize(sub, t) }
	case t.trigger == onChange && (isDue || len(sub.dirty.paths) > 0):
		dirty := sub.dirty.paths
		sub.dirty, sub.due = dirtySet{}, time.Time{}
		return func() *Notification { return s.pushChanges(sub, t, dirty) }
	}
	return nil
}

// update returns a notification of ietf-yang-push, unless the subscription has ended meanwhile.
func (st *Store) update(sub *subscription, name string, incomplete bool, content build.Field) *Notification {
	st.hub.mu.Lock()
	ended := sub.ended
	st.hub.mu.Unlock()
	if ended {
		return nil
	}
	sub.sent.Add(1)
	n := notification(st.schema, yangPush+name, build.Uint("id", sub.id), content, build.If(incomplete, build.Leaf("incomplete-update", "")))
	return &Notification{Time: time.Now(), Tree: data.New(st.schema.Root, n)}
}

// selection returns what an on-change subscription selects now. After the
// first time, it may count on nothing having changed but what is dirty.
func (s *Session) selection(t *terms, mirror *patch.Mirror, dirty []patch.Dirty) (*data.Node, error) {
	st := s.store
	snap := st.current.Load()
	root := s.rights(snap).Readable(st.contents(snap, GetRequest{Datastore: t.datastore}))
	if t.datastore == Operational {
		root = root.Map(st.withoutVolatile)
	}
	if mirror != nil && t.filter.JudgesAlone(st.isWhole) {
		root = mirror.Narrow(root, dirty)
	}
	return t.filter.Within(st.limits.XPathSteps).Apply(root, filter.Shape{})
}

func (st *Store) isWhole(list *schema.Node) bool {
	return !list.Config && st.backend.Tracking(list) == TrackWhole
}

// takeBaseline starts the mirror afresh and returns its contents. sub.onChange is locked.
func (s *Session) takeBaseline(sub *subscription, t *terms) *data.Node {
	st, state := s.store, &sub.onChange
	root, err := s.selection(t, nil, nil)
	if state.held, state.heldWeight, state.incomplete = nil, 0, err != nil; err != nil {
		root = data.New(st.schema.Root)
	}
	state.mirror, root = patch.NewMirror(root, st.isWhole)
	return root
}

func (s *Session) synchronize(sub *subscription, t *terms) *Notification {
	state := &sub.onChange
	state.mu.Lock()
	defer state.mu.Unlock()
	contents := s.takeBaseline(sub, t)
	incomplete := state.incomplete
	state.incomplete, state.quietUntil = false, time.Now().Add(t.dampening)
	return s.store.update(sub, "push-update", incomplete, build.Any("datastore-contents", contents))
}

// pushChanges looks at the dirty paths at once, even while dampening holds the
// result back, so that a change that is undone again still shows (RFC 8641 3.3).
func (s *Session) pushChanges(sub *subscription, t *terms, dirty []patch.Dirty) *Notification {
	st, state := s.store, &sub.onChange
	state.mu.Lock()
	defer state.mu.Unlock()
	earlier := len(state.held)
	if len(dirty) > 0 {
		if root, err := s.selection(t, state.mirror, dirty); err != nil {
			state.incomplete = true
		} else {
			state.held = append(state.held, slices.DeleteFunc(state.mirror.Update(root, dirty), func(e patch.Edit) bool {
				return slices.Contains(t.excluded, e.Operation)
			})...)
		}
	}
	if len(state.held) == 0 && !state.incomplete {
		return nil
	}
	dampened := time.Now().Before(state.quietUntil) && len(state.held) < 10*st.limits.QueuedNotifications
	if dampened {
		state.heldWeight += state.mirror.Detach(state.held[earlier:])
	}
	// A dampening period ends early rather than hold edits without bound.
	if dampened && state.heldWeight < st.limits.queuedBytes() {
		st.hub.mu.Lock()
		defer st.hub.mu.Unlock()
		sub.due = state.quietUntil
		return nil
	}
	changes := build.Inner("datastore-changes", patch.Field(strconv.FormatUint(state.patches, 10), patch.Coalesce(state.held)))
	incomplete := state.incomplete
	state.held, state.heldWeight, state.incomplete, state.quietUntil = nil, 0, false, time.Now().Add(t.dampening)
	state.patches++
	return st.update(sub, "push-change-update", incomplete, changes)
}

// volatility says how much of a subtree changes by the mere passing of time or traffic.
type volatility uint8

const (
	stable volatility = iota
	partlyVolatile
	volatile
)

var volatileTypes = []string{"ietf-yang-types:counter32", "ietf-yang-types:counter64", "ietf-yang-types:timeticks"}

func (st *Store) volatile(s *schema.Node) volatility {
	if known, ok := st.volatility.Load(s); ok {
		return known.(volatility)
	}
	v := stable
	switch {
	case st.isVolatile(s):
		v = volatile
	case st.holdsVolatile(s):
		v = partlyVolatile
	}
	st.volatility.Store(s, v)
	return v
}

func (st *Store) isVolatile(s *schema.Node) bool {
	return !s.Config && !s.IsKey && (st.backend.Tracking(s) == TrackNever ||
		s.HasValue() && slices.ContainsFunc(s.Type.Typedefs, func(name string) bool { return slices.Contains(volatileTypes, name) }))
}

func (st *Store) holdsVolatile(s *schema.Node) bool {
	return st.isVolatile(s) || slices.ContainsFunc(s.DataChildren, st.holdsVolatile)
}

// withoutVolatile drops what on-change subscriptions never carry (RFC 8641 3.6).
func (st *Store) withoutVolatile(n *data.Node) *data.Node {
	switch st.volatile(n.Schema) {
	case volatile:
		return nil
	case partlyVolatile:
		return n.Map(st.withoutVolatile)
	}
	return n
}
