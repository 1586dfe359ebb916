package patch

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
)

// Dirty is a path at or under which something may have changed.
type Dirty struct {
	Path data.Path
	// Shallow excepts the whole lists under Path, whose changes are named one by one.
	Shallow bool
}

// Narrow returns a view of a datastore in which each whole list has only the
// entries that the receiver holds or that are dirty. A filter that judges each
// entry by itself selects the same from it, and need not search a long list to
// learn that nothing in it matches.
func (m *Mirror) Narrow(root *data.Node, dirty []Dirty) *data.Node {
	var paths []data.Path
	for _, d := range dirty {
		if !d.Shallow {
			paths = append(paths, d.Path)
		}
	}
	return m.narrow(root, m.tree, paths)
}

// narrow takes the dirty paths relative to n, which is no collection.
func (m *Mirror) narrow(n, held *data.Node, paths []data.Path) *data.Node {
	if slices.ContainsFunc(paths, func(p data.Path) bool { return len(p) == 0 }) {
		return n
	}
	return n.Map(func(c *data.Node) *data.Node {
		below := map[string][]data.Path{}
		var dirtyKeys []string
		for _, p := range paths {
			switch step := p[0]; {
			case step.Schema != c.Schema:
			case c.IsCollection() && !step.Entry:
				return c
			default:
				if below[step.Key] == nil {
					dirtyKeys = append(dirtyKeys, step.Key)
				}
				below[step.Key] = append(below[step.Key], p[1:])
			}
		}
		switch held := held.Child(c.Schema); {
		case !c.IsCollection():
			return m.narrow(c, held, below[""])
		case m.whole(c.Schema):
			return knownEntries(c, held, dirtyKeys)
		default:
			return c.Map(func(e *data.Node) *data.Node { return m.narrow(e, held.Entry(e.Key()), below[e.Key()]) })
		}
	})
}

func knownEntries(list, held *data.Node, dirtyKeys []string) *data.Node {
	return data.LazyCollection(list.Schema, func(yield func(*data.Node) bool) {
		for e := range held.Entries() {
			if !yield(list.Entry(e.Key())) {
				return
			}
		}
		for _, key := range dirtyKeys {
			if held.Entry(key) == nil && !yield(list.Entry(key)) {
				return
			}
		}
	}, list.Entry)
}
