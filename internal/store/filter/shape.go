package filter

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Shape holds the parameters of <get-data> that narrow each selected subtree
// (RFC 8526 3.1.1). The zero Shape keeps everything.
type Shape struct {
	// NoConfig drops configuration, except as the ancestors of state.
	NoConfig, NoState bool
	// Origins, unless empty, keeps only configuration with one of these
	// origins; or with none of them, if NegateOrigins is set.
	Origins       []data.Origin
	NegateOrigins bool
	// MaxDepth counts the selected node as 1. Zero is unbounded.
	MaxDepth int
}

func originOf(n *data.Node, inherited data.Origin) data.Origin {
	if n.Origin() != data.OriginInherited {
		return n.Origin()
	}
	return inherited
}

// trim narrows a selected node, and may return nil.
func (sh Shape) trim(n *data.Node, inherited data.Origin) *data.Node {
	if sh.NoConfig || sh.NoState || len(sh.Origins) > 0 {
		n = sh.prune(n, inherited)
	}
	switch {
	case n == nil || sh.MaxDepth == 0:
		return n
	case n.Schema.Kind == schema.Root:
		return limit(n, sh.MaxDepth+1)
	}
	return limit(n, sh.MaxDepth)
}

func (sh Shape) prune(n *data.Node, inherited data.Origin) *data.Node {
	switch {
	case !n.Schema.Config && sh.NoState:
		return nil
	case !n.Schema.Config:
		return n
	case sh.NoConfig && !holdsState(n.Schema):
		return nil
	}
	origin := originOf(n, inherited)
	pruneChild := func(c *data.Node) *data.Node {
		if c.Schema.IsKey {
			return c
		}
		return sh.prune(c, origin)
	}
	wanted := !sh.NoConfig && (len(sh.Origins) == 0 || slices.Contains(sh.Origins, origin) != sh.NegateOrigins)
	if wanted || n.IsCollection() || n.Schema.IsImplicit() {
		return n.Map(pruneChild)
	}
	view := n.Map(pruneChild)
	if slices.ContainsFunc(view.Children(), func(c *data.Node) bool { return !c.Schema.IsKey && !c.IsEmpty() }) {
		return view
	}
	return nil
}

func holdsState(s *schema.Node) bool {
	return !s.Config || slices.ContainsFunc(s.DataChildren, holdsState)
}

// limit keeps depth levels of n, and the keys without which an entry cannot be read.
func limit(n *data.Node, depth int) *data.Node {
	switch {
	case n.IsCollection():
		return n.Map(func(e *data.Node) *data.Node { return limit(e, depth) })
	case depth > 1:
		return n.Map(func(c *data.Node) *data.Node { return limit(c, depth-1) })
	case n.Schema.HasValue() || n.Any() != nil:
		return n
	case n.IsEmpty():
		return nil
	case n.Schema.IsImplicit():
		return n.AsStub()
	}
	keys := make([]*data.Node, len(n.Schema.Keys))
	for i, key := range n.Schema.Keys {
		keys[i] = n.Child(key)
	}
	return n.WithChildren(keys...)
}
