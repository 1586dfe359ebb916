package xpath

import (
	"fmt"
	"sync/atomic"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Rules are the compiled expressions of one schema node.
type Rules struct {
	// When includes the conditions of the choices and cases around the node.
	When []Condition
	Must []Constraint
	// Leafrefs holds the path of each leafref in the node's type.
	Leafrefs map[*schema.Type]*Expr
	// Err is set if an expression does not compile. It is left out of the above.
	Err error
}

// Condition is a compiled when.
type Condition struct {
	*Expr
	Source *schema.When
	dummy  *data.Node
}

// Constraint is a compiled must.
type Constraint struct {
	*Expr
	Source *schema.Must
}

// ruleTable compiles each node's expressions when they are first needed, so that
// validating a small file costs nothing for the rest of the schema.
type ruleTable struct{ byID []atomic.Pointer[Rules] }

func newRuleTable(s *schema.Schema) *ruleTable {
	return &ruleTable{make([]atomic.Pointer[Rules], s.NodeCount())}
}

// Rules returns the expressions of a node of the evaluator's schema.
func (e *Evaluator) Rules(s *schema.Node) *Rules {
	slot := &e.rules.byID[s.ID]
	if slot.Load() == nil {
		slot.CompareAndSwap(nil, compileRules(s))
	}
	return slot.Load()
}

func compileRules(s *schema.Node) *Rules {
	r := &Rules{}
	compile := func(source schema.Expr, owner *schema.Node) *Expr {
		x, err := Compile(source.Text, source.Module, owner.Module)
		if err != nil {
			r.Err = fmt.Errorf("module %s, node %s: %q: %w", source.Module.Name, s.Path(), source.Text, err)
		}
		return x
	}
	for owner := s; owner == s || owner != nil && (owner.Kind == schema.Case || owner.Kind == schema.Choice); owner = owner.Parent {
		for i := range owner.When {
			if x := compile(owner.When[i].Expr, owner); x != nil {
				r.When = append(r.When, Condition{x, &owner.When[i], &data.Node{Schema: s}})
			}
		}
	}
	for i := range s.Must {
		if x := compile(s.Must[i].Expr, s); x != nil {
			r.Must = append(r.Must, Constraint{x, &s.Must[i]})
		}
	}
	if s.HasValue() {
		for _, m := range s.Type.Members() {
			if m.Via != nil && r.Leafrefs[m.Via] == nil {
				if x := compile(m.Via.Path, s); x != nil {
					remember(&r.Leafrefs, m.Via, x)
				}
			}
		}
	}
	return r
}

// CheckSchema compiles every expression of a schema, and returns the first fault.
func CheckSchema(s *schema.Schema) error {
	e := NewEvaluator(s)
	var check func(n *schema.Node) error
	check = func(n *schema.Node) error {
		err := e.Rules(n).Err
		for i := 0; err == nil && i < len(n.Children); i++ {
			err = check(n.Children[i])
		}
		return err
	}
	return check(s.Root)
}
