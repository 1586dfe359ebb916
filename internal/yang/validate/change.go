package validate

import (
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
)

// recheck asks for a watcher's node to be checked again below one ancestor.
type recheck struct {
	watcher *watcher
	scope   *xpath.Cursor
}

// change checks what differs, and then the unchanged nodes whose constraints read it.
func (c *checker) change(before, after *data.Node) {
	root := &xpath.Cursor{Node: after}
	if before.IsEmpty() {
		// An empty datastore has not been validated, and has nothing to save work on.
		c.subtree(root)
		return
	}
	c.changedNode(root, before)
	for _, r := range c.stale {
		c.revisit(r.scope, r.watcher.routeFrom(r.scope.Node.Schema))
	}
}

// changedNode handles a container or entry that exists in both trees.
func (c *checker) changedNode(at *xpath.Cursor, before *data.Node) {
	for old, child := range data.ChangedChildren(before, at.Node) {
		switch {
		case child == nil:
			c.touched(at, old.Schema, false)
		case c.skips(child.Schema):
		case old == nil || child.Schema.HasValue() || child.Any() != nil:
			c.touched(at, child.Schema, false)
			c.present(at, child, true)
		case !c.allowed(at, child):
		case child.IsCollection():
			c.changedList(at, old, child)
		default:
			c.changedNode(at.Child(child), old)
		}
	}
	c.completeness(at)
}

func (c *checker) changedList(parent *xpath.Cursor, before, after *data.Node) {
	c.collection(parent, after)
	var removed, added bool
	for old, entry := range data.ChangedEntries(before, after) {
		switch {
		case entry == nil:
			removed = true
		case old == nil:
			added = true
			at := parent.Child(entry)
			c.instance(at)
			c.subtree(at)
		default:
			c.changedNode(parent.Child(entry), old)
		}
	}
	if removed = removed || data.Reordered(before, after); removed || added {
		c.touched(parent, after.Schema, !removed)
	}
}

// touched queues the constraints that can see a change at or below parent's
// child s. onlyAdded says that the change is new entries of an existing list.
func (c *checker) touched(parent *xpath.Cursor, s *schema.Node, onlyAdded bool) {
	table := schema.Memo(c.schema, newWatcherTable)
	for _, watchers := range [][]*watcher{table.byID[s.ID], table.everything} {
		for _, w := range watchers {
			if onlyAdded && w.monotonic {
				continue
			}
			scope := parent
			for scope.Node.Schema != w.scope {
				scope = scope.Parent
			}
			if r := (recheck{w, scope}); !c.queued[r] {
				if c.queued == nil {
					c.queued = map[recheck]bool{}
				}
				c.queued[r], c.stale = true, append(c.stale, r)
			}
		}
	}
}

// revisit checks again each instance of the node at the end of a route.
func (c *checker) revisit(at *xpath.Cursor, route []*schema.Node) {
	if len(route) == 0 {
		c.instance(at)
		return
	}
	s := route[0]
	switch child := at.Node.Child(s); {
	case s.Kind == schema.Choice:
		c.choice(at, s)
	case child == nil:
		c.absent(at, s)
	case len(route) == 1:
		c.present(at, child, false)
	case !c.allowed(at, child):
	case child.IsCollection():
		for entry := range child.Entries() {
			c.revisit(at.Child(entry), route[1:])
		}
	default:
		c.revisit(at.Child(child), route[1:])
	}
}
