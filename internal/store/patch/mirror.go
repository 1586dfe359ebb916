package patch

import (
	"hash/maphash"
	"slices"
	"strconv"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Mirror remembers what a receiver holds, so that a change can be described
// from the new data alone, at the cost of the subtree that changed.
type Mirror struct {
	tree *data.Node
	// whole picks the lists whose entries are replaced whole. Of those entries
	// the mirror keeps only the key and a digest.
	whole func(list *schema.Node) bool
}

var (
	// digestLeaf is the only child of a remembered entry of a whole list.
	digestLeaf = &schema.Node{Kind: schema.Leaf, Name: "digest", Details: &schema.Details{}, Type: &schema.Type{Base: schema.String}}
	digestSeed = maphash.MakeSeed()
)

// NewMirror remembers root. It also returns root as it was remembered, to be sent.
func NewMirror(root *data.Node, whole func(list *schema.Node) bool) (*Mirror, *data.Node) {
	m := &Mirror{whole: whole}
	root = m.freeze(root)
	m.tree = m.pack(root, nil)
	return m, root
}

// Update returns the edits that bring the receiver to root, given that nothing
// has changed but what is dirty.
func (m *Mirror) Update(root *data.Node, changes []Dirty) []Edit {
	var d differ
	for _, dirty := range byOrderedList(changes) {
		path, old, current := m.locate(root, dirty.Path)
		if current = m.freeze(current); current.IsEmpty() && len(path) > 0 {
			current = nil
		}
		var unchanged *data.Node
		if dirty.Shallow {
			unchanged = old
		}
		packed := m.pack(current, unchanged)
		d.new = &source{top: current, depth: len(path)}
		if current.IsCollection() {
			d.new.depth-- // the step to an entry takes the place of the step to its list
		}
		count := len(d.edits)
		if len(path) == 0 {
			d.inner(old, packed, nil)
		} else {
			d.node(old, packed, slices.Clone(path[:len(path)-1]))
		}
		if len(d.edits) > count {
			m.tree = data.Set(m.tree, path, packed)
		}
	}
	return d.edits
}

// byOrderedList replaces many paths into a list that keeps order by the list's
// own, since each of them would cost as much as the whole list.
func byOrderedList(changes []Dirty) []Dirty {
	const many = 8
	if len(changes) <= many {
		return changes
	}
	var merged []Dirty
	counts := map[string]int{}
	for _, dirty := range changes {
		path := dirty.Path
		depth := slices.IndexFunc(path, func(s data.Step) bool { return s.Entry && s.Schema.Config && s.Schema.KeepsOrder() })
		if depth < 0 {
			merged = append(merged, dirty)
			continue
		}
		list := path[:depth].Append(data.Step{Schema: path[depth].Schema})
		name := Target(list)
		if counts[name]++; counts[name] < many {
			merged = append(merged, dirty)
		} else if counts[name] == many {
			merged = append(merged, Dirty{Path: list})
		}
	}
	return merged
}

// locate follows a path through the mirror and root, as far as both have the
// node and an edit can stand by itself, and returns the two nodes there.
func (m *Mirror) locate(root *data.Node, path data.Path) (_ data.Path, old, current *data.Node) {
	old, current = m.tree, root
	for depth, step := range path {
		s := step.Schema
		if s.IsCollection() && len(s.Keys) == 0 && !s.Config {
			return path[:depth], old, current
		}
		old, current = old.Child(s), current.Child(s)
		if s.IsCollection() && (!step.Entry || s.KeepsOrder() && (old.Entry(step.Key) == nil || current.Entry(step.Key) == nil || depth == len(path)-1)) {
			return path[:depth].Append(data.Step{Schema: s}), old, current
		}
		if step.Entry {
			old, current = old.Entry(step.Key), current.Entry(step.Key)
		}
		if old == nil || current == nil || step.Entry && m.whole(s) {
			return path[:depth+1], old, current
		}
	}
	return path, old, current
}

// freeze reads a lazy tree once, so that what is sent is what is remembered.
// Whole lists are too long for that; their providers promise not to change them.
func (m *Mirror) freeze(n *data.Node) *data.Node {
	switch {
	case !n.IsCollection():
		return withEachChild(n, m.freeze)
	case m.whole(n.Schema):
		return n
	}
	var entries []*data.Node
	for e := range n.Entries() {
		entries = append(entries, m.freeze(e))
	}
	return data.NewCollection(n.Schema, entries...)
}

// pack replaces the entries of whole lists in a frozen tree by their digests.
// Those that unchanged has, a packed version of n, are taken from it unread.
func (m *Mirror) pack(n, unchanged *data.Node) *data.Node {
	switch {
	case n.IsCollection() && unchanged != nil && m.whole(n.Schema):
		return unchanged
	case n.IsCollection():
		var entries []*data.Node
		changed := m.whole(n.Schema)
		for e := range n.Entries() {
			packed := m.pack(e, unchanged.Entry(e.Key()))
			entries, changed = append(entries, packed), changed || packed != e
		}
		if changed {
			return data.NewCollection(n.Schema, entries...)
		}
		return n
	case n.IsEntry() && n.Schema.Kind == schema.List && m.whole(n.Schema):
		var digest maphash.Hash
		digest.SetSeed(digestSeed)
		hashNode(&digest, n)
		return n.WithChildren(data.NewLeaf(digestLeaf, strconv.FormatUint(digest.Sum64(), 36)))
	}
	return withEachChild(n, func(c *data.Node) *data.Node { return m.pack(c, unchanged.Child(c.Schema)) })
}

// withEachChild returns n with f applied to its children, or n itself if that changes none.
func withEachChild(n *data.Node, f func(*data.Node) *data.Node) *data.Node {
	children := slices.Clone(n.Children())
	for i, c := range children {
		if children[i] = f(c); children[i].Schema.IsImplicit() && len(children[i].Children()) == 0 {
			children[i] = nil
		}
	}
	if slices.Equal(children, n.Children()) {
		return n
	}
	return n.WithChildren(children...)
}

func hashNode(digest *maphash.Hash, n *data.Node) {
	if n.IsCollection() {
		for e := range n.Entries() {
			hashNode(digest, e)
		}
		return
	}
	if !n.Schema.IsImplicit() {
		maphash.WriteComparable(digest, [2]int{n.Schema.ID, len(n.Value())})
		_, _ = digest.WriteString(n.Value()) // a hash cannot fail
	}
	for _, c := range n.Children() {
		hashNode(digest, c)
	}
}
