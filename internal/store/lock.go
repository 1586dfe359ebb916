package store

import (
	"time"

	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
)

// lock is free if it has no holder.
type lock struct {
	holder *Session
	since  time.Time
}

func (l lock) refusal(tag data.Tag, d Datastore) *data.Error {
	err := protocolError(tag, "%s is locked by session %d; wait for it to unlock, or end it with kill-session", d, l.holder.id)
	err.SessionID = l.holder.id
	return err
}

// Lock is <lock> (RFC 6241 7.5).
func (s *Session) Lock(d Datastore) error {
	return s.exclusively("lock", func(next snapshot, _ *nacm.Rights) error {
		switch {
		case s.identity.Transport != NETCONF:
			return protocolError(data.OperationNotSupported, "only a NETCONF session can hold a lock")
		case d > Startup:
			return protocolError(data.InvalidValue, "%s is read-only, so it has no lock", d)
		case next.locks[d].holder != nil:
			return next.locks[d].refusal(data.LockDenied, d)
		case d == Candidate && next.candidate != nil:
			return protocolError(data.LockDenied, "candidate has uncommitted changes; commit or discard them first")
		case d == Running && next.pending != nil && next.pending.owner != s:
			return next.pending.refusal(data.LockDenied)
		}
		next.locks[d] = lock{s, time.Now()}
		s.store.publish(next)
		return nil
	})
}

// Unlock is <unlock> (RFC 6241 7.6).
func (s *Session) Unlock(d Datastore) error {
	return s.exclusively("unlock", func(next snapshot, _ *nacm.Rights) error {
		switch {
		case d > Startup:
			return protocolError(data.InvalidValue, "%s is read-only, so it has no lock", d)
		case next.locks[d].holder == nil:
			return protocolError(data.OperationFailed, "%s is not locked", d)
		case next.locks[d].holder != s:
			return next.locks[d].refusal(data.LockDenied, d)
		}
		next.unlock(d)
		s.store.publish(next)
		return nil
	})
}

func (snap *snapshot) unlock(d Datastore) {
	snap.locks[d] = lock{}
	if d == Candidate {
		snap.candidate = nil // RFC 6241 8.3.5.2
	}
}

// release gives up what a session that has ended still holds.
func (st *Store) release(s *Session) {
	st.writing.Lock()
	defer st.writing.Unlock()
	next := *st.current.Load()
	for d, l := range next.locks {
		if l.holder == s {
			next.unlock(Datastore(d))
		}
	}
	if c := next.pending; c != nil && c.owner == s && c.token == nil && !st.closed {
		st.revertUnattended(next, s)
	} else {
		st.publish(next)
	}
}

func (s *Session) checkUnlocked(snap *snapshot, datastores ...Datastore) error {
	for _, d := range datastores {
		if l := snap.locks[d]; l.holder != nil && l.holder != s {
			return l.refusal(data.InUse, d)
		}
	}
	return nil
}

// checkWritable says why the session may not change a datastore now. While a
// confirmed commit is pending, others keep off running, since a revert would
// take their acknowledged changes with it.
func (s *Session) checkWritable(snap *snapshot, d Datastore) error {
	if c := snap.pending; c != nil && (d == Startup || d == Running && c.owner != s) {
		return c.refusal(data.InUse)
	}
	if d == Running {
		return s.checkUnlocked(snap, Running, Startup) // each commit is saved
	}
	return s.checkUnlocked(snap, d)
}
