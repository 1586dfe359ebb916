package routing

import (
	"iter"
	"net/netip"
)

// Table is a snapshot of the routing table, which any goroutine may read. It leaves
// out Discard routes. The zero Table is empty.
type Table struct {
	routes prefixTree[*Route]
}

// Len returns the number of routes.
func (t Table) Len() int {
	if t.routes.items == nil {
		return 0
	}
	return t.routes.Len()
}

// Lookup returns the route to exactly this prefix, or nil.
func (t Table) Lookup(prefix netip.Prefix) *Route {
	if t.routes.items == nil {
		return nil
	}
	return t.routes.get(prefix)
}

// All yields the routes, ordered by address and then by length.
func (t Table) All() iter.Seq[*Route] {
	return func(yield func(*Route) bool) {
		if t.routes.items != nil {
			t.routes.all(yield)
		}
	}
}
