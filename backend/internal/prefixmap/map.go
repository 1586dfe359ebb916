// Package prefixmap is an immutable map keyed by IP prefix.
//
// A change returns a new map that shares all but one path with the old one, so
// comparing two versions costs what changed between them, however large they are.
package prefixmap

import (
	"iter"
	"math/bits"
	"net/netip"
)

// Map maps masked prefixes to values. The zero Map is empty.
type Map[V any] struct {
	roots [2]*node[V] // IPv4, IPv6
}

// node is a vertex of a path-compressed binary trie. A node without a value
// always has two children, so equal sets of keys have equal shapes.
type node[V any] struct {
	prefix   netip.Prefix
	value    *V
	children [2]*node[V]
}

// Collect builds a map in one pass, faster than repeated calls of Set.
func Collect[V any](entries iter.Seq2[netip.Prefix, V]) Map[V] {
	var m Map[V]
	for prefix, value := range entries {
		root := &m.roots[family(prefix)]
		*root = (*root).with(prefix.Masked(), &value, true)
	}
	return m
}

// Set returns a map in which prefix has the given value.
func (m Map[V]) Set(prefix netip.Prefix, value V) Map[V] {
	root := &m.roots[family(prefix)]
	*root = (*root).with(prefix.Masked(), &value, false)
	return m
}

// Delete returns a map without prefix.
func (m Map[V]) Delete(prefix netip.Prefix) Map[V] {
	root := &m.roots[family(prefix)]
	*root = (*root).without(prefix.Masked())
	return m
}

// Empty reports whether the map has no entries.
func (m Map[V]) Empty() bool { return m.roots[0] == nil && m.roots[1] == nil }

// Get returns the value of exactly this prefix.
func (m Map[V]) Get(prefix netip.Prefix) (value V, ok bool) {
	if match, value, ok := m.Longest(prefix); ok && match.Bits() == prefix.Bits() {
		return value, true
	}
	return value, false
}

// Longest returns the most specific entry that contains prefix, or equals it.
func (m Map[V]) Longest(prefix netip.Prefix) (match netip.Prefix, value V, ok bool) {
	for p, v := range m.Covering(prefix) {
		match, value, ok = p, v, true
	}
	return match, value, ok
}

// Covering yields the entries that contain or equal prefix, least specific first.
func (m Map[V]) Covering(prefix netip.Prefix) iter.Seq2[netip.Prefix, V] {
	return func(yield func(netip.Prefix, V) bool) {
		for n := m.roots[family(prefix)]; n != nil && Covers(n.prefix, prefix); n = n.children[n.side(prefix)] {
			if n.value != nil && !yield(n.prefix, *n.value) || n.prefix.Bits() == prefix.Bits() {
				return
			}
		}
	}
}

// All yields every entry, ordered by address and then by length.
func (m Map[V]) All() iter.Seq2[netip.Prefix, V] {
	return func(yield func(netip.Prefix, V) bool) {
		_ = m.roots[0].walk(yield) && m.roots[1].walk(yield)
	}
}

// Changed calls visit with each prefix that was set or deleted between old and m.
// A prefix that was set again to an equal value counts as changed.
func (m Map[V]) Changed(old Map[V], visit func(netip.Prefix)) {
	for i := range m.roots {
		diff(old.roots[i], m.roots[i], visit)
	}
}

// Covers reports whether outer contains or equals inner.
func Covers(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}

func family(prefix netip.Prefix) int {
	if prefix.Addr().Is4() {
		return 0
	}
	return 1
}

// side selects the child of n that leads to a longer prefix within it.
func (n *node[V]) side(prefix netip.Prefix) int {
	position := n.prefix.Bits() + 128 - prefix.Addr().BitLen()
	return int(prefix.Addr().As16()[position/8] >> (7 - position%8) & 1)
}

// common returns the longest prefix that covers both a and b.
func common(a, b netip.Prefix) netip.Prefix {
	x, y := a.Addr().As16(), b.Addr().As16()
	same := a.Addr().BitLen() - 128
	for i := range x {
		same += bits.LeadingZeros8(x[i] ^ y[i])
		if x[i] != y[i] {
			break
		}
	}
	return netip.PrefixFrom(a.Addr(), min(same, a.Bits(), b.Bits())).Masked()
}

func (n *node[V]) with(prefix netip.Prefix, value *V, inPlace bool) *node[V] {
	if n == nil {
		return &node[V]{prefix: prefix, value: value}
	}
	if !Covers(n.prefix, prefix) {
		fork := &node[V]{prefix: common(n.prefix, prefix)}
		fork.children[fork.side(n.prefix)] = n
		return fork.with(prefix, value, true)
	}
	if !inPlace {
		n = new(*n)
	}
	if n.prefix == prefix {
		n.value = value
		return n
	}
	child := &n.children[n.side(prefix)]
	*child = (*child).with(prefix, value, inPlace)
	return n
}

func (n *node[V]) without(prefix netip.Prefix) *node[V] {
	if n == nil || !Covers(n.prefix, prefix) {
		return n
	}
	changed := *n
	if n.prefix == prefix {
		changed.value = nil
	} else {
		side := n.side(prefix)
		changed.children[side] = n.children[side].without(prefix)
	}
	switch {
	case changed == *n:
		return n
	case changed.value == nil && changed.children[0] == nil:
		return changed.children[1]
	case changed.value == nil && changed.children[1] == nil:
		return changed.children[0]
	}
	return &changed
}

func (n *node[V]) walk(yield func(netip.Prefix, V) bool) bool {
	if n == nil {
		return true
	}
	return (n.value == nil || yield(n.prefix, *n.value)) && n.children[0].walk(yield) && n.children[1].walk(yield)
}

func diff[V any](a, b *node[V], visit func(netip.Prefix)) {
	switch {
	case a == b:
	case a == nil || b == nil || !a.prefix.Overlaps(b.prefix):
		all := func(prefix netip.Prefix, _ V) bool { visit(prefix); return true }
		a.walk(all)
		b.walk(all)
	case a.prefix == b.prefix:
		if a.value != b.value {
			visit(a.prefix)
		}
		diff(a.children[0], b.children[0], visit)
		diff(a.children[1], b.children[1], visit)
	case a.prefix.Bits() > b.prefix.Bits():
		diff(b, a, visit)
	default:
		if a.value != nil {
			visit(a.prefix)
		}
		side := a.side(b.prefix)
		diff(a.children[side], b, visit)
		diff(a.children[1-side], nil, visit)
	}
}
