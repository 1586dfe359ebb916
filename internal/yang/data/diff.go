package data

import (
	"iter"
	"reflect"
	"slices"
)

// Change is one difference between two trees. Old is nil for a created node and
// New for a deleted one. With both, it is a leaf with another value, or a whole
// collection whose order has changed.
type Change struct {
	Path     Path
	Old, New *Node
}

// Diff returns the topmost differences between two trees with one schema, such
// that applying Set for each in turn makes the old tree equal to the new. It
// skips what they share, so it costs what changed.
func Diff(before, after *Node) []Change {
	var changes []Change
	diffChildren(before, after, nil, func(c Change) bool {
		c.Path = slices.Clone(c.Path)
		changes = append(changes, c)
		return true
	})
	return changes
}

// Equal reports whether two nodes hold the same data.
func Equal(a, b *Node) bool { return diffNodes(a, b, nil, func(Change) bool { return false }) }

func diffChildren(before, after *Node, path Path, yield func(Change) bool) bool {
	for a, b := range ChangedChildren(before, after) {
		if !diffNodes(a, b, path, yield) {
			return false
		}
	}
	return true
}

func diffNodes(a, b *Node, parent Path, yield func(Change) bool) bool {
	if a == b {
		return true
	}
	n := either(b, a)
	path := append(parent, n.Step())
	switch {
	case n.IsCollection() && !hasKeys(n.Schema):
		return slices.EqualFunc(slices.Collect(a.Entries()), slices.Collect(b.Entries()), Equal) || yield(Change{path, a, b})
	case n.IsCollection() && Reordered(a, b):
		return yield(Change{path, a, b})
	case n.IsCollection():
		for x, y := range ChangedEntries(a, b) {
			if !diffNodes(x, y, parent, yield) {
				return false
			}
		}
		return true
	case a == nil || b == nil:
		return n.IsEmpty() || yield(Change{path, a, b})
	case n.Schema.HasValue():
		return sameValue(a, b) || yield(Change{path, a, b})
	case n.Any() != nil:
		return sameAny(a.Any(), b.Any()) || yield(Change{path, a, b})
	}
	return diffChildren(a, b, path, yield)
}

func sameValue(a, b *Node) bool {
	return a.value == b.value && (a.member == b.member || a.Member().Base.JSONKind() == b.Member().Base.JSONKind())
}

func sameAny(a, b *Any) bool {
	if a.Tree != nil && b.Tree != nil {
		return a.Tree.Schema == b.Tree.Schema && Equal(a.Tree, b.Tree)
	}
	return reflect.DeepEqual(a, b)
}

func either(a, b *Node) *Node {
	if a != nil {
		return a
	}
	return b
}

// pairChildren yields the children of two nodes side by side, nil where one lacks it.
func pairChildren(before, after *Node) iter.Seq2[*Node, *Node] {
	return func(yield func(a, b *Node) bool) {
		left, right := before.Children(), after.Children()
		for len(left) > 0 || len(right) > 0 {
			var a, b *Node
			switch {
			case len(right) == 0 || len(left) > 0 && left[0].Schema.Index < right[0].Schema.Index:
				a, left = left[0], left[1:]
			case len(left) == 0 || left[0].Schema != right[0].Schema:
				b, right = right[0], right[1:]
			default:
				a, b, left, right = left[0], right[0], left[1:], right[1:]
			}
			if !yield(a, b) {
				return
			}
		}
	}
}

// ChangedChildren yields the old and new child wherever two versions of a node
// do not share one. A pair may still turn out Equal. Either version may be nil.
func ChangedChildren(before, after *Node) iter.Seq2[*Node, *Node] {
	return func(yield func(a, b *Node) bool) {
		if before == after {
			return
		}
		for a, b := range pairChildren(before, after) {
			if a != b && !yield(a, b) {
				return
			}
		}
	}
}

// ChangedEntries is ChangedChildren for two versions of a collection with keys.
func ChangedEntries(before, after *Node) iter.Seq2[*Node, *Node] {
	return func(yield func(a, b *Node) bool) {
		if before == after {
			return
		}
		if before.isTreap() && after.isTreap() {
			diffTreaps(before.extra.index, after.extra.index, yield)
			return
		}
		for a := range before.Entries() {
			if after.Entry(a.value) == nil && !yield(a, nil) {
				return
			}
		}
		for b := range after.Entries() {
			if a := before.Entry(b.value); a != b && !yield(a, b) {
				return
			}
		}
	}
}

func (n *Node) isTreap() bool {
	return n != nil && n.extra != nil && n.extra.lazy == nil && n.children == nil
}

// Reordered reports whether a collection that keeps order has changed in a way
// that removing and appending entries does not explain.
func Reordered(before, after *Node) bool {
	if before == nil || after == nil || before == after || !after.Schema.KeepsOrder() {
		return false
	}
	entries := slices.Collect(after.Entries())
	for a := range before.Entries() {
		if len(entries) > 0 && entries[0].value == a.value {
			entries = entries[1:]
		} else if after.Entry(a.value) != nil {
			return true
		}
	}
	return false
}
