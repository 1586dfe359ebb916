// Package data holds YANG instance data as immutable trees.
//
// An edit returns a new tree that shares all it did not touch with the old one,
// so a snapshot is a pointer and a diff costs what changed. A subtree may be
// lazy: operational state and filtered views are computed as they are read.
//
// The children of a container are one node for each schema child that has data.
// For a list or leaf-list that node is a collection, which holds the entries.
// Reading methods accept a nil node, which is absent data.
package data

import (
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// Node is a root, container, list entry, leaf, leaf-list entry, anydata or collection.
type Node struct {
	Schema *schema.Node

	value    string  // of a leaf, or the key of a list entry
	children []*Node // in schema order; or the entries of a collection that keeps order
	extra    *extra
	position uint32 // source offset plus one
	member   uint8
	op       Op
	origin   Origin
	flags    flags
}

// extra holds what few nodes need, to keep the others at 64 bytes.
type extra struct {
	index  *treap
	size   int
	lazy   *lazy
	insert *Insert
	any    *Any
}

type flags uint8

const (
	isCollection flags = 1 << iota
	isDefault
	isInvalid
	isStub
	holdsOps // the node or a descendant has an Op or an Insert
)

// Origin says where a node of <operational> comes from (RFC 8342 5.3.4).
type Origin uint8

// The origins of ietf-origin. A node with OriginInherited has its parent's.
const (
	OriginInherited Origin = iota
	OriginIntended
	OriginDynamic
	OriginSystem
	OriginLearned
	OriginDefault
	OriginUnknown
)

// String returns the name of the identity.
func (o Origin) String() string {
	return [...]string{"", "intended", "dynamic", "system", "learned", "default", "unknown"}[o]
}

// Any is the content of an anydata or anyxml node. One field is set.
type Any struct {
	// Tree's children are the content.
	Tree *Node
	// XML is the anydata element itself, and JSON its value, as received.
	XML  *xmltext.Fragment
	JSON string
	Text string
}

// MaxKeptAny bounds anydata that outlasts its request, as a subscription's filter does.
const MaxKeptAny = 256 << 10

// Keep returns content that no longer refers to the text that it was received
// in, and whether it is within MaxKeptAny.
func (a Any) Keep(d *xmltext.Detacher) (_ Any, fits bool) {
	if len(a.JSON) > MaxKeptAny || a.XML != nil && a.XML.Len() > MaxKeptAny {
		return Any{}, false
	}
	if a.JSON = strings.Clone(a.JSON); a.XML != nil {
		a.XML = d.Detach(a.XML)
	}
	return a, true
}

// NewLeaf returns a leaf or a leaf-list entry. The value must be canonical,
// with an identity written "module:name"; it is not checked.
func NewLeaf(s *schema.Node, value string) *Node {
	n := &Node{Schema: s, value: value}
	if len(s.Type.Members()) > 1 {
		_, member, _ := s.Type.Parse(value, s, schema.AnyKind)
		n.member = uint8(member)
	}
	return n
}

// NewUint returns a leaf or leaf-list entry of an integer type.
func NewUint[T ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uint](s *schema.Node, value T) *Node {
	return NewLeaf(s, strconv.FormatUint(uint64(value), 10))
}

// NewBool returns a boolean leaf.
func NewBool(s *schema.Node, value bool) *Node { return NewLeaf(s, strconv.FormatBool(value)) }

// ParseLeaf returns a leaf or leaf-list entry for a text in any lexical form,
// with module names as its prefixes.
func ParseLeaf(s *schema.Node, text string) (*Node, *Error) {
	value, member, err := s.Type.Parse(text, s, schema.AnyKind)
	if err != nil {
		return nil, InvalidValueError(s, text, err)
	}
	return &Node{Schema: s, value: value, member: uint8(member)}, nil
}

// NewAny returns an anydata or anyxml node.
func NewAny(s *schema.Node, content Any) *Node {
	return &Node{Schema: s, extra: &extra{any: &content}}
}

// New returns a root, container, list entry, input, output or notification.
// Children may come in any order. Nil and empty ones are dropped, and loose
// entries of a list or leaf-list are gathered into its collection.
func New(s *schema.Node, children ...*Node) *Node {
	n := &Node{Schema: s}
	n.adopt(gather(children, nil))
	return n
}

// adopt sets the children of a node under construction.
func (n *Node) adopt(children []*Node) {
	n.children = children
	for _, c := range children {
		n.flags |= c.flags & holdsOps
	}
	for i, key := range n.Schema.Keys {
		if i == 0 {
			n.value = n.Child(key).Value()
		} else {
			n.value += keySeparator + n.Child(key).Value()
		}
	}
}

// gather arranges loose nodes as the children of one parent. Of two nodes for
// one place the first stays, and the other is passed to duplicate, if set.
func gather(loose []*Node, duplicate func(*Node)) []*Node {
	distinct, sorted := 0, true
	var last *Node
	for _, c := range loose {
		if c.vacant() {
			continue
		}
		if last == nil || c.Schema != last.Schema {
			distinct++
			sorted = sorted && (last == nil || last.Schema.Index < c.Schema.Index)
		}
		last = c
	}
	if !sorted {
		loose = slices.DeleteFunc(slices.Clone(loose), (*Node).vacant)
		slices.SortStableFunc(loose, func(a, b *Node) int { return a.Schema.Index - b.Schema.Index })
	}
	children := make([]*Node, 0, distinct)
	for len(loose) > 0 {
		first := loose[0]
		if first.vacant() {
			loose = loose[1:]
			continue
		}
		run := 1
		for run < len(loose) && (loose[run] == nil || loose[run].Schema == first.Schema || loose[run].vacant()) {
			run++
		}
		if first.IsEntry() {
			first = newCollection(first.Schema, loose[:run], duplicate)
		} else if duplicate != nil {
			for _, again := range loose[1:run] {
				if !again.vacant() {
					duplicate(again)
				}
			}
		}
		children = append(children, first)
		loose = loose[run:]
	}
	return children
}

// vacant is IsEmpty as far as it can be told without computing anything.
func (n *Node) vacant() bool {
	return n == nil || len(n.children) == 0 && n.flags&(holdsOps|isStub) == 0 &&
		(n.flags&isCollection != 0 || n.Schema.IsImplicit()) &&
		(n.extra == nil || n.extra.lazy == nil && n.extra.size == 0)
}

// IsEmpty reports whether the node stands for no data: it is nil, or a
// collection or non-presence container with nothing in it.
func (n *Node) IsEmpty() bool {
	switch {
	case n == nil:
		return true
	case n.IsCollection():
		if l := n.lazy(); l != nil {
			return l.isEmpty()
		}
		return n.Len() == 0
	case n.op != OpInherit || n.flags&isStub != 0 || !n.Schema.IsImplicit() && n.Schema.Kind != schema.Root:
		return false
	}
	return !slices.ContainsFunc(n.Children(), func(c *Node) bool { return !c.IsEmpty() })
}

// IsCollection reports whether n is a whole list or leaf-list.
func (n *Node) IsCollection() bool { return n != nil && n.flags&isCollection != 0 }

// IsEntry reports whether n is one entry of a list or leaf-list.
func (n *Node) IsEntry() bool {
	return n != nil && n.flags&isCollection == 0 && n.Schema.IsCollection()
}

// Value returns the canonical value of a leaf or leaf-list entry.
func (n *Node) Value() string {
	if n == nil {
		return ""
	}
	return n.value
}

// Key identifies an entry in its collection: see JoinKey. For a leaf-list it is the value.
func (n *Node) Key() string { return n.Value() }

// Member returns the concrete type of the value.
func (n *Node) Member() *schema.Member { return &n.Schema.Type.Members()[n.member] }

// Any returns the content of an anydata or anyxml node, or nil.
func (n *Node) Any() *Any {
	if n == nil || n.extra == nil {
		return nil
	}
	return n.extra.any
}

// Children returns the children in schema order. The caller must not change the slice.
func (n *Node) Children() []*Node {
	if n == nil || n.flags&isCollection != 0 {
		return nil
	}
	if l := n.lazy(); l != nil {
		return l.load()
	}
	return n.children
}

// Child returns the child for a schema node, or nil.
func (n *Node) Child(s *schema.Node) *Node {
	for _, c := range n.Children() {
		if c.Schema == s {
			return c
		}
	}
	return nil
}

// Get follows a path of names, as schema.Node.Find does, through containers.
// It returns nil where the data is absent or the schema has no such node.
func (n *Node) Get(path string) *Node {
	if n == nil {
		return nil
	}
	return n.Descendant(n.Schema.Find(path))
}

// Descendant returns the instance of s that lies below n with only containers between them.
func (n *Node) Descendant(s *schema.Node) *Node {
	if n == nil || s == nil {
		return nil
	}
	if s == n.Schema {
		return n
	}
	return n.Descendant(s.DataParent).Child(s)
}

// WithChild returns n with the child for s replaced, or removed if child is nil.
func (n *Node) WithChild(s *schema.Node, child *Node) *Node {
	old := n.Children()
	children := make([]*Node, 0, len(old)+1)
	for _, c := range old {
		if c.Schema != s {
			children = append(children, c)
		}
	}
	return n.WithChildren(append(children, child)...)
}

// WithChildren returns a node like n, with n's key, that has other children.
func (n *Node) WithChildren(children ...*Node) *Node {
	out := n.bare()
	out.children = gather(children, nil)
	return out
}

// bare returns a copy of n without its content.
func (n *Node) bare() *Node {
	out := *n
	out.children, out.extra = nil, nil
	if insert := n.Insert(); insert != nil {
		out.extra = &extra{insert: insert}
	}
	return &out
}

// Origin returns the node's own origin.
func (n *Node) Origin() Origin { return n.origin }

// WithOrigin returns n with that origin. On a collection it stands for every entry without one.
func (n *Node) WithOrigin(origin Origin) *Node {
	if n == nil || n.origin == origin {
		return n
	}
	out := *n
	out.origin = origin
	return &out
}

// IsDefault reports whether the node comes from the schema rather than from a client.
func (n *Node) IsDefault() bool { return n != nil && n.flags&isDefault != 0 }

// AsDefault returns n marked as a default.
func (n *Node) AsDefault() *Node {
	out := *n
	out.flags |= isDefault
	return &out
}

// AsStub returns a container without its content, as a limit on depth shows it.
// Unlike an empty one, it counts as data.
func (n *Node) AsStub() *Node {
	out := n.bare()
	out.flags |= isStub
	return out
}

// IsInvalid reports whether a decoder has refused the node's value or key. It
// keeps such a node, so that one fault is not reported again as a missing node.
func (n *Node) IsInvalid() bool { return n != nil && n.flags&isInvalid != 0 }

// Offset returns where the node begins in the text it was decoded from, or -1.
func (n *Node) Offset() int {
	if n == nil {
		return -1
	}
	return int(n.position) - 1
}
