package nacm

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Readable returns a lazy view of a datastore without what the user may not read.
func (r *Rights) Readable(root *data.Node) *data.Node {
	if r == nil {
		return root
	}
	return root.Map(r.readable)
}

func (r *Rights) readable(n *data.Node) *data.Node {
	if n.IsCollection() {
		switch v := r.verdict(n.Schema); {
		case !v.keyed && v.throughout&Read != 0:
			return n
		case !v.keyed && v.own&Read == 0:
			return nil
		}
		return n.Map(r.readable)
	}
	inside, v := r.enter(n.Step())
	switch {
	case v.throughout&Read != 0:
		return n
	case !inside.shows(n.Schema):
		return nil
	}
	return n.Map(inside.readable)
}

// shows reports whether a node that has been entered is readable. An entry
// cannot be shown without its keys.
func (r *Rights) shows(s *schema.Node) bool {
	return r.verdict(s).own&Read != 0 &&
		!slices.ContainsFunc(s.Keys, func(key *schema.Node) bool { return r.verdict(key).own&Read == 0 })
}

// descend follows path while it is readable, and returns how many steps are.
func (r *Rights) descend(path data.Path) (inside *Rights, depth int) {
	for depth, step := range path {
		if r, _ = r.enter(step); !r.shows(step.Schema) {
			return r, depth
		}
	}
	return r, len(path)
}

// ReadablePrefix returns as much of path as the user may know of.
func (r *Rights) ReadablePrefix(path data.Path) data.Path {
	if r == nil {
		return path
	}
	_, depth := r.descend(path)
	return path[:depth]
}

// MayRead reports whether the node at path is readable.
func (r *Rights) MayRead(path data.Path) bool { return len(r.ReadablePrefix(path)) == len(path) }

// HidesOrdinary reports whether the user is denied any part of a configuration
// other than what its modules mark as default-deny-all.
func (r *Rights) HidesOrdinary(root *data.Node) bool {
	return r != nil && slices.ContainsFunc(root.Children(), r.hidesOrdinary)
}

func (r *Rights) hidesOrdinary(n *data.Node) bool {
	if v := r.verdict(n.Schema); n.Schema.DenyAll || !v.keyed && v.throughout&Read != 0 {
		return false
	}
	if n.IsCollection() {
		for e := range n.Entries() {
			if r.hidesOrdinary(e) {
				return true
			}
		}
		return false
	}
	inside, _ := r.enter(n.Step())
	return !inside.shows(n.Schema) || slices.ContainsFunc(n.Children(), inside.hidesOrdinary)
}
