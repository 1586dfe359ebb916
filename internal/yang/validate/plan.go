package validate

import (
	"sync/atomic"

	"github.com/yospf/yospf/internal/yang/schema"
)

// plan is what checking an instance of one schema node involves.
type plan struct {
	// free is set when nothing at or below the node has a constraint.
	free bool
	// freeInside is the same for what is below it.
	freeInside bool
	// constrained is set when the node has a must, or refers to another.
	constrained bool
	// mattersWhenAbsent is set for a mandatory node, and for a default or
	// non-presence container that has constraints on it or in it.
	mattersWhenAbsent bool
	// missed are the children that matter when absent.
	missed  []*schema.Node
	choices []*schema.Node
}

type planTable struct{ byID []atomic.Pointer[plan] }

func newPlanTable(s *schema.Schema) *planTable {
	return &planTable{make([]atomic.Pointer[plan], s.NodeCount())}
}

func (c *checker) plan(s *schema.Node) *plan {
	slot := &c.plans.byID[s.ID]
	if slot.Load() == nil {
		slot.Store(c.makePlan(s))
	}
	return slot.Load()
}

func (c *checker) makePlan(s *schema.Node) *plan {
	p := &plan{choices: choicesIn(s), constrained: len(s.Must) > 0 || refers(s)}
	p.freeInside = len(p.choices) == 0
	for _, child := range s.DataChildren {
		if s.Config && !child.Config {
			continue
		}
		below := c.plan(child)
		p.freeInside = p.freeInside && below.free && !below.mattersWhenAbsent
		if below.mattersWhenAbsent && !child.IsKey {
			p.missed = append(p.missed, child)
		}
	}
	p.free = p.freeInside && !p.constrained && len(s.When) == 0 && len(s.Uniques) == 0 && s.MinElements == 0 && s.MaxElements == 0 &&
		(s.Parent == nil || s.Parent.Kind != schema.Case)
	if s.IsImplicit() {
		p.mattersWhenAbsent = p.constrained || len(p.missed) > 0
		for _, choice := range p.choices {
			p.mattersWhenAbsent = p.mattersWhenAbsent || choice.Mandatory
		}
	} else {
		p.mattersWhenAbsent = s.Mandatory || s.MinElements > 0 || p.constrained && len(s.Defaults) > 0
	}
	return p
}

// refers reports whether a value of s may require another node to exist.
func refers(s *schema.Node) bool {
	if s.HasValue() {
		for i := range s.Type.Members() {
			if requiresInstance(&s.Type.Members()[i]) {
				return true
			}
		}
	}
	return false
}

// choicesIn lists the choices among the data children of s, nested ones included.
func choicesIn(s *schema.Node) (choices []*schema.Node) {
	for _, child := range s.Children {
		if child.Kind == schema.Choice {
			choices = append(choices, child)
		}
		if child.Kind == schema.Choice || child.Kind == schema.Case {
			choices = append(choices, choicesIn(child)...)
		}
	}
	return choices
}
