package check

import (
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/validate"
)

// contradictionsInValidPart lets one run report faults of both kinds. The
// semantic checks need a valid tree, so they get what is left without the nodes
// at fault. Their warnings are dropped, as they would mostly be about the gaps.
func (c *Checker) contradictionsInValidPart(root *data.Node) data.Errors {
	// Each round may break the references to what the one before removed.
	const maxRounds = 8
	root = withoutInvalidValues(root)
	for range maxRounds {
		faults := validate.Tree(c.schema, root)
		if len(faults) == 0 {
			return data.AsErrors(contradictions(root).Err())
		}
		before := root
		for _, fault := range faults {
			path := culprit(before, fault.Path)
			if len(path) == 0 {
				return nil
			}
			if root.At(path) != nil {
				root = data.Set(root, path, nil)
			}
		}
	}
	return nil
}

// culprit returns the nearest node on a fault's path that exists and can be removed by itself.
func culprit(root *data.Node, path data.Path) data.Path {
	for len(path) > 0 && (root.At(path) == nil || path.Last().Schema.IsKey) {
		path = path[:len(path)-1]
	}
	return path
}

func withoutInvalidValues(n *data.Node) *data.Node {
	var view func(n *data.Node) *data.Node
	view = func(n *data.Node) *data.Node {
		if n.IsInvalid() {
			return nil
		}
		return n.Map(view)
	}
	return n.Map(view).Materialize()
}
