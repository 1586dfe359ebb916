package patch

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

type differ struct {
	old, new *source
	edits    []Edit
}

func (d *differ) add(operation string, target data.Path, after *data.Step) {
	d.edits = append(d.edits, Edit{Operation: operation, Target: slices.Clone(target), After: after, old: d.old, new: d.new})
}

// node compares two versions of a child of the node at parent. Either may be nil.
func (d *differ) node(before, after *data.Node, parent data.Path) {
	n := after
	if n == nil {
		n = before
	}
	if before == after {
		return
	}
	switch path := append(parent, n.Step()); {
	case n.IsCollection():
		d.entries(n.Schema, before, after, parent)
	case before.IsEmpty() && after.IsEmpty():
	case before.IsEmpty():
		d.add(Create, path, nil)
	case after.IsEmpty():
		d.add(Delete, path, nil)
	case !n.Schema.HasValue() && n.Any() == nil:
		d.inner(before, after, path)
	case !data.Equal(before, after):
		d.add(Replace, path, nil)
	}
}

// inner replaces the node at path if no target can name what changed in it.
func (d *differ) inner(before, after *data.Node, path data.Path) {
	for a, b := range data.ChangedChildren(before, after) {
		if (!addressable(a) || !addressable(b)) && !data.Equal(a, b) {
			d.add(Replace, path, nil)
			return
		}
	}
	for a, b := range data.ChangedChildren(before, after) {
		if addressable(a) && addressable(b) {
			d.node(a, b, path)
		}
	}
}

// addressable reports whether a target can name n, or each of its entries.
func addressable(n *data.Node) bool {
	switch {
	case n == nil:
		return true
	case n.Schema.Kind == schema.LeafList && !n.Schema.Config:
		values := n.Values()
		slices.Sort(values)
		return len(slices.Compact(values)) == n.Len()
	}
	return n.Schema != digestLeaf && (n.Schema.Kind != schema.List || len(n.Schema.Keys) > 0)
}

func (d *differ) entries(s *schema.Node, before, after *data.Node, parent data.Path) {
	if !s.KeepsOrder() {
		for a, b := range data.ChangedEntries(before, after) {
			d.node(a, b, parent)
		}
		return
	}
	var staying []*data.Node
	for e := range before.Entries() {
		if after.Entry(e.Key()) == nil {
			d.add(Delete, append(parent, e.Step()), nil)
		} else {
			staying = append(staying, e)
		}
	}
	// Only a list that the user orders has insert and move. In any other, an
	// entry can only be created last, and so must all that follow it.
	canPlace := s.UserOrdered && s.Config
	var previous *data.Step
	moved := map[string]bool{}
	for e := range after.Entries() {
		for len(staying) > 0 && moved[staying[0].Key()] {
			staying = staying[1:]
		}
		switch old, path := before.Entry(e.Key()), append(parent, e.Step()); {
		case len(staying) > 0 && staying[0].Key() == e.Key():
			staying = staying[1:]
			d.node(old, e, parent)
		case canPlace && old == nil:
			d.add(Insert, path, previous)
		case canPlace:
			moved[e.Key()] = true
			d.add(Move, path, previous)
			d.node(old, e, parent)
		default:
			if staying = nil; old != nil {
				d.add(Delete, path, nil)
			}
			d.add(Create, path, nil)
		}
		previous = new(e.Step())
	}
}
