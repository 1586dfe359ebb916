package data

import "github.com/yospf/yospf/internal/yang/schema"

// Source is what a decoder knows about a node besides its content.
type Source struct {
	Offset  int
	Op      Op
	Insert  *Insert
	Origin  Origin
	Invalid bool
}

func (src *Source) node(s *schema.Node) *Node {
	n := &Node{Schema: s, position: uint32(src.Offset + 1), op: src.Op, origin: src.Origin}
	if src.Insert != nil {
		n.extra = &extra{insert: src.Insert}
	}
	if src.Op != OpInherit || src.Insert != nil {
		n.flags |= holdsOps
	}
	if src.Invalid {
		n.flags |= isInvalid
	}
	return n
}

// Leaf returns a leaf or leaf-list entry from the results of schema.Type.Parse.
func (src *Source) Leaf(s *schema.Node, value string, member int) *Node {
	n := src.node(s)
	n.value, n.member = value, uint8(member)
	return n
}

// Any is NewAny for a decoder.
func (src *Source) Any(s *schema.Node, content Any) *Node {
	n := src.node(s)
	n.extra = &extra{any: &content}
	return n
}

// Inner is New for a decoder. It drops each child that repeats an earlier one,
// and passes it to duplicate.
func (src *Source) Inner(s *schema.Node, children []*Node, duplicate func(*Node)) *Node {
	n := src.node(s)
	n.adopt(gather(children, duplicate))
	return n
}

// WithOp returns n as a part of an edit. Build its ancestors afterwards, with New or Wrap.
func (n *Node) WithOp(op Op, insert *Insert) *Node {
	out := *n
	out.op = op
	out.flags |= holdsOps
	if insert != nil {
		out.extra = &extra{insert: insert}
	}
	return &out
}
