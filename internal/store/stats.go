package store

import (
	"sync/atomic"
	"time"
)

// Counter is one of the counters that RFC 6022 keeps for each session.
type Counter uint8

// The counters. The store counts notifications itself.
const (
	InRPC Counter = iota
	InBadRPC
	OutRPCError
	outNotification
	counterKinds
)

var counterLeaves = [counterKinds]string{"in-rpcs", "in-bad-rpcs", "out-rpc-errors", "out-notifications"}

type counters struct {
	netconf                                             [counterKinds]atomic.Uint64
	sessions, dropped, badHellos                        atomic.Uint64
	deniedOperations, deniedWrites, deniedNotifications atomic.Uint64
	commits, notifications, suspensions                 atomic.Uint64
	failedLogins, throttledLogins                       atomic.Uint64
	writeFailed                                         atomic.Bool
}

// Count adds one to a counter of the session and of the server.
func (s *Session) Count(c Counter) {
	if s.identity.Transport == NETCONF {
		s.counts[c].Add(1)
		s.store.counters.netconf[c].Add(1)
	}
}

// Stats are a store's figures. The unsigned ones count from its start.
type Stats struct {
	Sessions, Subscriptions int

	Commits                                             uint64
	DeniedOperations, DeniedWrites, DeniedNotifications uint64
	Notifications, Suspensions                          uint64
	FailedLogins, ThrottledLogins                       uint64

	LastCommit time.Time
	// WriteFailed is set from a failed write to disk until the next that succeeds.
	WriteFailed bool
}

// Stats returns the current figures.
func (st *Store) Stats() Stats {
	c := &st.counters
	return Stats{
		Sessions: len(st.sessions.list()), Subscriptions: int(st.hub.total.Load()),
		Commits:          c.commits.Load(),
		DeniedOperations: c.deniedOperations.Load(), DeniedWrites: c.deniedWrites.Load(), DeniedNotifications: c.deniedNotifications.Load(),
		Notifications: c.notifications.Load(), Suspensions: c.suspensions.Load(),
		FailedLogins: c.failedLogins.Load(), ThrottledLogins: c.throttledLogins.Load(),
		LastCommit: st.current.Load().version.Time, WriteFailed: c.writeFailed.Load(),
	}
}
