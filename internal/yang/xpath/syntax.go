// Package xpath evaluates XPath 1.0, with YANG's functions, over data trees.
package xpath

import (
	"math"

	"github.com/yospf/yospf/internal/yang/schema"
)

// Limits on an expression.
const (
	MaxLength  = 16 << 10
	MaxNesting = 64
)

// Expr is a compiled expression. It is safe for concurrent use.
type Expr struct {
	Text     string
	root     term
	prefixes schema.Prefixes
	// climb is how many levels the expression goes up before it looks at anything.
	// Its result is the same for all the nodes that share that ancestor.
	climb int
}

// term is a node of the syntax tree.
type term interface {
	eval(e *Evaluator, f focus) value
	// kind is the type of the result, which XPath 1.0 fixes at compile time.
	kind() kind
}

type (
	literal string
	number  float64
	negate  struct{ operand term }
	binary  struct {
		op          string
		left, right term
	}
	call struct {
		name string
		fn   *function
		args []term
	}
	// path is a location path, or a filter expression with the steps after it.
	path struct {
		start      term // nil for a location path
		absolute   bool
		predicates []term // on start
		steps      []step
		// contextFree is set on an absolute path that never uses current().
		contextFree bool
	}
)

type step struct {
	axis       axis
	test       nodeTest
	module     *schema.Module // nil matches any
	name       string         // "" matches any
	predicates []term
	// positional is set when a predicate depends on position() or last().
	positional bool
}

type nodeTest uint8

const (
	testName nodeTest = iota
	testNode
	testText
	testNever // comment() and processing-instruction()
)

type axis uint8

const (
	axisChild axis = iota
	axisSelf
	axisParent
	axisAncestor
	axisAncestorOrSelf
	axisDescendant
	axisDescendantOrSelf
	axisFollowingSibling
	axisPrecedingSibling
	axisFollowing
	axisPreceding
	axisEmpty // attribute and namespace, which YANG data does not have
)

var axes = map[string]axis{
	"child": axisChild, "self": axisSelf, "parent": axisParent, "ancestor": axisAncestor,
	"ancestor-or-self": axisAncestorOrSelf, "descendant": axisDescendant, "descendant-or-self": axisDescendantOrSelf,
	"following-sibling": axisFollowingSibling, "preceding-sibling": axisPrecedingSibling,
	"following": axisFollowing, "preceding": axisPreceding, "attribute": axisEmpty, "namespace": axisEmpty,
}

func (literal) kind() kind { return stringKind }
func (number) kind() kind  { return numberKind }
func (*negate) kind() kind { return numberKind }
func (*path) kind() kind   { return nodeSetKind }
func (c *call) kind() kind { return c.fn.result }

func (b *binary) kind() kind {
	switch b.op {
	case "|":
		return nodeSetKind
	case "+", "-", "*", "div", "mod":
		return numberKind
	}
	return booleanKind
}

func (s *step) matches(n *schema.Node) bool {
	return s.test == testNode ||
		s.test == testName && n.Kind != schema.Root && (s.name == "" || s.name == n.DataName()) && (s.module == nil || s.module == n.Module)
}

// climbOf returns Expr.climb for a term that does not use current().
func climbOf(t term) int {
	levels := math.MaxInt
	switch t := t.(type) {
	case *negate:
		return climbOf(t.operand)
	case *binary:
		return min(climbOf(t.left), climbOf(t.right))
	case *call:
		if len(t.args) == 0 && t.fn.bare != 0 {
			return 0
		}
		for _, arg := range t.args {
			levels = min(levels, climbOf(arg))
		}
	case *path:
		if t.start != nil {
			return climbOf(t.start)
		}
		if !t.absolute {
			for levels = 0; levels < len(t.steps) && t.steps[levels].isUp(); levels++ {
			}
		}
	}
	return levels
}

// isUp reports whether the step is "..".
func (s *step) isUp() bool { return s.axis == axisParent && s.test == testNode && s.predicates == nil }

// uses says what a term takes from outside itself.
type uses uint8

const (
	usesNode uses = 1 << iota
	usesPosition
	usesCurrent
)

func usesOf(t term) (u uses) {
	switch t := t.(type) {
	case *negate:
		return usesOf(t.operand)
	case *binary:
		return usesOf(t.left) | usesOf(t.right)
	case *call:
		if len(t.args) == 0 {
			return t.fn.bare
		}
		for _, arg := range t.args {
			u |= usesOf(arg)
		}
	case *path:
		if t.start != nil {
			u = usesOf(t.start)
		} else if !t.absolute {
			u = usesNode
		}
		for _, p := range t.predicates {
			u |= usesOf(p) & usesCurrent
		}
		for _, s := range t.steps {
			for _, p := range s.predicates {
				u |= usesOf(p) & usesCurrent
			}
		}
	}
	return u
}
