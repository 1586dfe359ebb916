package config

import (
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
)

// Authentication is an interface's keys: those of a key chain, or one explicit key
// that is always valid. The zero value is no authentication. With a Type and no
// valid key, nothing is sent or accepted.
type Authentication struct {
	Type packet.AuthType
	Keys []Key
}

// SendKey returns the youngest key that may be sent at t (RFC 2328 D.3, RFC 7474 4.1), or nil.
func (a *Authentication) SendKey(t time.Time) (key *Key) {
	for k := range a.Keys {
		if other := &a.Keys[k]; other.Send.Contains(t) && (key == nil || !other.Send.Start.Before(key.Send.Start)) {
			key = other
		}
	}
	return key
}

// LastKey returns the key whose lifetime ended last, unless another is valid at t.
func (a *Authentication) LastKey(t time.Time, lifetime func(*Key) Lifetime) (last *Key) {
	for k := range a.Keys {
		key := &a.Keys[k]
		switch l := lifetime(key); {
		case l.Contains(t):
			return nil
		case l.Over(t) && l.End.After(l.Start) && (last == nil || l.End.After(lifetime(last).End)):
			last = key
		}
	}
	return last
}

// Key is a key of a key chain (RFC 8177).
type Key struct {
	ID        uint32
	Algorithm packet.Algorithm
	Secret    []byte
	// Accept includes the chain's accept tolerance.
	Send, Accept Lifetime
}

// Lifetime runs from Start until End. A zero time leaves that end open.
type Lifetime struct {
	Start, End time.Time
}

// Contains reports whether t lies in the lifetime.
func (l Lifetime) Contains(t time.Time) bool {
	return !t.Before(l.Start) && !l.Over(t)
}

// Over reports whether the lifetime has ended at t.
func (l Lifetime) Over(t time.Time) bool {
	return !l.End.IsZero() && !t.Before(l.End)
}
