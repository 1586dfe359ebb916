package xpath

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// targetKey identifies the nodes that a leafref without predicates can name: its
// path, and the node at which that turns from going up to going down.
type targetKey struct {
	path   *path
	anchor *data.Node
}

// Referents returns the nodes that a leaf refers to, if its value is taken as a
// leafref or instance-identifier of the given member type.
func (e *Evaluator) Referents(c *Cursor, member *schema.Member) []*Cursor {
	if member.Via == nil {
		if member.Base != schema.InstanceIdentifier {
			return nil
		}
		x, err := Compile(c.Node.Value(), e.schema.ModuleNames(), nil)
		if err != nil {
			return nil
		}
		return e.run(x, c).nodes
	}
	x := e.Rules(c.Node.Schema).Leafrefs[member.Via]
	if x == nil {
		return nil
	}
	if p, simple := plainPath(x); simple {
		return e.lookup(p, member.Via.Target, start(x, c))
	}
	return slices.DeleteFunc(slices.Clone(e.run(x, c).nodes), func(t *Cursor) bool { return t.Node.Value() != c.Node.Value() })
}

// Candidates returns all the nodes that a leafref's path selects, whatever their value.
func (e *Evaluator) Candidates(c *Cursor, leafref *schema.Type) []*Cursor {
	if x := e.Rules(c.Node.Schema).Leafrefs[leafref]; x != nil {
		return e.run(x, c).nodes
	}
	return nil
}

// plainPath reports whether x is a location path without predicates.
func plainPath(x *Expr) (*path, bool) {
	p, _ := x.root.(*path)
	return p, p != nil && p.start == nil && !slices.ContainsFunc(p.steps, func(s step) bool { return len(s.predicates) > 0 })
}

// lookup finds the focus node's value among the targets without scanning them for each leaf.
func (e *Evaluator) lookup(p *path, target *schema.Node, f focus) (found []*Cursor) {
	wanted, nodes := f.node.Node.Value(), p.origin(e, f)
	up := max(0, slices.IndexFunc(p.steps, func(s step) bool { return s.axis != axisParent }))
	if list, toList := target.DataParent, len(p.steps)-2; target.IsKey && len(list.Keys) == 1 && toList >= up {
		for _, parent := range e.walk(nodes, p.steps[:toList], f) {
			if entry := parent.Node.Child(list).Entry(wanted); entry != nil {
				found = append(found, parent.Child(entry).Child(entry.Child(target)))
			}
		}
		return found
	}
	if nodes = e.walk(nodes, p.steps[:up], f); len(nodes) == 0 {
		return nil
	}
	key := targetKey{p, nodes[0].Node}
	byValue, known := e.targets[key]
	if !known {
		byValue = map[string][]*Cursor{}
		for _, t := range e.walk(nodes, p.steps[up:], f) {
			byValue[t.Node.Value()] = append(byValue[t.Node.Value()], t)
		}
		remember(&e.targets, key, byValue)
	}
	return byValue[wanted]
}
