package validate

import (
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
)

// checker is one pass over one tree.
type checker struct {
	*xpath.Evaluator
	schema *schema.Schema
	plans  *planTable

	operation   bool // check nodes that are not configuration
	payloadOnly bool
	// mayDelete says whether a node under a false when is obsolete rather than wrong.
	mayDelete func(data.Path) bool
	obsolete  []data.Path

	errors   data.Errors
	reported map[string]bool
	stale    []recheck
	queued   map[recheck]bool
}

func newChecker(s *schema.Schema) *checker {
	return &checker{Evaluator: xpath.NewEvaluator(s), schema: s, plans: schema.Memo(s, newPlanTable)}
}

func (c *checker) skips(s *schema.Node) bool { return !s.Config && !c.operation }

// subtree checks everything below a container or entry.
func (c *checker) subtree(at *xpath.Cursor) {
	if at.Node.IsInvalid() {
		return
	}
	for _, child := range at.Node.Children() {
		if !c.skips(child.Schema) && !c.plan(child.Schema).free {
			c.present(at, child, true)
		}
	}
	c.completeness(at)
}

// present checks a child that exists, and if deep is set everything below it.
func (c *checker) present(parent *xpath.Cursor, child *data.Node, deep bool) {
	if !c.allowed(parent, child) {
		return
	}
	if child.IsCollection() {
		c.collection(parent, child)
	}
	switch p := c.plan(child.Schema); {
	case !p.constrained && (!deep || p.freeInside):
	case child.IsCollection():
		for entry := range child.Entries() {
			c.visit(parent.Child(entry), deep)
		}
	default:
		c.visit(parent.Child(child), deep)
	}
}

func (c *checker) visit(at *xpath.Cursor, deep bool) {
	c.instance(at)
	if deep {
		c.subtree(at)
	}
}

// allowed checks the when conditions of a child that exists.
func (c *checker) allowed(parent *xpath.Cursor, child *data.Node) bool {
	condition := c.FalseWhen(parent, child.Schema)
	if condition == nil {
		return true
	}
	if path := parent.Path().Append(child.Step()); c.mayDelete != nil && c.mayDelete(path) {
		c.obsolete = append(c.obsolete, path)
	} else {
		c.reportWhen(parent, child, condition)
	}
	return false
}

// instance checks the must statements and the reference of one node.
func (c *checker) instance(at *xpath.Cursor) {
	if c.payloadOnly || at.Node.IsInvalid() {
		return
	}
	s := at.Node.Schema
	for _, must := range c.Rules(s).Must {
		if !c.Holds(must.Expr, at) {
			c.reportMust(at, must)
		}
	}
	if s.HasValue() && !c.resolves(at, at.Node.Member()) {
		// RFC 7950 9.12: in a union, a later member may still take the value.
		for i := range s.Type.Members() {
			other := &s.Type.Members()[i]
			if _, fault := other.Parse(at.Node.Value(), s, schema.AnyKind); fault == nil && c.resolves(at, other) {
				return
			}
		}
		c.reportDangling(at)
	}
}

func requiresInstance(m *schema.Member) bool {
	if m.Via != nil {
		return m.Via.RequireInstance
	}
	return m.Base == schema.InstanceIdentifier && m.RequireInstance
}

func (c *checker) resolves(at *xpath.Cursor, m *schema.Member) bool {
	return !requiresInstance(m) || len(c.Referents(at, m)) > 0
}

// collection checks the constraints on a list or leaf-list as a whole.
func (c *checker) collection(parent *xpath.Cursor, entries *data.Node) {
	s := entries.Schema
	if c.payloadOnly {
		return
	}
	if count := entries.Len(); count < s.MinElements || s.MaxElements > 0 && count > s.MaxElements {
		c.reportCount(parent, s, entries)
	}
	for _, leaves := range s.Uniques {
		seen := make(map[string]*data.Node, entries.Len())
		for entry := range entries.Entries() {
			key, complete := c.uniqueKey(parent.Child(entry), leaves)
			if earlier := seen[key]; complete && earlier != nil {
				c.reportNotUnique(parent, earlier, entry, leaves)
			} else if complete {
				seen[key] = entry
			}
		}
	}
}

// uniqueKey joins the values of the leaves, defaults included (RFC 7950 7.8.3).
func (c *checker) uniqueKey(entry *xpath.Cursor, leaves []*schema.Node) (key string, complete bool) {
	values := make([]string, len(leaves))
	for i, leaf := range leaves {
		at := c.descend(entry, leaf)
		if at == nil {
			return "", false
		}
		values[i] = at.Node.Value()
	}
	return data.JoinKey(values...), true
}

func (c *checker) descend(from *xpath.Cursor, s *schema.Node) *xpath.Cursor {
	if s == from.Node.Schema {
		return from
	}
	parent := c.descend(from, s.DataParent)
	if parent == nil {
		return nil
	}
	n := parent.Node.Child(s)
	if n == nil {
		if n = c.Implied(parent, s); n == nil {
			return nil
		}
	}
	return parent.Child(n)
}

// completeness checks a node's choices, and the children that it does not have.
func (c *checker) completeness(at *xpath.Cursor) {
	p := c.plan(at.Node.Schema)
	for _, choice := range p.choices {
		if !c.skips(choice) {
			c.choice(at, choice)
		}
	}
	for _, s := range p.missed {
		if !c.skips(s) && at.Node.Child(s) == nil {
			c.absent(at, s)
		}
	}
}

func (c *checker) choice(parent *xpath.Cursor, choice *schema.Node) {
	var first *data.Node
	for _, child := range parent.Node.Children() {
		switch own := xpath.CaseOf(child.Schema, choice); {
		case own == nil:
		case first == nil:
			first = child
		case own != xpath.CaseOf(first.Schema, choice):
			c.reportTwoCases(parent, choice, first, child)
			return
		}
	}
	if first == nil && choice.Mandatory && c.required(parent, choice) {
		c.reportNoCase(parent, choice)
	}
}

// required reports whether a mandatory child is enforced here (RFC 7950 7.6.5).
func (c *checker) required(parent *xpath.Cursor, s *schema.Node) bool {
	return !c.payloadOnly && xpath.InActiveCase(parent.Node, s) && c.FalseWhen(parent, s) == nil
}

// absent checks a child that the data does not have.
func (c *checker) absent(parent *xpath.Cursor, s *schema.Node) {
	switch {
	case c.payloadOnly:
	case s.Mandatory && !s.IsImplicit() && !s.IsCollection():
		if c.required(parent, s) {
			c.reportMandatory(parent, s)
		}
	case s.MinElements > 0:
		if c.required(parent, s) {
			c.reportCount(parent, s, nil)
		}
	default:
		if implied := c.Implied(parent, s); implied != nil {
			c.present(parent, implied, true)
		}
	}
}
