package data

import (
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/yospf/yospf/internal/yang/schema"
)

// lazy is content that is computed when it is read.
type lazy struct {
	// For a container or entry.
	once     sync.Once
	compute  func() []*Node
	children []*Node

	// For a collection.
	all    iter.Seq[*Node]
	lookup func(key string) *Node
	peeked atomic.Pointer[peek]
}

// peek is what IsEmpty has learnt about a lazy collection. Keeping a short one
// whole means that a filter with few matches in a long list scans it once.
type peek struct {
	entries []*Node
	whole   bool
}

const peekLength = 8

// Lazy returns a root or container whose children are computed once, when they
// are first read. They follow the rules of New.
func Lazy(s *schema.Node, children func() []*Node) *Node { return LazyEntry(s, "", children) }

// LazyEntry is Lazy for a list entry. The children must include the key leaves.
func LazyEntry(s *schema.Node, key string, children func() []*Node) *Node {
	// One allocation in place of three, for each entry of a list that is read.
	all := &struct {
		node  Node
		extra extra
		lazy  lazy
	}{node: Node{Schema: s, value: key}, lazy: lazy{compute: children}}
	all.node.extra, all.extra.lazy = &all.extra, &all.lazy
	return &all.node
}

// LazyCollection returns a list whose entries are produced each time they are
// read, and are not kept. all must yield the same entries on every run. lookup
// returns the entry with a key or nil, and may itself be nil for a short list.
func LazyCollection(s *schema.Node, all iter.Seq[*Node], lookup func(key string) *Node) *Node {
	return &Node{Schema: s, flags: isCollection, extra: &extra{lazy: &lazy{all: all, lookup: lookup}}}
}

func (n *Node) lazy() *lazy {
	if n == nil || n.extra == nil {
		return nil
	}
	return n.extra.lazy
}

func (l *lazy) load() []*Node {
	l.once.Do(func() {
		l.children = gather(l.compute(), nil)
		l.compute = nil
	})
	return l.children
}

func (l *lazy) each(yield func(*Node) bool) {
	all := l.all
	if p := l.peeked.Load(); p != nil && p.whole {
		all = slices.Values(p.entries)
	}
	all(func(e *Node) bool { return e == nil || yield(e) })
}

func (l *lazy) entry(key string) *Node {
	if l.lookup != nil {
		return l.lookup(key)
	}
	for e := range l.each {
		if e.value == key {
			return e
		}
	}
	return nil
}

func (l *lazy) isEmpty() bool {
	p := l.peeked.Load()
	if p == nil {
		p = &peek{whole: true}
		for e := range l.each {
			if len(p.entries) == peekLength {
				p = &peek{}
				break
			}
			p.entries = append(p.entries, e)
		}
		l.peeked.Store(p)
	}
	return p.whole && len(p.entries) == 0
}

// like gives a view the marks of the node that it shows.
func (n *Node) like(original *Node) *Node {
	n.position, n.origin = original.position, original.origin
	n.flags |= original.flags & (isDefault | isStub)
	return n
}

// Map returns a lazy view of n, in which each child, or each entry of a
// collection, is replaced by what f returns for it. Nil drops it. A lookup by
// key stays a lookup. Leaves and anydata are returned as they are.
func (n *Node) Map(f func(*Node) *Node) *Node {
	switch {
	case n == nil:
		return nil
	case n.IsCollection():
		all := func(yield func(*Node) bool) {
			n.eachEntry(func(e *Node) bool { return yield(f(e)) })
		}
		return LazyCollection(n.Schema, all, func(key string) *Node {
			if e := n.Entry(key); e != nil {
				return f(e)
			}
			return nil
		}).like(n)
	case n.Schema.HasValue() || n.Any() != nil:
		return n
	}
	return n.View(func() []*Node {
		children := slices.Clone(n.Children())
		for i, c := range children {
			children[i] = f(c)
		}
		return children
	})
}

// View returns a lazy node with n's schema, key and origin, and other children.
func (n *Node) View(children func() []*Node) *Node {
	return LazyEntry(n.Schema, n.value, children).like(n)
}

// Materialize returns a tree with the same content and nothing lazy in it.
func (n *Node) Materialize() *Node {
	if n == nil || n.Any() != nil || n.Schema.HasValue() && n.lazy() == nil {
		return n
	}
	content := slices.Clone(n.Children())
	if n.IsCollection() {
		content = slices.Collect(n.Entries())
	}
	for i, c := range content {
		content[i] = c.Materialize()
	}
	if n.IsCollection() {
		return NewCollection(n.Schema, content...).like(n)
	}
	return n.WithChildren(content...)
}

// Overlay returns a lazy union of two trees of one schema node, such as
// configuration and state. Where both have a leaf or leaf-list, top's wins.
func Overlay(base, top *Node) *Node {
	switch {
	case base == nil || base == top:
		return top
	case top == nil:
		return base
	case top.Schema.HasValue() || top.Any() != nil:
		return top
	}
	var union *Node
	if top.IsCollection() {
		union = overlayEntries(base, top)
	} else {
		union = base.View(func() []*Node {
			var children []*Node
			for b, t := range pairChildren(base, top) {
				children = append(children, Overlay(b, t))
			}
			return children
		})
		union.flags &^= isDefault &^ top.flags
	}
	if top.origin != OriginInherited {
		union.origin = top.origin
	}
	return union
}

func overlayEntries(base, top *Node) *Node {
	all := func(yield func(*Node) bool) {
		keyed := hasKeys(top.Schema)
		indexed := top
		if l := top.lazy(); keyed && l != nil && l.lookup == nil {
			indexed = NewCollection(top.Schema, slices.Collect(top.Entries())...)
		}
		seen := make(map[string]bool)
		for e := range base.Entries() {
			if keyed {
				if above := indexed.Entry(e.value); above != nil {
					seen[e.value] = true
					e = Overlay(e, above)
				}
			}
			if !yield(e) {
				return
			}
		}
		indexed.eachEntry(func(e *Node) bool { return seen[e.value] || yield(e) })
	}
	return LazyCollection(top.Schema, all, func(key string) *Node {
		return Overlay(base.Entry(key), top.Entry(key))
	}).like(base)
}
