package xpath

import (
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Explanation puts a false condition into words.
type Explanation struct {
	// Need is the part that does not hold, such as "advertise is true". It is
	// empty when the expression is too intricate.
	Need string
	// Found is what the tree has instead, such as "advertise is not set".
	Found string
	// Cites are the nodes that Found speaks of.
	Cites []data.Path
}

// Explain describes why an expression is false at c.
func (e *Evaluator) Explain(x *Expr, c *Cursor) Explanation {
	w := wording{e: e, focus: start(x, c)}
	need := w.condition(x.root)
	if w.failed {
		return Explanation{}
	}
	return Explanation{Need: need, Found: strings.Join(w.facts, ", and "), Cites: w.cites}
}

// ExplainWhen is Explain for the condition that FalseWhen returned.
func (e *Evaluator) ExplainWhen(parent *Cursor, c *Condition) Explanation {
	return e.Explain(c.Expr, c.context(parent))
}

type wording struct {
	e      *Evaluator
	focus  focus
	facts  []string
	cites  []data.Path
	failed bool
}

var comparisons = map[string]string{
	"=": " is ", "!=": " is not ", "<": " is less than ", "<=": " is at most ", ">": " is greater than ", ">=": " is at least ",
}

// condition words a term that is false.
func (w *wording) condition(t term) string {
	switch t := t.(type) {
	case *binary:
		switch {
		case t.op == "or":
			return w.condition(t.left) + " or " + w.condition(t.right)
		case t.op == "and" && t.left.eval(w.e, w.focus).bool():
			return w.condition(t.right)
		case t.op == "and":
			return w.condition(t.left)
		case comparisons[t.op] != "":
			return w.operand(t.left) + comparisons[t.op] + w.operand(t.right)
		}
	case *call:
		switch t.name {
		case "derived-from":
			return w.operand(t.args[0]) + " is a kind of " + w.operand(t.args[1])
		case "derived-from-or-self":
			return w.operand(t.args[0]) + " is " + w.operand(t.args[1])
		case "not":
			if inner, isPath := t.args[0].(*path); isPath {
				return w.name(inner) + " is not set"
			}
		}
	case *path:
		return w.name(t) + " is set"
	}
	w.failed = true
	return ""
}

func (w *wording) operand(t term) string {
	switch t := t.(type) {
	case literal:
		if id := schema.ResolveIdentity(string(t), w.focus.expr.prefixes); id != nil {
			return id.Name
		}
		return string(t)
	case number:
		return w.e.string(ofNumber(float64(t)))
	}
	if t.kind() != nodeSetKind {
		w.failed = true
		return ""
	}
	name := w.name(t)
	w.observe(name, t)
	return name
}

// name is the end of a path: enough to recognise the node by.
func (w *wording) name(t term) string {
	const longest = 3
	var names []string
	if p, isPath := t.(*path); isPath {
		for _, s := range p.steps {
			if s.name != "" {
				names = append(names, s.name)
			}
		}
		// Name the ancestor, or a namesake of the context node could not be told from it.
		context := w.focus.node.Node.Schema
		if len(names) == 1 && names[0] == context.Name {
			for _, n := range p.selects(context) {
				if n != context && n.DataParent.Kind != schema.Root {
					names = []string{n.DataParent.Name, n.Name}
				}
			}
		}
	}
	if len(names) > 0 {
		return strings.Join(names[max(0, len(names)-longest):], "/")
	}
	if nodes := t.eval(w.e, w.focus).nodes; len(nodes) == 1 && nodes[0].Node.Schema.HasValue() {
		return nodes[0].Node.Schema.Name
	}
	w.failed = true
	return ""
}

func (w *wording) observe(name string, t term) {
	const shown = 3
	nodes := t.eval(w.e, w.focus).nodes
	var values []string
	for _, c := range nodes[:min(len(nodes), shown)] {
		value := data.QuoteValue(c.Node.Schema, c.Node.Value())
		if c.Node.IsDefault() {
			value += " by default"
		}
		values, w.cites = append(values, value), append(w.cites, c.Path())
	}
	fact := name + " is " + strings.Join(values, " and ")
	if len(nodes) == 0 {
		fact = name + " is not set"
		w.citeAbsent(t)
	}
	if !slices.Contains(w.facts, fact) {
		w.facts = append(w.facts, fact)
	}
}

// citeAbsent cites the places where a term looked and found nothing.
func (w *wording) citeAbsent(t term) {
	context := w.focus.node
	a := newAnalysis(context.Node.Schema)
	for _, s := range a.term(t, []*schema.Node{context.Node.Schema}, false) {
		top := context
		for top.Parent != nil && top.Node.Schema != a.Top {
			top = top.Parent
		}
		var below data.Path
		for ; s != a.Top && s.DataParent != nil; s = s.DataParent {
			below = append(data.Path{{Schema: s}}, below...)
		}
		w.cites = append(w.cites, top.Path().Append(below...))
	}
}
