package xpath

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

var anyNode = &step{test: testNode}

func (s *step) accepts(c *Cursor) bool {
	if c.text {
		return s.test == testNode || s.test == testText
	}
	return s.matches(c.Node.Schema)
}

// axis visits the nodes on the step's axis that pass its node test, nearest first.
func (e *Evaluator) axis(c *Cursor, s *step, f focus, visit func(*Cursor)) {
	offer := func(candidate *Cursor) {
		if e.spend(1) && s.accepts(candidate) {
			visit(candidate)
		}
	}
	switch s.axis {
	case axisSelf, axisAncestorOrSelf, axisDescendantOrSelf:
		offer(c)
	}
	switch s.axis {
	case axisChild:
		e.children(c, s, f, visit)
	case axisParent:
		if c.Parent != nil {
			offer(c.Parent)
		}
	case axisAncestor, axisAncestorOrSelf:
		for a := c.Parent; a != nil; a = a.Parent {
			offer(a)
		}
	case axisDescendant, axisDescendantOrSelf:
		e.descendants(c, s, visit)
	case axisFollowingSibling, axisPrecedingSibling:
		for _, sibling := range e.siblings(c, s.axis == axisFollowingSibling) {
			offer(sibling)
		}
	case axisFollowing, axisPreceding:
		for _, n := range e.beyond(c, s.axis == axisFollowing) {
			offer(n)
		}
	}
}

// siblings lists those after c, or those before it, nearest first.
func (e *Evaluator) siblings(c *Cursor, following bool) []*Cursor {
	var all []*Cursor
	if c.Parent != nil {
		e.children(c.Parent, anyNode, focus{}, func(sibling *Cursor) { all = append(all, sibling) })
	}
	own := slices.IndexFunc(all, func(sibling *Cursor) bool { return compareAtDepth(sibling, c) == 0 })
	switch {
	case own < 0:
		return nil
	case !e.spend(len(all)):
		return nil
	case following:
		return all[own+1:]
	}
	slices.Reverse(all[:own])
	return all[:own]
}

// beyond lists the following or the preceding axis.
func (e *Evaluator) beyond(c *Cursor, following bool) (nodes []*Cursor) {
	for ; c != nil; c = c.Parent {
		for _, sibling := range e.siblings(c, following) {
			first := len(nodes)
			nodes = append(nodes, sibling)
			e.descendants(sibling, anyNode, func(n *Cursor) {
				if e.spend(holdWork) {
					nodes = append(nodes, n)
				}
			})
			if !following {
				slices.Reverse(nodes[first:])
			}
		}
	}
	return nodes
}

func (e *Evaluator) children(c *Cursor, s *step, f focus, visit func(*Cursor)) {
	if c.Node.Schema.HasValue() {
		if !c.text && c.Node.Value() != "" && (s.test == testNode || s.test == testText) {
			visit(&Cursor{Node: c.Node, Parent: c, text: true})
		}
		return
	}
	for _, childSchema := range childSchemas(c.Node) {
		if !s.matches(childSchema) {
			continue
		}
		child := e.child(c, childSchema)
		if key, pinned := e.pinnedKey(child, s, c, f); !pinned {
			e.instances(c, child, visit)
		} else if entry := child.Entry(key); entry != nil {
			visit(c.Child(entry))
		}
	}
}

// childSchemas lists what n can hold: data, and the notification that it may be carrying.
func childSchemas(n *data.Node) []*schema.Node {
	if children := n.Children(); len(children) > 0 {
		if last := children[len(children)-1].Schema; last.IsOperation() {
			return append(slices.Clip(n.Schema.DataChildren), last)
		}
	}
	return n.Schema.DataChildren
}

// instances visits a child, or each of its entries.
func (e *Evaluator) instances(parent *Cursor, child *data.Node, visit func(*Cursor)) {
	if !child.IsCollection() {
		if child != nil && e.spend(1) {
			visit(parent.Child(child))
		}
		return
	}
	var position int32
	for entry := range child.Entries() {
		if position++; !e.spend(1) {
			return
		}
		visit(&Cursor{Node: entry, Parent: parent, position: position})
	}
}

func (e *Evaluator) descendants(c *Cursor, s *step, visit func(*Cursor)) {
	if c.Node.Schema.HasValue() {
		e.children(c, s, focus{}, visit)
		return
	}
	for _, childSchema := range childSchemas(c.Node) {
		if e.mayLeadTo(childSchema, s) {
			e.instances(c, e.child(c, childSchema), func(child *Cursor) {
				if s.accepts(child) {
					visit(child)
				}
				e.descendants(child, s, visit)
			})
		}
	}
}

type leadKey struct {
	from *schema.Node
	step *step
}

// mayLeadTo reports whether the schema has a match at or below n. It spares
// //route from computing the link-state database.
func (e *Evaluator) mayLeadTo(n *schema.Node, s *step) bool {
	if s.test != testName || s.matches(n) {
		return true
	}
	leads, known := e.leadsTo[leadKey{n, s}]
	if !known && len(n.DataChildren) > 0 && e.spend(len(n.DataChildren)) {
		leads = slices.ContainsFunc(n.DataChildren, func(c *schema.Node) bool { return e.mayLeadTo(c, s) })
		remember(&e.leadsTo, leadKey{n, s}, leads)
	}
	return leads
}

// pinnedKey returns the key of the only entry that can pass the step's
// predicates, if they equate every key with one value. They are still applied.
func (e *Evaluator) pinnedKey(list *data.Node, s *step, parent *Cursor, f focus) (string, bool) {
	if list == nil || len(list.Schema.Keys) == 0 || len(s.predicates) == 0 || s.positional {
		return "", false
	}
	f.node = parent
	values := make([]string, len(list.Schema.Keys))
	for i, key := range list.Schema.Keys {
		var other term
		for _, p := range s.predicates {
			if other == nil {
				other = equatedWith(p, key)
			}
		}
		if other == nil {
			return "", false
		}
		v := other.eval(e, f)
		switch base := key.Type.Members()[0].Base; {
		case v.kind == stringKind:
			sample := &Cursor{Node: data.NewLeaf(key, v.text)}
			v = comparand(sample, v, f.expr.prefixes)
		case len(v.nodes) == 1:
		case v.kind != numberKind || base > schema.Uint32 || base == schema.Int64 || len(key.Type.Members()) > 1:
			return "", false
		}
		values[i] = e.string(v)
	}
	return data.JoinKey(values...), true
}

// equatedWith returns X if the predicate requires key = X, and X is the same for every entry.
func equatedWith(predicate term, key *schema.Node) term {
	b, _ := predicate.(*binary)
	switch {
	case b == nil:
	case b.op == "and":
		if other := equatedWith(b.left, key); other != nil {
			return other
		}
		return equatedWith(b.right, key)
	case b.op == "=" && names(b.left, key) && usesOf(b.right)&^usesCurrent == 0:
		return b.right
	case b.op == "=" && names(b.right, key) && usesOf(b.left)&^usesCurrent == 0:
		return b.left
	}
	return nil
}

func names(t term, child *schema.Node) bool {
	p, _ := t.(*path)
	return p != nil && p.start == nil && !p.absolute && len(p.steps) == 1 &&
		p.steps[0].axis == axisChild && p.steps[0].name != "" && p.steps[0].matches(child)
}
