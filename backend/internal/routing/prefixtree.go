package routing

import (
	"encoding/binary"
	"net/netip"

	"github.com/google/btree"
)

const treeDegree = 32

// prefixed is a pointer to something that is filed under a prefix.
type prefixed interface{ filedUnder() netip.Prefix }

func (d *destination) filedUnder() netip.Prefix { return d.prefix }
func (r *Route) filedUnder() netip.Prefix       { return r.Prefix }

// prefixTree holds values of one address family by address and then by length, which
// keeps the prefixes within any prefix together, and directly after it.
type prefixTree[V prefixed] struct {
	items *btree.BTreeG[prefixItem[V]]
	// probe makes a value to search with, for a prefix that its lead does not identify.
	probe func(netip.Prefix) V
}

// prefixItem repeats the start of the key, since following a pointer at each
// comparison would miss the cache twenty times in a search among a million.
type prefixItem[V prefixed] struct {
	lead  uint64
	value V
}

// A lead is the first 56 bits of the address, and then the length. A longer prefix
// has this bit there instead, which sorts it after those, and 7 more bits of the address.
const ambiguous = 0x80

func leadOf(prefix netip.Prefix) (lead uint64, identifies bool) {
	const leadBits = 56
	address := prefix.Addr().As16()
	if prefix.Addr().Is4() {
		return uint64(binary.BigEndian.Uint32(address[12:]))<<32 | uint64(prefix.Bits()), true
	}
	lead = binary.BigEndian.Uint64(address[:])
	if prefix.Bits() <= leadBits {
		return lead&^0xff | uint64(prefix.Bits()), true
	}
	return lead&^0xff | ambiguous | lead&0xff>>1, false
}

func (a prefixItem[V]) less(b prefixItem[V]) bool {
	if a.lead != b.lead || a.lead&ambiguous == 0 {
		return a.lead < b.lead
	}
	x, y := a.value.filedUnder(), b.value.filedUnder()
	return x.Addr().Less(y.Addr()) || x.Addr() == y.Addr() && x.Bits() < y.Bits()
}

func newPrefixTree[V prefixed](probe func(netip.Prefix) V) prefixTree[V] {
	return prefixTree[V]{btree.NewG(treeDegree, prefixItem[V].less), probe}
}

func itemOf[V prefixed](value V) prefixItem[V] {
	lead, _ := leadOf(value.filedUnder())
	return prefixItem[V]{lead, value}
}

func (t prefixTree[V]) search(prefix netip.Prefix) (item prefixItem[V]) {
	var identifies bool
	if item.lead, identifies = leadOf(prefix); !identifies {
		item.value = t.probe(prefix)
	}
	return item
}

// Len returns the number of values.
func (t prefixTree[V]) Len() int { return t.items.Len() }

// get returns the value of exactly this prefix, or nil.
func (t prefixTree[V]) get(prefix netip.Prefix) (value V) {
	if item, found := t.items.Get(t.search(prefix)); found && item.value.filedUnder() == prefix {
		return item.value
	}
	return value
}

func (t prefixTree[V]) put(value V)    { t.items.ReplaceOrInsert(itemOf(value)) }
func (t prefixTree[V]) remove(value V) { t.items.Delete(itemOf(value)) }

// snapshot takes constant time: the tree is copied on write.
func (t prefixTree[V]) snapshot() prefixTree[V] { return prefixTree[V]{t.items.Clone(), t.probe} }

func (t prefixTree[V]) all(yield func(V) bool) {
	t.items.Ascend(func(item prefixItem[V]) bool { return yield(item.value) })
}

// from yields the values at and after a prefix.
func (t prefixTree[V]) from(prefix netip.Prefix, yield func(V) bool) {
	t.items.AscendGreaterOrEqual(t.search(prefix), func(item prefixItem[V]) bool { return yield(item.value) })
}
