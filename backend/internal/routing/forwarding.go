package routing

import (
	"net/netip"

	"github.com/google/btree"
)

// forwardingIndex finds the prefixes that depend on the route to an address: the
// forwarding address of one of their claims, or the gateway of a redistributed route.
type forwardingIndex struct {
	watchers *btree.BTreeG[*watchers]
	// lengths counts the internal routes of each length, to skip lengths in a lookup.
	lengths [129]int
}

type watchers struct {
	address netip.Addr
	counts  map[*destination]int
}

func newForwardingIndex() forwardingIndex {
	return forwardingIndex{watchers: btree.NewG(treeDegree, func(a, b *watchers) bool { return a.address.Less(b.address) })}
}

func (x *forwardingIndex) watch(address netip.Addr, d *destination) {
	if !address.IsValid() {
		return
	}
	w, ok := x.watchers.Get(&watchers{address: address})
	if !ok {
		w = &watchers{address, map[*destination]int{}}
		x.watchers.ReplaceOrInsert(w)
	}
	w.counts[d]++
}

func (x *forwardingIndex) unwatch(address netip.Addr, d *destination) {
	if !address.IsValid() {
		return
	}
	w, _ := x.watchers.Get(&watchers{address: address})
	if w.counts[d]--; w.counts[d] == 0 {
		delete(w.counts, d)
	}
	if len(w.counts) == 0 {
		x.watchers.Delete(w)
	}
}

// watchedWithin reports whether some route depends on the way to an address in a prefix.
func (c *Calculator) watchedWithin(prefix netip.Prefix) (watched bool) {
	if c.forwarding.watchers.Len() > 0 {
		c.forwarding.watchers.AscendGreaterOrEqual(&watchers{address: prefix.Addr()}, func(w *watchers) bool {
			watched = prefix.Contains(w.address)
			return false
		})
	}
	return watched
}

// internalRouteChanged queues the prefixes that watch an address within d.
func (c *Calculator) internalRouteChanged(d *destination, internal bool) {
	if d.internal {
		c.forwarding.lengths[d.prefix.Bits()]--
	}
	if d.internal = internal; internal {
		c.forwarding.lengths[d.prefix.Bits()]++
	}
	if c.forwarding.watchers.Len() == 0 {
		return
	}
	c.forwarding.watchers.AscendGreaterOrEqual(&watchers{address: d.prefix.Addr()}, func(w *watchers) bool {
		if !d.prefix.Contains(w.address) {
			return false
		}
		for watcher := range w.counts {
			c.mark(watcher)
		}
		return true
	})
}
