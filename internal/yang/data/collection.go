package data

import (
	"iter"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// A collection that the system orders is a treap sorted by key, so equal data
// prints identically. One that keeps order is a slice, with a treap beside it
// once it has more than this many entries.
const maxUnindexed = 16

// keySeparator cannot occur in a YANG string.
const keySeparator = "\x00"

// JoinKey returns the Key of the list entry with these canonical key values.
func JoinKey(values ...string) string { return strings.Join(values, keySeparator) }

// SplitKey is the inverse of JoinKey.
func SplitKey(key string) []string { return strings.Split(key, keySeparator) }

// NewCollection returns a list or leaf-list with these entries, skipping nil ones.
func NewCollection(s *schema.Node, entries ...*Node) *Node { return newCollection(s, entries, nil) }

// hasKeys reports whether the entries of s are distinct. Keyless lists and
// leaf-lists of state may repeat themselves (RFC 7950 7.7).
func hasKeys(s *schema.Node) bool { return len(s.Keys) > 0 || s.Kind == schema.LeafList && s.Config }

func newCollection(s *schema.Node, loose []*Node, duplicate func(*Node)) *Node {
	n := &Node{Schema: s, flags: isCollection}
	entries := make([]*Node, 0, len(loose))
	for _, e := range loose {
		if e != nil && e.Schema == s {
			entries = append(entries, e)
			n.flags |= e.flags & holdsOps
		}
	}
	if len(entries) > 0 {
		n.position = entries[0].position
	}
	if !hasKeys(s) {
		n.children = entries
		return n
	}
	repeated := func(e *Node) bool {
		if duplicate != nil && !e.IsInvalid() {
			duplicate(e)
		}
		return true
	}
	if s.KeepsOrder() && len(entries) <= maxUnindexed {
		n.children = entries[:0]
		for _, e := range entries {
			if n.Entry(e.value) == nil || !repeated(e) {
				n.children = append(n.children, e)
			}
		}
		return n
	}
	sorted := entries
	if s.KeepsOrder() {
		sorted = slices.Clone(entries)
	}
	sortByKey(sorted)
	distinct := sorted[:0]
	for _, e := range sorted {
		if len(distinct) == 0 || distinct[len(distinct)-1].value != e.value || !repeated(e) {
			distinct = append(distinct, e)
		}
	}
	n.extra = &extra{index: buildTreap(distinct), size: len(distinct)}
	if s.KeepsOrder() {
		if len(distinct) < len(entries) {
			entries = slices.DeleteFunc(entries, func(e *Node) bool { return n.Entry(e.value) != e })
		}
		n.children = entries
	}
	return n
}

// sortByKey is stable, and quick for entries that are in order already.
func sortByKey(entries []*Node) {
	byKey := func(a, b *Node) int { return CompareKeys(a.value, b.value) }
	if slices.IsSortedFunc(entries, byKey) {
		return
	}
	type ranked struct {
		entry *Node
		rank  int
	}
	ranks := make([]ranked, len(entries))
	for i, e := range entries {
		ranks[i] = ranked{e, i}
	}
	slices.SortFunc(ranks, func(a, b ranked) int {
		if order := byKey(a.entry, b.entry); order != 0 {
			return order
		}
		return a.rank - b.rank
	})
	for i, r := range ranks {
		entries[i] = r.entry
	}
}

// Len returns the number of entries of a collection. A lazy one is read to count them.
func (n *Node) Len() int {
	switch {
	case !n.IsCollection():
		return 0
	case n.lazy() != nil:
		count := 0
		for range n.Entries() {
			count++
		}
		return count
	case n.extra != nil:
		return n.extra.size
	}
	return len(n.children)
}

// Entries yields the entries of a collection in order.
func (n *Node) Entries() iter.Seq[*Node] {
	return func(yield func(*Node) bool) { n.eachEntry(yield) }
}

// HeldEntries returns the entries if the collection holds them as a slice, as
// most leaf-lists do. The caller must not change it. This is for code that
// visits every node of a tree, since a loop over Entries allocates.
func (n *Node) HeldEntries() (entries []*Node, held bool) {
	if n.IsCollection() && n.children != nil {
		return n.children, true
	}
	return nil, false
}

// EntrySlice is HeldEntries, or else a copy of the entries.
func (n *Node) EntrySlice() []*Node {
	if entries, held := n.HeldEntries(); held {
		return entries
	}
	return slices.Collect(n.Entries())
}

func (n *Node) eachEntry(yield func(*Node) bool) {
	switch {
	case !n.IsCollection():
	case n.lazy() != nil:
		n.lazy().each(yield)
	case n.extra != nil && n.children == nil:
		n.extra.index.each(yield)
	default:
		for _, e := range n.children {
			if !yield(e) {
				return
			}
		}
	}
}

// Entry returns the entry of a collection that has the key, or nil.
func (n *Node) Entry(key string) *Node {
	switch {
	case !n.IsCollection():
		return nil
	case n.lazy() != nil:
		return n.lazy().entry(key)
	case n.extra != nil:
		return n.extra.index.find(key)
	}
	for _, e := range n.children {
		if e.value == key {
			return e
		}
	}
	return nil
}

// Values returns the values of a leaf-list, in order.
func (n *Node) Values() []string {
	var values []string
	for e := range n.Entries() {
		values = append(values, e.value)
	}
	return values
}

// collectionEditor changes a collection entry by entry, leaving the original as it is.
type collectionEditor struct {
	original *Node
	schema   *schema.Node
	index    *treap
	size     int
	// order lists the keys of a collection that keeps order, once it has changed.
	order   *keyOrder
	changed bool
}

func editCollection(s *schema.Node, original *Node) *collectionEditor {
	if original.lazy() != nil {
		original = NewCollection(s, slices.Collect(original.Entries())...)
	}
	e := &collectionEditor{original: original, schema: s, size: original.Len()}
	if original != nil && original.extra != nil {
		e.index = original.extra.index
		return e
	}
	for entry := range original.Entries() {
		e.index = e.index.put(entry)
	}
	return e
}

func (e *collectionEditor) touch() {
	if !e.changed && e.schema.KeepsOrder() {
		e.order = newKeyOrder(e.original)
	}
	e.changed = true
}

// set replaces the entry with the key, appends it, or removes it when entry is nil.
func (e *collectionEditor) set(key string, entry *Node) {
	old := e.index.find(key)
	if old == entry {
		return
	}
	e.touch()
	if entry == nil {
		e.index = e.index.remove(key)
		e.size--
		e.order.remove(key)
		return
	}
	e.index = e.index.put(entry)
	if old == nil {
		e.size++
		e.order.place(key, &Insert{Where: InsertLast})
	}
}

func (e *collectionEditor) result() *Node {
	switch {
	case !e.changed:
		return e.original
	case e.size == 0:
		return nil
	}
	n := &Node{Schema: e.schema, flags: isCollection}
	if e.order == nil || e.size > maxUnindexed {
		n.extra = &extra{index: e.index, size: e.size}
	}
	if e.order != nil {
		n.children = make([]*Node, 0, e.size)
		for item := e.order.keys.Front(); item != nil; item = item.Next() {
			n.children = append(n.children, e.index.find(item.Value.(string)))
		}
	}
	return n
}
