package filter

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// This file tells on-change subscriptions what a filter depends on, without reading data.

// Reach says where the filter's result can differ after a change at or under
// path: at or under the returned prefix of it, or nowhere.
func (f *Filter) Reach(path data.Path) (reach data.Path, affected bool) {
	switch {
	case f == nil:
		return path, true
	case f.expression != nil:
		return nil, true
	}
	selectors := []*selector{f.root}
	for depth, step := range path {
		var next []*selector
		for _, s := range selectors {
			if slices.ContainsFunc(s.tests, func(t test) bool { return t.leaf != s.schema && t.liesIn(path.Last().Schema) }) {
				return path[:depth], true
			}
			affected = affected || s.whole
			for _, c := range s.children {
				if c.schema != step.Schema {
					continue
				}
				if key, keyed := c.key(); !keyed || !step.Entry || key == step.Key {
					next = append(next, c)
				}
			}
		}
		selectors = next
	}
	return path, affected || len(selectors) > 0
}

// liesIn reports whether s is the tested leaf or an ancestor of it.
func (t test) liesIn(s *schema.Node) bool {
	return anyBetween(t.leaf, nil, func(n *schema.Node) bool { return n == s })
}

// anyBetween reports whether is holds for n, or for an ancestor of it below top.
func anyBetween(n, top *schema.Node, is func(*schema.Node) bool) bool {
	return n != top && n != nil && (is(n) || anyBetween(n.DataParent, top, is))
}

// JudgesAlone reports whether the entries of the picked lists have no bearing
// on what the filter selects outside each of them.
func (f *Filter) JudgesAlone(picked func(list *schema.Node) bool) bool {
	return f == nil || f.expression == nil && f.root.judgesAlone(picked)
}

func (s *selector) judgesAlone(picked func(*schema.Node) bool) bool {
	return !slices.ContainsFunc(s.tests, func(t test) bool { return anyBetween(t.leaf, s.schema, picked) }) &&
		!slices.ContainsFunc(s.children, func(c *selector) bool { return !c.judgesAlone(picked) })
}

// SelectsOnly reports whether the filter is known to select something, and
// nothing but picked nodes and their descendants.
func (f *Filter) SelectsOnly(picked func(*schema.Node) bool) bool {
	if f == nil || f.expression != nil {
		return false
	}
	some, other := false, false
	var visit func(s *selector)
	visit = func(s *selector) {
		switch {
		case s.schema != nil && picked(s.schema):
			some = true
		case s.whole:
			// A key that a subtree filter matches only says where the rest is.
			other = other || s.schema == nil || !s.schema.IsKey || len(s.tests) == 0
		default:
			for _, c := range s.children {
				visit(c)
			}
		}
	}
	visit(f.root)
	return some && !other
}
