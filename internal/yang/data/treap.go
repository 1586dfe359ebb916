package data

import (
	"cmp"
	"hash/maphash"
)

// treap is an immutable search tree of entries. Priorities are hashes of the
// keys, so its shape depends on the set of keys alone, and two versions of a
// list line up subtree by subtree.
type treap struct {
	entry       *Node
	left, right *treap
	priority    uint64
}

// prioritySeed is random, so that no choice of keys can unbalance a tree.
var prioritySeed = maphash.MakeSeed()

func newTreap(entry *Node) *treap {
	return &treap{entry: entry, priority: maphash.String(prioritySeed, entry.value)}
}

// CompareKeys orders keys as people do: runs of digits compare as numbers, so
// eth2 precedes eth10 and 10.2.0.0/16 precedes 10.10.0.0/16.
func CompareKeys(a, b string) int {
	i := 0
	for i < len(a) && i < len(b) && a[i] == b[i] {
		i++
	}
	digitsA, digitsB := leadingDigits(a[i:]), leadingDigits(b[i:])
	inNumber := digitsA > 0 && digitsB > 0 || i > 0 && a[i-1]-'0' <= 9
	switch {
	case inNumber && digitsA != digitsB:
		return digitsA - digitsB
	case i < len(a) && i < len(b):
		return cmp.Compare(a[i], b[i])
	}
	return len(a) - len(b)
}

func leadingDigits(text string) int {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}

// buildTreap takes linear time for entries that are sorted and distinct.
func buildTreap(sorted []*Node) *treap {
	var buffer [48]*treap
	spine := buffer[:0] // the right edge, from the root down
	for _, entry := range sorted {
		t := newTreap(entry)
		for len(spine) > 0 && spine[len(spine)-1].priority < t.priority {
			t.left, spine = spine[len(spine)-1], spine[:len(spine)-1]
		}
		if len(spine) > 0 {
			spine[len(spine)-1].right = t
		}
		spine = append(spine, t)
	}
	if len(spine) == 0 {
		return nil
	}
	return spine[0]
}

func (t *treap) find(key string) *Node {
	for t != nil {
		switch order := CompareKeys(key, t.entry.value); {
		case order < 0:
			t = t.left
		case order > 0:
			t = t.right
		default:
			return t.entry
		}
	}
	return nil
}

func (t *treap) each(yield func(*Node) bool) bool {
	return t == nil || t.left.each(yield) && yield(t.entry) && t.right.each(yield)
}

func (t *treap) with(left, right *treap) *treap {
	if left == t.left && right == t.right {
		return t
	}
	return &treap{entry: t.entry, priority: t.priority, left: left, right: right}
}

// split returns the entries before the key, the one with it, and those after.
func (t *treap) split(key string) (before *treap, at *Node, after *treap) {
	if t == nil {
		return nil, nil, nil
	}
	switch order := CompareKeys(key, t.entry.value); {
	case order < 0:
		before, at, after = t.left.split(key)
		return before, at, t.with(after, t.right)
	case order > 0:
		before, at, after = t.right.split(key)
		return t.with(t.left, before), at, after
	}
	return t.left, t.entry, t.right
}

// join concatenates two treaps; every key of before precedes every key of after.
func join(before, after *treap) *treap {
	switch {
	case before == nil:
		return after
	case after == nil:
		return before
	case before.priority >= after.priority:
		return before.with(before.left, join(before.right, after))
	}
	return after.with(join(before, after.left), after.right)
}

func (t *treap) put(entry *Node) *treap { return t.insert(newTreap(entry)) }

func (t *treap) insert(fresh *treap) *treap {
	if t == nil || fresh.priority > t.priority || fresh.entry.value == t.entry.value {
		fresh.left, _, fresh.right = t.split(fresh.entry.value)
		return fresh
	}
	if CompareKeys(fresh.entry.value, t.entry.value) < 0 {
		return t.with(t.left.insert(fresh), t.right)
	}
	return t.with(t.left, t.right.insert(fresh))
}

func (t *treap) remove(key string) *treap {
	before, _, after := t.split(key)
	return join(before, after)
}

// diffTreaps yields, in key order, each pair of entries that are not the same node.
func diffTreaps(a, b *treap, yield func(a, b *Node) bool) bool {
	switch {
	case a == b:
		return true
	case b == nil || a != nil && a.priority >= b.priority:
		before, at, after := b.split(a.entry.value)
		return diffTreaps(a.left, before, yield) && (a.entry == at || yield(a.entry, at)) && diffTreaps(a.right, after, yield)
	}
	before, at, after := a.split(b.entry.value)
	return diffTreaps(before, b.left, yield) && (b.entry == at || yield(at, b.entry)) && diffTreaps(after, b.right, yield)
}
