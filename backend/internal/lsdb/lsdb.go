// Package lsdb holds the LSAs of one flooding scope: a link, an area or the AS.
//
// Nothing in it ages. An entry records when it was installed, and its age follows
// from the time of asking. Times are durations since the owner's start.
package lsdb

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/google/btree"

	"github.com/yospf/yospf/backend/internal/packet"
)

// Origin is how an LSA came into the database.
type Origin uint8

// The origins.
const (
	Flooded    Origin = iota
	Requested         // in a database exchange
	Originated        // by this router, in this run
)

// Entry is an installed LSA. It repeats the key so that a search stays inside the
// tree's nodes.
type Entry struct {
	LSA       *packet.LSA
	Installed time.Duration
	position  uint64 // advertising router and link state ID
	lsType    packet.LSType
	firstAge  uint16
	Origin    Origin
}

// NewEntry returns the entry of an LSA that has the given age now.
func NewEntry(lsa *packet.LSA, age uint16, now time.Duration, origin Origin) Entry {
	e := probe(lsa.Key)
	e.LSA, e.firstAge, e.Installed, e.Origin = lsa, min(age, packet.MaxAge), now, origin
	return e
}

func probe(key packet.Key) Entry {
	return Entry{lsType: key.Type, position: uint64(key.AdvRouter)<<32 | uint64(key.ID)}
}

func less(a, b Entry) bool {
	return a.lsType < b.lsType || a.lsType == b.lsType && a.position < b.position
}

// Age returns the LSA's age in seconds.
func (e Entry) Age(now time.Duration) uint16 {
	return uint16(min(int64(e.firstAge)+int64((now-e.Installed)/time.Second), packet.MaxAge))
}

// Reaches returns the time at which the LSA has the given age.
func (e Entry) Reaches(age uint16) time.Duration {
	return e.Installed + (time.Duration(age)-time.Duration(e.firstAge))*time.Second
}

// Header returns the LSA's header with its present age.
func (e Entry) Header(now time.Duration) packet.Header {
	h := e.LSA.Header
	h.Age = e.Age(now)
	return h
}

// Live reports whether there is an LSA, and it was installed below MaxAge. One that
// ages out is installed again at MaxAge.
func (e Entry) Live() bool { return e.LSA != nil && e.firstAge < packet.MaxAge }

// Total counts LSAs and sums their checksums.
type Total struct {
	Type        packet.LSType
	Count       uint32
	ChecksumSum uint32
}

// View reads a database, in order of type, advertising router and link state ID. The
// zero value is empty.
type View struct {
	tree   *btree.BTreeG[Entry]
	totals []Total
}

// Get returns an LSA's entry, or the zero Entry and false.
func (v *View) Get(key packet.Key) (Entry, bool) {
	if v.tree == nil {
		return Entry{}, false
	}
	return v.tree.Get(probe(key))
}

// Len returns the number of LSAs.
func (v *View) Len() int { return int(v.Sum().Count) }

// Totals returns the total of each type present, in order.
func (v *View) Totals() []Total { return v.totals }

// Sum returns the total of all types.
func (v *View) Sum() (sum Total) {
	for _, t := range v.totals {
		sum.Count += t.Count
		sum.ChecksumSum += t.ChecksumSum
	}
	return sum
}

// All yields every entry.
func (v *View) All() iter.Seq[Entry] { return v.From(packet.Key{}) }

// From yields the entries at and after a key.
func (v *View) From(key packet.Key) iter.Seq[Entry] {
	return v.while(key, func(Entry) bool { return true })
}

// OfType yields the entries of a type.
func (v *View) OfType(t packet.LSType) iter.Seq[Entry] {
	return v.while(packet.Key{Type: t}, func(e Entry) bool { return e.lsType == t })
}

// OfRouter yields the entries of a type that one router advertises.
func (v *View) OfRouter(t packet.LSType, router packet.RouterID) iter.Seq[Entry] {
	return v.while(packet.Key{Type: t, AdvRouter: router}, func(e Entry) bool {
		return e.lsType == t && packet.RouterID(e.position>>32) == router
	})
}

func (v *View) while(first packet.Key, within func(Entry) bool) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		if v.tree != nil {
			v.tree.AscendGreaterOrEqual(probe(first), func(e Entry) bool { return within(e) && yield(e) })
		}
	}
}

// DB is a database. The zero value is empty. It must not be changed while it is being
// iterated; a snapshot may be.
type DB struct {
	View
}

const degree = 24

// Put installs an entry, and returns the one that it replaces or the zero Entry.
func (db *DB) Put(e Entry) Entry {
	if db.tree == nil {
		db.tree = btree.NewWithFreeListG(degree, less, btree.NewFreeListG[Entry](0))
	}
	old, replaced := db.tree.ReplaceOrInsert(e)
	total := &db.totals[db.totalOf(e.lsType)]
	total.ChecksumSum += uint32(e.LSA.Checksum)
	if replaced {
		total.ChecksumSum -= uint32(old.LSA.Checksum)
	} else {
		total.Count++
	}
	return old
}

// Delete removes an LSA, and returns its entry or the zero Entry.
func (db *DB) Delete(key packet.Key) Entry {
	if db.tree == nil {
		return Entry{}
	}
	old, found := db.tree.Delete(probe(key))
	if found {
		at := db.totalOf(key.Type)
		db.totals[at].ChecksumSum -= uint32(old.LSA.Checksum)
		if db.totals[at].Count--; db.totals[at].Count == 0 {
			db.totals = slices.Delete(db.totals, at, at+1)
		}
	}
	return old
}

// totalOf returns the index of a type's total, which it adds if need be.
func (db *DB) totalOf(t packet.LSType) int {
	at, found := slices.BinarySearchFunc(db.totals, t, func(total Total, t packet.LSType) int {
		return cmp.Compare(total.Type, t)
	})
	if !found {
		db.totals = slices.Insert(db.totals, at, Total{Type: t})
	}
	return at
}

// Snapshot is a database at one moment. Any goroutine may read it while the database
// changes.
type Snapshot struct {
	View
	// Now is the moment, for Entry.Age and Entry.Header.
	Now time.Duration
}

// Snapshot costs the same however many LSAs there are: the tree is copied on write.
func (db *DB) Snapshot(now time.Duration) *Snapshot {
	s := &Snapshot{Now: now}
	if db.tree != nil {
		s.tree, s.totals = db.tree.Clone(), slices.Clone(db.totals)
	}
	return s
}
