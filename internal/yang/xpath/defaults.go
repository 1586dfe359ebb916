package xpath

import (
	"slices"
	"sync"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// context returns the context node of a condition on a child of parent.
func (c *Condition) context(parent *Cursor) *Cursor {
	if c.Source.OnParent {
		return parent
	}
	// RFC 7950 7.21.5: a dummy node, with no value and no children.
	return parent.Child(c.dummy)
}

// FalseWhen returns the condition that forbids parent to have a child s, or nil.
func (e *Evaluator) FalseWhen(parent *Cursor, s *schema.Node) *Condition {
	conditions := e.Rules(s).When
	if len(conditions) == 0 {
		return nil
	}
	e.deciding = append(e.deciding, s)
	defer func() { e.deciding = e.deciding[:len(e.deciding)-1] }()
	for i := range conditions {
		if c := &conditions[i]; !e.Holds(c.Expr, c.context(parent)) {
			return c
		}
	}
	return nil
}

// CaseOf returns the case of a choice that a data node lies in, or nil.
func CaseOf(s, choice *schema.Node) *schema.Node {
	for c := s.Parent; c.Kind == schema.Case; c = c.Parent.Parent {
		if c.Parent == choice {
			return c
		}
	}
	return nil
}

// InActiveCase reports whether every choice around parent's child s has
// selected the case that leads to it, by data or by default (RFC 7950 7.9.3).
func InActiveCase(parent *data.Node, s *schema.Node) bool {
	for own := s.Parent; own.Kind == schema.Case; own = own.Parent.Parent {
		active := own.Parent.DefaultCase
		for _, sibling := range parent.Children() {
			if c := CaseOf(sibling.Schema, own.Parent); c != nil {
				if active = c; c == own {
					break
				}
			}
		}
		if active != own {
			return false
		}
	}
	return true
}

// child returns c's child in the accessible tree.
func (e *Evaluator) child(c *Cursor, s *schema.Node) *data.Node {
	n := c.Node.Child(s)
	if n == nil && e.defaults {
		return e.Implied(c, s)
	}
	return n
}

// Implied returns the default or non-presence container that is in use where
// parent has no child s, or nil. State has no implied nodes.
func (e *Evaluator) Implied(parent *Cursor, s *schema.Node) *data.Node {
	if !s.IsImplicit() && len(s.Defaults) == 0 || !s.Config && !inOperation(s) ||
		slices.Contains(e.deciding, s) || !InActiveCase(parent.Node, s) || e.FalseWhen(parent, s) != nil {
		return nil
	}
	var n *data.Node
	switch s.Kind {
	case schema.Container:
		n = data.New(s)
	case schema.Leaf:
		n = data.NewLeaf(s, s.Defaults[0])
	default:
		entries := make([]*data.Node, len(s.Defaults))
		for i, value := range s.Defaults {
			entries[i] = data.NewLeaf(s, value).AsDefault()
		}
		n = data.NewCollection(s, entries...)
	}
	return n.AsDefault()
}

func inOperation(s *schema.Node) bool {
	return s != nil && (s.IsOperation() || inOperation(s.Parent))
}

// WithDefaults returns a lazy view of a datastore's tree that also holds the
// defaults in use (RFC 7950 7.6.1). They are IsDefault, with OriginDefault.
func WithDefaults(s *schema.Schema, root *data.Node) *data.Node {
	return WithDefaultsAt(s, &Cursor{Node: root})
}

// WithDefaultsAt is WithDefaults for one subtree, such as an operation's input.
func WithDefaultsAt(s *schema.Schema, c *Cursor) *data.Node {
	v := &defaultsView{evaluator: NewEvaluator(s), holdsDefault: schema.Memo(s, newDefaultTable).byID}
	return v.of(c)
}

// defaultTable marks the nodes that have a default at or below them.
type defaultTable struct{ byID []bool }

func newDefaultTable(s *schema.Schema) *defaultTable {
	t := &defaultTable{make([]bool, s.NodeCount())}
	var mark func(n *schema.Node, operation bool) bool
	mark = func(n *schema.Node, operation bool) bool {
		operation = operation || n.IsOperation()
		holds := len(n.Defaults) > 0 && (n.Config || operation)
		for _, c := range n.Children {
			holds = mark(c, operation) && !c.IsOperation() || holds
		}
		t.byID[n.ID] = holds
		return holds
	}
	mark(s.Root, false)
	return t
}

type defaultsView struct {
	mu           sync.Mutex // a tree may be read from several goroutines
	evaluator    *Evaluator
	holdsDefault []bool
}

func (v *defaultsView) of(c *Cursor) *data.Node {
	if c.Node.Schema.HasValue() {
		return c.Node
	}
	return c.Node.View(func() []*data.Node {
		children := make([]*data.Node, 0, len(c.Node.Schema.DataChildren))
		for _, s := range c.Node.Schema.DataChildren {
			child := c.Node.Child(s)
			if v.holdsDefault[s.ID] {
				child = v.child(c, s, child)
			}
			children = append(children, child)
		}
		return children
	})
}

func (v *defaultsView) child(parent *Cursor, s *schema.Node, child *data.Node) *data.Node {
	if child == nil {
		v.mu.Lock()
		defer v.mu.Unlock()
		child = v.evaluator.Implied(parent, s).WithOrigin(data.OriginDefault)
	}
	switch {
	case child == nil || s.HasValue():
		return child
	case child.IsCollection():
		return child.Map(func(entry *data.Node) *data.Node { return v.of(parent.Child(entry)) })
	}
	return v.of(parent.Child(child))
}
