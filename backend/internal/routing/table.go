package routing

import (
	"iter"
	"net/netip"

	"github.com/google/btree"
)

const treeDegree = 32

// Table is a snapshot of the routing table, which any goroutine may read. It leaves
// out Discard routes. The zero Table is empty.
type Table struct {
	routes *btree.BTreeG[*Route]
}

// Len returns the number of routes.
func (t Table) Len() int {
	if t.routes == nil {
		return 0
	}
	return t.routes.Len()
}

// Lookup returns the route to exactly this prefix, or nil.
func (t Table) Lookup(prefix netip.Prefix) *Route {
	if t.routes == nil {
		return nil
	}
	route, _ := t.routes.Get(&Route{Prefix: prefix})
	return route
}

// All yields the routes, ordered by address and then by length.
func (t Table) All() iter.Seq[*Route] {
	return func(yield func(*Route) bool) {
		if t.routes != nil {
			t.routes.Ascend(yield)
		}
	}
}

// prefixLess keeps the prefixes within any prefix together, and directly after it.
func prefixLess(a, b netip.Prefix) bool {
	if c := a.Addr().Compare(b.Addr()); c != 0 {
		return c < 0
	}
	return a.Bits() < b.Bits()
}
