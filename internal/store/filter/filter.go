// Package filter selects parts of a data tree: by subtree filter (RFC 6241 6),
// by XPath, or by path. Results are lazy, and an entry that a filter names by
// its keys is looked up, never searched for.
package filter

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Filter is a compiled filter. A nil Filter selects everything.
type Filter struct {
	root *selector
	// expression is set instead of root for XPath that no selector can express.
	expression *expression
	// tooBig is set for a subtree filter that is refused when it is used.
	tooBig bool
}

// MaxComparisons bounds the nodes of a subtree filter that must be tried on
// every entry of a list. Those in an entry that is named by its keys are not.
const MaxComparisons = 1000

// selector matches instances of one schema node.
type selector struct {
	schema *schema.Node
	// tests must all hold. For a leaf or leaf-list, they test the node itself.
	tests []test
	// whole selects the instance. Otherwise it is only the way to what children select.
	whole    bool
	children []*selector
}

// test holds if some instance of a leaf or leaf-list, at any depth, has the value.
type test struct {
	leaf  *schema.Node
	value string
}

// Paths selects the nodes that the paths lead to. A step to a list that names
// no entry stands for every entry.
func Paths(paths ...data.Path) *Filter {
	root := &selector{}
	for _, path := range paths {
		at := root
		for _, step := range path {
			next := &selector{schema: step.Schema}
			if step.Entry && step.Schema.HasValue() {
				next.tests = []test{{step.Schema, step.Key}}
			}
			for i, value := range data.SplitKey(step.Key) {
				if step.Entry && i < len(step.Schema.Keys) {
					next.tests = append(next.tests, test{step.Schema.Keys[i], value})
				}
			}
			at.children = append(at.children, next)
			at = next
		}
		at.whole = true
	}
	return &Filter{root: root}
}

// Err says why the filter cannot be used, if it cannot.
func (f *Filter) Err() error {
	if f == nil || !f.tooBig {
		return nil
	}
	return data.Errorf(data.TooBig, "the filter has more than %d nodes to try on every entry of a list; name entries by their keys", MaxComparisons)
}

// Apply returns what the filter selects from root, trimmed as shape says, with its ancestors and their keys.
func (f *Filter) Apply(root *data.Node, shape Shape) (*data.Node, error) {
	var selected *data.Node
	err := f.CheckSelectsNodes()
	switch {
	case err != nil:
		return nil, err
	case f == nil:
		selected = shape.trim(root, data.OriginUnknown)
	case f.tooBig:
		return nil, f.Err()
	case f.expression != nil:
		if selected, err = f.expression.apply(root, shape); err != nil {
			return nil, err
		}
	default:
		selected = shape.instance(root, []*selector{f.root}, data.OriginUnknown)
	}
	if selected == nil {
		selected = root.WithChildren()
	}
	return selected, nil
}

// Matches reports whether the filter lets a notification through. root holds the notification.
func (f *Filter) Matches(root *data.Node) bool {
	if f != nil && f.expression != nil {
		return f.expression.holds(root)
	}
	selected, err := f.Apply(root, Shape{})
	return err == nil && !selected.IsEmpty()
}

// key returns the key of the one list entry that the selector can match, if its tests fix one.
func (s *selector) key() (string, bool) {
	values := make([]string, len(s.schema.Keys))
	for i, key := range s.schema.Keys {
		found := slices.IndexFunc(s.tests, func(t test) bool { return t.leaf == key })
		if found < 0 {
			return "", false
		}
		values[i] = s.tests[found].value
	}
	return data.JoinKey(values...), len(values) > 0
}

// comparisons counts for MaxComparisons. inScan is set inside a list whose entries are all tried.
func (s *selector) comparisons(inScan bool) (count float64) {
	const lookup = 1.0 / 32 // clients often name many entries, but not the one list entry around them
	for _, c := range s.children {
		_, keyed := c.key()
		scans := !keyed && (inScan || c.schema.IsCollection())
		if count += c.comparisons(scans); scans {
			count++
		} else if inScan {
			count += lookup
		}
	}
	return count
}

func (s *selector) matches(n *data.Node) bool {
	return !slices.ContainsFunc(s.tests, func(t test) bool { return !t.holds(n) })
}

// holds looks for the value at or below n.
func (t test) holds(n *data.Node) bool {
	switch {
	case n == nil:
		return false
	case n.Schema == t.leaf && n.IsCollection():
		return n.Entry(t.value) != nil
	case n.Schema == t.leaf:
		return n.Value() == t.value
	case n.IsCollection():
		for e := range n.Entries() {
			if t.holds(e) {
				return true
			}
		}
		return false
	}
	next := t.leaf
	for next.DataParent != n.Schema {
		next = next.DataParent
	}
	return t.holds(n.Child(next))
}

// instance returns what the selectors select from n, which is no collection, or nil.
func (sh Shape) instance(n *data.Node, selectors []*selector, inherited data.Origin) *data.Node {
	var whole *data.Node
	var below []*selector
	for _, s := range selectors {
		if !s.matches(n) {
			continue
		}
		if s.whole {
			if whole = sh.trim(n, inherited); sh.MaxDepth == 0 {
				return whole
			}
		}
		below = append(below, s.children...)
	}
	if len(below) == 0 {
		return whole
	}
	inherited = originOf(n, inherited)
	var children []*data.Node
	found := false
	for _, c := range n.Children() {
		selected := sh.child(c, below, inherited)
		found = found || !selected.IsEmpty()
		if c.Schema.IsKey {
			selected = c
		}
		children = append(children, selected)
	}
	if !found {
		return whole
	}
	return data.Overlay(n.WithChildren(children...), whole)
}

// child applies those of the selectors that are for c.
func (sh Shape) child(c *data.Node, selectors []*selector, inherited data.Origin) *data.Node {
	var general []*selector
	var byKey map[string][]*selector
	for _, s := range selectors {
		if s.schema != c.Schema {
			continue
		}
		key, keyed := s.key()
		if !keyed {
			general = append(general, s)
			continue
		}
		if byKey == nil {
			byKey = map[string][]*selector{}
		}
		byKey[key] = append(byKey[key], s)
	}
	switch {
	case general == nil && byKey == nil:
		return nil
	case !c.IsCollection():
		return sh.instance(c, general, inherited)
	}
	inherited = originOf(c, inherited)
	if general != nil || c.Schema.KeepsOrder() {
		return c.Map(func(e *data.Node) *data.Node {
			return sh.instance(e, append(slices.Clip(general), byKey[e.Key()]...), inherited)
		})
	}
	var entries []*data.Node
	for key, keyed := range byKey {
		if e := c.Entry(key); e != nil {
			entries = append(entries, sh.instance(e, keyed, inherited))
		}
	}
	return data.NewCollection(c.Schema, entries...).WithOrigin(c.Origin())
}
