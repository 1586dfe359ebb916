package store

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/yospf/yospf/internal/yang/data"
)

// Transport is the protocol of a session.
type Transport uint8

// The transports. A RESTCONF session lasts for one request: it has the ID 0, is
// not listed or announced, and can hold no lock.
const (
	NETCONF Transport = iota
	RESTCONF
)

// Identity says who is behind a session.
type Identity struct {
	User string
	// Recovery exempts the session from access control (RFC 8341 3.3.3).
	Recovery bool
	// Host is the client's IP address, if it has one.
	Host      string
	Transport Transport
}

// EndReason is why a session ends (RFC 6470).
type EndReason uint8

// The reasons.
const (
	Closed EndReason = iota
	Killed
	Dropped
	TimedOut
	BadHello
	Other
)

func (r EndReason) String() string {
	return [...]string{"closed", "killed", "dropped", "timeout", "bad-hello", "other"}[r]
}

// Session is one client's access to a Store. Each method applies access
// control. Errors are data.Errors or *data.Error.
type Session struct {
	store    *Store
	identity Identity
	id       uint32
	started  time.Time
	counts   [counterKinds]atomic.Uint64

	ending sync.Once
	done   chan struct{}
	inbox  inbox
}

// sessionTable lists the NETCONF sessions.
type sessionTable struct {
	mu     sync.Mutex
	byID   map[uint32]*Session
	lastID uint32
}

func (t *sessionTable) add(s *Session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.byID == nil {
		t.byID = map[uint32]*Session{}
	}
	for s.id == 0 || t.byID[s.id] != nil {
		t.lastID++
		s.id = t.lastID
	}
	t.byID[s.id] = s
}

func (t *sessionTable) remove(s *Session) {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.byID, s.id)
}

func (t *sessionTable) find(id uint32) *Session {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.byID[id]
}

func (t *sessionTable) list() []*Session {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.SortedFunc(maps.Values(t.byID), func(a, b *Session) int { return cmp.Compare(a.id, b.id) })
}

// NewSession starts a session for an authenticated user. It must be closed.
func (st *Store) NewSession(identity Identity) *Session {
	s := &Session{store: st, identity: identity, started: time.Now(), done: make(chan struct{})}
	s.inbox.wake = make(chan struct{}, 1)
	if identity.Transport == NETCONF {
		st.sessions.add(s)
		st.counters.sessions.Add(1)
		st.announceStart(s)
	}
	return s
}

// ID is the session-id.
func (s *Session) ID() uint32 { return s.id }

// Done is closed when the session has ended, as when another kills it.
func (s *Session) Done() <-chan struct{} { return s.done }

func (s *Session) ended() bool {
	select {
	case <-s.done:
		return true
	default:
		return false
	}
}

func errEnded() *data.Error { return protocolError(data.OperationFailed, "the session has ended") }

// Close ends the session: its locks are released, its subscriptions end, and
// its confirmed commit is undone. Only the first call counts.
func (s *Session) Close(reason EndReason) { s.end(reason, 0) }

func (s *Session) end(reason EndReason, killedBy uint32) {
	s.ending.Do(func() {
		st := s.store
		close(s.done)
		st.unsubscribeAll(s)
		if s.identity.Transport != NETCONF {
			return
		}
		st.release(s)
		st.sessions.remove(s)
		switch reason {
		case Dropped, TimedOut:
			st.counters.dropped.Add(1)
		case BadHello:
			st.counters.badHellos.Add(1)
		}
		st.announceEnd(s, reason, killedBy)
	})
}

// Kill ends another session (RFC 6241 7.9). Its locks are free when Kill returns.
func (s *Session) Kill(id uint32) error {
	if _, _, err := s.begin("kill-session"); err != nil {
		return err
	}
	switch victim := s.store.sessions.find(id); victim {
	case nil:
		return protocolError(data.InvalidValue, "there is no session %d", id)
	case s:
		return protocolError(data.InvalidValue, "session %d is this session; use close-session", id)
	default:
		s.store.log.Info("session killed", "session", id, "user", victim.identity.User, "by", s.identity.User)
		victim.end(Killed, s.id)
	}
	return nil
}
