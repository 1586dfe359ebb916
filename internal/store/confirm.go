package store

import (
	"cmp"
	"crypto/subtle"
	"time"

	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
)

// CommitRequest is a <commit> (RFC 6241 8.3.4.1, 8.4.5.1).
type CommitRequest struct {
	Confirmed bool
	// Timeout is ten minutes if it is zero.
	Timeout            time.Duration
	Persist, PersistID *string
}

// confirmation is a confirmed commit that is pending. A follow-up makes a new one.
type confirmation struct {
	owner *Session
	// token is the persist parameter, if one was given.
	token  *string
	before *data.Node
	timer  *time.Timer
}

func (c *confirmation) stop() {
	if c != nil && c.timer != nil {
		c.timer.Stop()
	}
}

// admits says why a session may not confirm, extend or cancel the commit.
func (c *confirmation) admits(s *Session, persistID *string) error {
	switch {
	case persistID != nil && (c == nil || c.token == nil || subtle.ConstantTimeCompare([]byte(*persistID), []byte(*c.token)) != 1):
		return protocolError(data.InvalidValue, "the persist-id matches no pending confirmed commit")
	case c == nil || persistID != nil:
		return nil
	case c.token != nil:
		return protocolError(data.InUse, "a persistent confirmed commit is pending; give its persist-id")
	case c.owner != s:
		return c.refusal(data.InUse)
	}
	return nil
}

func (c *confirmation) refusal(tag data.Tag) *data.Error {
	err := protocolError(tag, "a confirmed commit of session %d is pending; wait until it is confirmed, cancelled or times out", c.owner.id)
	if !c.owner.ended() {
		err.SessionID = c.owner.id
	}
	return err
}

// Commit makes the candidate the running configuration.
func (s *Session) Commit(request CommitRequest) error {
	st := s.store
	return s.exclusively("commit", func(next snapshot, rights *nacm.Rights) error {
		earlier, tree := next.pending, next.config(Candidate)
		switch {
		case !request.Confirmed && request.Persist != nil:
			return protocolError(data.MissingElement, "persist is for a confirmed commit; add <confirmed/>")
		case request.Confirmed && request.Persist == nil && request.PersistID == nil && s.identity.Transport != NETCONF:
			return protocolError(data.MissingElement, "a confirmed commit outside a NETCONF session needs persist")
		}
		err := cmp.Or(s.checkUnlocked(&next, Running, Candidate, Startup), earlier.admits(s, request.PersistID))
		if err == nil {
			err = s.denyWrite(rights.CheckChange(next.running, tree), rights)
		}
		if err != nil {
			return err
		}
		next.candidate, next.pending = nil, nil
		event, operation := "complete", "commit"
		if request.Confirmed {
			event, operation = "start", "confirmed-commit"
			next.pending = &confirmation{owner: s, token: request.Persist, before: next.running}
			if earlier != nil {
				event = "extend"
				next.pending.before, next.pending.token = earlier.before, cmp.Or(request.Persist, earlier.token)
			}
		}
		if next.running, err = st.asRunning(next.running, proposal{tree: tree}); err == nil {
			err = st.commit(next, transaction{by: s, operation: operation})
		}
		if err != nil {
			return conceal(err, rights, tree)
		}
		earlier.stop()
		if request.Confirmed {
			timeout := cmp.Or(request.Timeout, 10*time.Minute)
			st.expireAfter(next.pending, timeout)
			st.announceConfirmation(event, s, timeout)
		} else if earlier != nil {
			st.announceConfirmation(event, s, 0)
		}
		return nil
	})
}

// CancelCommit undoes the pending confirmed commit.
func (s *Session) CancelCommit(persistID *string) error {
	return s.exclusively("cancel-commit", func(next snapshot, rights *nacm.Rights) error {
		if err := cmp.Or(next.pending.admits(s, persistID), s.checkUnlocked(&next, Running)); err != nil {
			return err
		}
		if next.pending == nil {
			return protocolError(data.OperationFailed, "no confirmed commit is pending")
		}
		return conceal(s.store.revert(next, s), rights, next.pending.before)
	})
}

func (st *Store) expireAfter(c *confirmation, timeout time.Duration) {
	c.timer = time.AfterFunc(timeout, func() {
		st.writing.Lock()
		defer st.writing.Unlock()
		if now := st.current.Load(); now.pending == c && !st.closed {
			st.revertUnattended(*now, nil)
		}
	})
}

// revertUnattended is revert when no client could be told of a failure.
func (st *Store) revertUnattended(next snapshot, by *Session) {
	const retry = 10 * time.Second
	err := st.guard("reverting a confirmed commit", func() error { return st.revert(next, by) })
	if err != nil && st.current.Load().pending != nil {
		st.log.Error("cannot revert the confirmed commit; will try again", "error", err)
		st.publish(next)
		next.pending.stop()
		st.expireAfter(next.pending, retry)
	}
}

// revert restores the configuration from before the confirmed commit. by is nil for a timeout.
func (st *Store) revert(next snapshot, by *Session) error {
	c := next.pending
	next.running, next.pending = c.before, nil
	if err := st.commit(next, transaction{by: by, operation: "revert", mustApply: true}); err != nil {
		return err
	}
	c.stop()
	if by == nil {
		st.announceConfirmation("timeout", nil, 0)
	} else {
		st.announceConfirmation("cancel", by, 0)
	}
	return nil
}
