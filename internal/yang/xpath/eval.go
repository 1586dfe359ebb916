package xpath

import (
	"math"
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Evaluator evaluates expressions over one tree, and remembers the results that
// cannot differ within it. It is not safe for concurrent use.
type Evaluator struct {
	schema *schema.Schema
	rules  *ruleTable
	// defaults adds what RFC 7950 6.4.1 adds to the accessible tree.
	defaults bool
	budget   int
	// patternTooBig says why the budget ran out, if not by steps.
	patternTooBig bool
	// pauseAt is the budget below which a client's expression needs a turn, and hasTurn that it got one.
	pauseAt int
	hasTurn bool

	verdicts map[*Expr]*verdict
	absolute map[*path][]*Cursor
	targets  map[targetKey]map[string][]*Cursor
	leadsTo  map[leadKey]bool
	patterns map[string]*schema.Pattern
	deciding []*schema.Node // the nodes whose when is being evaluated
}

// NewEvaluator returns an Evaluator for a module's constraints. Defaults in use
// and non-presence containers exist in the tree that it sees.
func NewEvaluator(s *schema.Schema) *Evaluator {
	return &Evaluator{schema: s, rules: schema.Memo(s, newRuleTable), defaults: true, budget: math.MaxInt}
}

// Select evaluates a client's expression from the root of a tree, exactly as the
// tree is: wrap it in WithDefaults for the expression to see those. It fails if
// the result is not a node-set, or takes more than that many steps.
func Select(s *schema.Schema, x *Expr, root *data.Node, steps int) ([]*Cursor, error) {
	if !x.SelectsNodes() {
		return nil, data.Errorf(data.InvalidValue, "the XPath expression must select nodes")
	}
	v, err := evalForClient(s, x, root, steps)
	for i, c := range v.nodes {
		if c.text {
			v.nodes[i] = c.Parent
		}
	}
	return v.nodes, err
}

// Test is Select for an expression of any type, converted to a boolean.
func Test(s *schema.Schema, x *Expr, root *data.Node, steps int) (bool, error) {
	v, err := evalForClient(s, x, root, steps)
	return v.bool(), err
}

// focus is the context of XPath 1.0 section 1, with YANG's current node.
type focus struct {
	node, current  *Cursor
	position, size int
	expr           *Expr
}

func start(x *Expr, c *Cursor) focus {
	return focus{node: c, current: c, position: 1, size: 1, expr: x}
}

func (e *Evaluator) run(x *Expr, c *Cursor) value { return x.root.eval(e, start(x, c)) }

// verdict is an expression's last result, and the ancestor that decided it.
type verdict struct {
	ancestor *Cursor
	truth    bool
}

// Holds evaluates an expression as a condition. One that looks only above a
// list is evaluated once, not once for each entry.
func (e *Evaluator) Holds(x *Expr, c *Cursor) bool {
	if x.climb == 0 {
		return e.run(x, c).bool()
	}
	ancestor := c
	for level := 0; level < x.climb && ancestor.Parent != nil; level++ {
		ancestor = ancestor.Parent
	}
	last := e.verdicts[x]
	if last == nil {
		last = &verdict{}
		remember(&e.verdicts, x, last)
	}
	// Climbing past the root finds nothing, so nodes at different depths can differ.
	if last.ancestor != ancestor || ancestor.Parent == nil && x.climb != math.MaxInt {
		*last = verdict{ancestor, e.run(x, c).bool()}
	}
	return last.truth
}

func remember[K comparable, V any](m *map[K]V, key K, v V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = v
}

func (l literal) eval(e *Evaluator, _ focus) value {
	if !e.spendOnText(string(l)) {
		return ofString("")
	}
	return ofString(string(l))
}

func (n number) eval(*Evaluator, focus) value { return ofNumber(float64(n)) }

func (n *negate) eval(e *Evaluator, f focus) value { return ofNumber(-e.number(n.operand.eval(e, f))) }

func (b *binary) eval(e *Evaluator, f focus) value {
	e.spend(1)
	left := b.left.eval(e, f)
	switch b.op {
	case "or":
		return ofBool(left.bool() || b.right.eval(e, f).bool())
	case "and":
		return ofBool(left.bool() && b.right.eval(e, f).bool())
	}
	right := b.right.eval(e, f)
	switch b.op {
	case "|":
		if !e.spend(len(left.nodes) + len(right.nodes)) {
			return value{}
		}
		return ofNodes(e.normalize(slices.Concat(left.nodes, right.nodes)))
	case "+":
		return ofNumber(e.number(left) + e.number(right))
	case "-":
		return ofNumber(e.number(left) - e.number(right))
	case "*":
		return ofNumber(e.number(left) * e.number(right))
	case "div":
		return ofNumber(e.number(left) / e.number(right))
	case "mod":
		return ofNumber(math.Mod(e.number(left), e.number(right)))
	}
	return ofBool(e.compare(b.op, left, right, f.expr.prefixes))
}

func (c *call) eval(e *Evaluator, f focus) value {
	args := make([]value, len(c.args))
	for i, arg := range c.args {
		args[i] = arg.eval(e, f)
	}
	if len(args) == 0 && c.fn.bare == usesNode {
		args = []value{ofNodes([]*Cursor{f.node})}
	}
	result := c.fn.call(e, f, args)
	if !e.spend(1 + len(result.text)/bytesPerStep) {
		return value{kind: result.kind}
	}
	return result
}

func (p *path) eval(e *Evaluator, f focus) value {
	if p.start == nil && !p.absolute {
		c, rest := e.shortcut(f.node, p.steps)
		if c == nil {
			return value{}
		}
		return ofNodes(e.walk([]*Cursor{c}, rest, f))
	}
	if nodes, known := e.absolute[p]; known {
		return ofNodes(nodes)
	}
	nodes := e.walk(p.origin(e, f), p.steps, f)
	if p.contextFree {
		remember(&e.absolute, p, nodes)
	}
	return ofNodes(nodes)
}

// shortcut takes the leading steps that select at most one node, which in a
// module's expressions is usually all of them, without building node-sets.
func (e *Evaluator) shortcut(c *Cursor, steps []step) (*Cursor, []step) {
	for ; len(steps) > 0 && c != nil && e.spend(1); steps = steps[1:] {
		s := &steps[0]
		if s.isUp() {
			c = c.Parent
			continue
		}
		if s.axis != axisChild || s.module == nil || s.predicates != nil {
			break
		}
		child := c.Node.Schema.Child(s.module, s.name)
		if child == nil || child.IsCollection() {
			break
		}
		n := e.child(c, child)
		if n == nil {
			return nil, nil
		}
		c = c.Child(n)
	}
	return c, steps
}

func (p *path) origin(e *Evaluator, f focus) []*Cursor {
	switch {
	case p.absolute:
		return []*Cursor{f.node.root()}
	case p.start == nil:
		return []*Cursor{f.node}
	}
	return e.filter(p.start.eval(e, f).nodes, p.predicates, f)
}

// walk applies steps to nodes that are distinct and in document order, and keeps that so.
func (e *Evaluator) walk(nodes []*Cursor, steps []step, f focus) []*Cursor {
	for i := range steps {
		s := &steps[i]
		var next []*Cursor
		// Children of nodes at one depth come out in order.
		inOrder := s.axis <= axisSelf
		for _, c := range nodes {
			if e.budget < 0 {
				return nil
			}
			next = e.step(next, c, s, f)
			inOrder = inOrder && c.Node.Schema == nodes[0].Node.Schema
		}
		if len(next) > 1 && !inOrder && (len(nodes) > 1 || s.axis != axisDescendant) {
			next = e.normalize(next)
		}
		nodes = next
	}
	return nodes
}

// step appends the nodes that s selects from c.
func (e *Evaluator) step(out []*Cursor, c *Cursor, s *step, f focus) []*Cursor {
	first := len(out)
	e.axis(c, s, f, func(candidate *Cursor) {
		// Testing each node as it comes means that a long lazy list is never held whole.
		if (s.positional || e.passes(candidate, s.predicates, f)) && e.spend(holdWork) {
			out = append(out, candidate)
		}
	})
	if s.positional {
		out = append(out[:first], e.filter(out[first:], s.predicates, f)...)
	}
	return out
}

func (e *Evaluator) passes(c *Cursor, predicates []term, f focus) bool {
	f.node = c
	for _, p := range predicates {
		if !e.spend(1) || !p.eval(e, f).bool() {
			return false
		}
	}
	return true
}

func (e *Evaluator) filter(nodes []*Cursor, predicates []term, f focus) []*Cursor {
	for _, p := range predicates {
		var kept []*Cursor
		for i, c := range nodes {
			if !e.spend(1) {
				return nil
			}
			f.node, f.position, f.size = c, i+1, len(nodes)
			if v := p.eval(e, f); v.kind == numberKind && v.number == float64(i+1) || v.kind != numberKind && v.bool() {
				kept = append(kept, c)
			}
		}
		nodes = kept
	}
	return nodes
}
