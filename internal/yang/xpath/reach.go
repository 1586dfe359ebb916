package xpath

import "github.com/yospf/yospf/internal/yang/schema"

// Reach is the part of a tree that an expression's result can depend on, found
// from the schema alone.
type Reach struct {
	// Top is the highest node visited. From a given context, nothing outside that
	// ancestor's subtree matters.
	Top *schema.Node
	// Reads are the nodes whose existence or value matters.
	Reads []*schema.Node
	// Unbounded is set when any node at all may matter.
	Unbounded bool
	// Monotonic is set when new list entries can only add to the result.
	Monotonic bool
}

// Reach analyses the expression for a context node of the given schema.
func (x *Expr) Reach(context *schema.Node) Reach {
	a := newAnalysis(context)
	_, a.Monotonic = plainPath(x)
	a.term(x.root, []*schema.Node{context}, false)
	return a.Reach
}

type analysis struct {
	Reach
	current *schema.Node
}

func newAnalysis(context *schema.Node) *analysis {
	return &analysis{Reach: Reach{Top: context}, current: context}
}

// selects returns the schema nodes that the path can select from a context.
func (p *path) selects(context *schema.Node) []*schema.Node {
	return newAnalysis(context).path(p, []*schema.Node{context})
}

// term returns the schema nodes that t can select. valued says whether their
// string-values are used, and not just their existence.
func (a *analysis) term(t term, context []*schema.Node, valued bool) (selected []*schema.Node) {
	switch t := t.(type) {
	case *negate:
		a.term(t.operand, context, true)
	case *binary:
		operandsValued := t.op != "and" && t.op != "or" && t.op != "|"
		selected = append(selected, a.term(t.left, context, operandsValued)...)
		selected = append(selected, a.term(t.right, context, operandsValued)...)
		if t.op != "|" {
			return nil
		}
	case *call:
		for _, arg := range t.args {
			a.term(arg, context, t.name != "not" && t.name != "boolean" && t.name != "count")
		}
		switch {
		case t.name == "current":
			selected = []*schema.Node{a.current}
		case t.name == "deref":
			a.Unbounded = true
		case len(t.args) == 0 && t.fn.bare == usesNode:
			a.readWhole(context)
		}
	case *path:
		selected = a.path(t, context)
	}
	if valued {
		a.readWhole(selected)
	}
	return selected
}

func (a *analysis) readWhole(nodes []*schema.Node) {
	for _, n := range nodes {
		a.Reads = append(a.Reads, n)
		a.readWhole(n.DataChildren)
	}
}

func (a *analysis) path(p *path, nodes []*schema.Node) []*schema.Node {
	switch {
	case p.absolute:
		for a.Top.DataParent != nil {
			a.Top = a.Top.DataParent
		}
		nodes = []*schema.Node{a.Top}
	case p.start != nil:
		nodes = a.term(p.start, nodes, false)
	}
	for _, predicate := range p.predicates {
		a.term(predicate, nodes, false)
	}
	for i := range p.steps {
		nodes = a.step(&p.steps[i], nodes)
		for _, predicate := range p.steps[i].predicates {
			a.term(predicate, nodes, false)
		}
	}
	return nodes
}

func (a *analysis) step(s *step, from []*schema.Node) (to []*schema.Node) {
	for _, n := range from {
		switch {
		case s.axis == axisSelf:
			to = append(to, n)
		case s.axis == axisParent:
			if n.DataParent != nil {
				to = append(to, n.DataParent)
				if n == a.Top {
					a.Top = n.DataParent
				}
			}
		case s.axis == axisChild && s.test == testName:
			for _, c := range n.DataChildren {
				if s.matches(c) {
					to, a.Reads = append(to, c), append(a.Reads, c)
				}
			}
		default:
			a.Unbounded = true
		}
	}
	return to
}
