// Package validate checks the constraints between nodes (RFC 7950 8.1): when,
// must, references, mandatory, choices, unique and the number of entries. All
// of them come from the schema.
package validate

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
)

// Tree checks a whole configuration. State in it is passed over.
func Tree(s *schema.Schema, root *data.Node) data.Errors {
	c := newChecker(s)
	c.subtree(&xpath.Cursor{Node: root})
	return c.errors
}

// Change checks a configuration that was made from a valid one. It finds what
// Tree would, but evaluates only the constraints that the differences can reach.
func Change(s *schema.Schema, valid, changed *data.Node) data.Errors {
	c := newChecker(s)
	c.change(valid, changed)
	return c.errors
}

// Edit completes and checks the tree that data.Apply made from a valid one. It
// deletes each node whose when has become false (RFC 7950 8.2), unless the edit
// itself writes that node, which is an error (8.3.1).
func Edit(s *schema.Schema, valid, applied, edit *data.Node, defaultOp data.Op) (*data.Node, data.Errors) {
	return settle(s, valid, applied, edit, defaultOp, false)
}

// EditCandidate is Edit for a datastore whose other constraints wait for the
// commit (RFC 7950 8.3.3). It checks only what an edit's payload must satisfy
// at once: when conditions, and one case to a choice.
func EditCandidate(s *schema.Schema, before, applied, edit *data.Node, defaultOp data.Op) (*data.Node, data.Errors) {
	return settle(s, before, applied, edit, defaultOp, true)
}

func settle(s *schema.Schema, before, tree, edit *data.Node, defaultOp data.Op, payloadOnly bool) (*data.Node, data.Errors) {
	for {
		c := newChecker(s)
		c.payloadOnly = payloadOnly
		c.mayDelete = func(path data.Path) bool { return !writes(edit, path, defaultOp) }
		c.change(before, tree)
		if len(c.obsolete) == 0 {
			return tree, c.errors
		}
		// A deletion can make more conditions false, and can cure the faults found so far.
		deletions := make([]data.Change, len(c.obsolete))
		for i, path := range c.obsolete {
			deletions[i].Path = path
		}
		tree = data.SetAll(tree, deletions)
	}
}

// writes reports whether an edit creates or sets anything at or below path.
func writes(edit *data.Node, path data.Path, op data.Op) bool {
	if edit == nil {
		return false
	}
	op = edit.Op().Or(op)
	switch {
	case op.Deletes():
		return false
	case len(path) > 0:
		return writes(edit.At(path[:1]), path[1:], op)
	case op != data.OpNone && !edit.IsCollection() && !edit.Schema.IsImplicit():
		return true
	}
	for entry := range edit.Entries() {
		if writes(entry, nil, op) {
			return true
		}
	}
	return slices.ContainsFunc(edit.Children(), func(child *data.Node) bool { return writes(child, nil, op) })
}

// Operation checks an input, output or notification. root is the datastore
// that its expressions see, and parent leads to the node that an action is
// invoked on. It returns the node with its defaults filled in.
func Operation(s *schema.Schema, root *data.Node, parent data.Path, n *data.Node) (*data.Node, data.Errors) {
	at := &xpath.Cursor{Node: root}
	for _, step := range parent {
		next := at.Node.At(data.Path{step})
		if next == nil {
			next = step.Empty()
		}
		at = at.Child(next)
	}
	at = at.Child(n)
	c := newChecker(s)
	c.operation = true
	c.instance(at)
	c.subtree(at)
	return xpath.WithDefaultsAt(s, at).Materialize(), c.errors
}
