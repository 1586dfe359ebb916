package data

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/schema"
)

// Op is an edit operation (RFC 6241 7.2).
type Op uint8

// The operations. A node with OpInherit takes its parent's.
const (
	OpInherit Op = iota
	OpMerge
	OpReplace
	OpCreate
	OpDelete
	OpRemove
	OpNone
)

var opNames = []string{"", "merge", "replace", "create", "delete", "remove", "none"}

func (op Op) String() string { return opNames[op] }

// ParseOp returns the operation with that name.
func ParseOp(name string) (Op, bool) {
	i := slices.Index(opNames, name)
	return Op(max(i, 0)), i > 0
}

// Deletes reports whether the operation is delete or remove.
func (op Op) Deletes() bool { return op == OpDelete || op == OpRemove }

// Or returns op, or the parent's operation if op is OpInherit.
func (op Op) Or(parent Op) Op {
	if op == OpInherit {
		return parent
	}
	return op
}

// Op returns the operation that an edit gives for this very node.
func (n *Node) Op() Op { return n.op }

// Apply returns the tree that an edit makes of root. defaultOp is OpMerge,
// OpReplace or OpNone. A part of the edit that fails is reported and skipped, so
// the result is what continue-on-error asks for. Nothing is validated.
func Apply(root, edit *Node, defaultOp Op) (*Node, Errors) {
	var a applier
	return a.inner(root, edit, defaultOp, defaultOp == OpReplace), a.errors
}

type applier struct {
	path   Path
	errors Errors
}

func (a *applier) fail(edit *Node, tag Tag, format string, args ...any) {
	a.report(Errorf(tag, format, args...).At(a.path, edit))
}

func (a *applier) report(err *Error) {
	if len(a.errors) < MaxErrors {
		a.errors = append(a.errors, err)
	} else if len(a.errors) == MaxErrors {
		a.errors = append(a.errors, Errorf(TooBig, "more than %d faults; the rest are left out", MaxErrors))
	}
}

// node returns what becomes of old, which may be nil, and is no collection.
func (a *applier) node(old, edit *Node, op Op) *Node {
	s := edit.Schema
	op = edit.op.Or(op)
	a.path = append(a.path, edit.Step())
	defer func() { a.path = a.path[:len(a.path)-1] }()
	switch {
	case op == OpCreate && old != nil:
		a.fail(edit, DataExists, "cannot create %s: it exists already; use merge or replace", edit.Step().Describe())
		return old
	case op == OpDelete && old == nil:
		a.fail(edit, DataMissing, "cannot delete %s: it does not exist; remove accepts that", edit.Step().Describe())
		return nil
	case op.Deletes(), op == OpCreate && edit.IsDefault(): // RFC 6243 4.5.2: creating a default stores nothing
		return nil
	case op == OpNone && old == nil && !s.IsImplicit() && s.Kind != schema.Leaf:
		a.fail(edit, DataMissing, "%s does not exist, and default-operation none does not create it", edit.Step().Describe())
		return nil
	case s.HasValue() || edit.Any() != nil:
		if op == OpNone || old != nil && s.HasValue() && sameValue(old, edit) {
			return old
		}
		return edit.plain()
	case old == nil && op != OpNone && edit.flags&holdsOps == 0:
		return edit
	}
	return a.inner(old, edit, op, op == OpReplace)
}

// plain returns a leaf or anydata of an edit as data.
func (n *Node) plain() *Node {
	if n.flags&holdsOps == 0 {
		return n
	}
	out := *n
	out.op, out.flags = OpInherit, n.flags&^holdsOps
	if n.Insert() != nil {
		out.extra = nil
	}
	return &out
}

func (a *applier) inner(old, edit *Node, op Op, replace bool) *Node {
	var buffer [16]*Node
	children, created := buffer[:0], []*schema.Node(nil)
	for before, change := range pairChildren(old, edit) {
		after := before
		switch {
		case change == nil && replace:
			after = nil
		case change == nil:
		case change.Schema.IsKey:
			after = either(before, change.plain())
		case change.IsCollection():
			after = a.collection(before, change, op, replace)
		default:
			after = a.node(before, change, op)
		}
		if after.vacant() {
			continue
		}
		if before == nil && after.Schema.Parent.Kind == schema.Case {
			created = append(created, after.Schema)
		}
		children = append(children, after)
	}
	// RFC 7950 7.9: creating a node of one case deletes the nodes of the others.
	// Those that this edit names stay, for validation to refuse.
	if len(created) > 0 {
		children = slices.DeleteFunc(children, func(c *Node) bool {
			return slices.ContainsFunc(created, c.Schema.Excludes) && edit.Child(c.Schema) == nil
		})
	}
	if old != nil && slices.Equal(children, old.Children()) {
		return old
	}
	return &Node{Schema: edit.Schema, value: edit.value, position: edit.position, children: slices.Clone(children)}
}

func (a *applier) collection(old, edit *Node, op Op, replace bool) *Node {
	if old == nil && op != OpNone && edit.flags&holdsOps == 0 {
		return edit
	}
	s := edit.Schema
	entries := editCollection(s, old)
	if replace {
		for e := range old.Entries() {
			if edit.Entry(e.value) == nil {
				entries.set(e.value, nil)
			}
		}
	}
	for change := range edit.Entries() {
		insert := change.Insert()
		if insert != nil && insert.Where >= InsertBefore && entries.index.find(insert.Anchor) == nil {
			// RFC 7950 15.7.
			err := Errorf(BadAttribute, "cannot insert next to %s: it does not exist",
				Step{Schema: s, Key: insert.Anchor, Entry: true}.Describe())
			err.AppTag, err.BadAttribute, err.BadElement = "missing-instance", "insert", s.Name
			a.report(err.At(a.path.Append(change.Step()), change))
			continue
		}
		after := a.node(entries.index.find(change.value), change, op)
		entries.set(change.value, after)
		if insert == nil && replace {
			insert = &Insert{Where: InsertLast}
		}
		if after != nil && insert != nil && s.KeepsOrder() {
			entries.touch()
			entries.order.place(change.value, insert)
		}
	}
	result := entries.result()
	if result != nil && old != nil && s.KeepsOrder() && slices.Equal(result.children, old.children) {
		return old
	}
	return result
}
