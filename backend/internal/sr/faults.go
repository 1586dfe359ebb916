package sr

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
)

// FaultKind is one of the notifications of RFC 9020.
type FaultKind uint8

// The kinds.
const (
	SRGBCollision   FaultKind = iota // a router's blocks overlap
	SIDCollision                     // two targets claim one index
	IndexOutOfRange                  // an index lies beyond this router's SRGB
	faultKinds
)

// Target is what a router advertises a SID for: a prefix or, without one, an adjacency.
type Target struct {
	Prefix netip.Prefix
	Router packet.RouterID
}

func (t Target) String() string {
	if t.Prefix.IsValid() {
		return t.Prefix.String()
	}
	return "adjacency of " + t.Router.String()
}

// Fault is an advertisement that cannot be used as it stands.
type Fault struct {
	Kind FaultKind

	Router packet.RouterID // SRGBCollision
	Blocks Blocks          // SRGBCollision

	Index  uint32
	Target Target
	Winner Target // SIDCollision: what keeps the index
}

func (f Fault) String() string {
	switch f.Kind {
	case SRGBCollision:
		return fmt.Sprintf("the SRGB of router %s is ignored, since its blocks overlap", f.Router)
	case SIDCollision:
		return fmt.Sprintf("%s from router %s loses index %d to %s from router %s", f.Target, f.Target.Router, f.Index, f.Winner, f.Winner.Router)
	}
	return fmt.Sprintf("index %d of %s lies beyond this router's SRGB", f.Index, f.Target)
}

// Faults lists what is wrong with the advertisements.
func (b *Bindings) Faults() []Fault { return b.faults }

// notificationGap is the least time between two notifications of a kind (RFC 9020 8.3).
const notificationGap = 5 * time.Second

type faultID struct {
	kind   FaultKind
	router packet.RouterID
	index  uint32
	target Target
}

func (f Fault) id() faultID { return faultID{f.Kind, f.Router, f.Index, f.Target} }

// Alarms reports each fault once for as long as it lasts. A fault that comes too soon after
// another of its kind waits for its turn. The zero value is ready to use.
type Alarms struct {
	reported map[faultID]bool
	waiting  []Fault
	quiet    [faultKinds]time.Time // until when
}

// Observe replaces the set of faults.
func (a *Alarms) Observe(faults []Fault) {
	reported := map[faultID]bool{}
	a.waiting = nil
	for _, f := range faults {
		if a.reported[f.id()] {
			reported[f.id()] = true
		} else {
			a.waiting = append(a.waiting, f)
		}
	}
	a.reported = reported
}

// Due returns the faults to report now, and when to ask again: the zero time if none waits.
func (a *Alarms) Due(now time.Time) (due []Fault, next time.Time) {
	a.waiting = slices.DeleteFunc(a.waiting, func(f Fault) bool {
		if quiet := a.quiet[f.Kind]; now.Before(quiet) {
			if next.IsZero() || quiet.Before(next) {
				next = quiet
			}
			return false
		}
		a.quiet[f.Kind], a.reported[f.id()] = now.Add(notificationGap), true
		due = append(due, f)
		return true
	})
	return due, next
}
