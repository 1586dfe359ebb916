package nacm

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Denial is an access that the user lacks. Path may lead to hidden data.
type Denial struct {
	Path   data.Path
	Access Access
}

// under puts a step in front of the denial's path.
func (d *Denial) under(step data.Step) *Denial {
	if d != nil {
		d.Path = slices.Insert(d.Path, 0, step)
	}
	return d
}

// CheckChange returns the first difference between two configurations that the
// user may not make, or nil (RFC 8341 3.2.5, 3.2.8).
func (r *Rights) CheckChange(before, after *data.Node) *Denial {
	if r == nil {
		return nil
	}
	for old, changed := range data.ChangedChildren(before, after) {
		if changed == nil && displaced(old.Schema, after) {
			continue
		}
		if denial := r.checkNode(old, changed); denial != nil {
			return denial
		}
	}
	return nil
}

// displaced reports whether another case of s's choice has taken its place,
// which is a side effect and needs no right.
func displaced(s *schema.Node, parent *data.Node) bool {
	return s.Parent.Kind == schema.Case &&
		slices.ContainsFunc(parent.Children(), func(c *data.Node) bool { return s.Excludes(c.Schema) })
}

func (r *Rights) checkNode(before, after *data.Node) *Denial {
	n, needed, possible := after, Access(0), write
	switch {
	case before == nil:
		needed, possible = Create, Create
	case after == nil:
		n, needed, possible = before, Delete, Delete
	case (n.Schema.HasValue() || n.Any() != nil) && !n.IsCollection() && !data.Equal(before, after):
		needed = Update
	}
	if v := r.verdict(n.Schema); !v.keyed && v.throughout&possible == possible {
		return nil
	}
	if n.IsCollection() {
		return r.checkEntries(before, after)
	}
	inside, v := r.enter(n.Step())
	// A container without presence exists with its parent: nobody creates or deletes it.
	if v.own&needed != needed && !n.Schema.IsImplicit() {
		return &Denial{Path: data.Path{n.Step()}, Access: needed}
	}
	return inside.CheckChange(before, after).under(n.Step())
}

func (r *Rights) checkEntries(before, after *data.Node) *Denial {
	for old, changed := range data.ChangedEntries(before, after) {
		if denial := r.checkNode(old, changed); denial != nil {
			return denial
		}
	}
	if !data.Reordered(before, after) {
		return nil
	}
	// An entry that has another place among those that stay has been updated.
	staying := slices.DeleteFunc(slices.Collect(before.Entries()), func(e *data.Node) bool { return after.Entry(e.Key()) == nil })
	for e := range after.Entries() {
		if before.Entry(e.Key()) == nil {
			continue
		}
		if _, v := r.enter(e.Step()); staying[0].Key() != e.Key() && v.own&Update == 0 {
			return &Denial{Path: data.Path{e.Step()}, Access: Update}
		}
		staying = staying[1:]
	}
	return nil
}

// CheckEdit returns a hidden node that an edit names although the user may not
// write it, or nil. RFC 8341 lets an edit through if it changes nothing, but
// whether it does would tell the user a hidden value, or that a node exists.
func (r *Rights) CheckEdit(edit *data.Node, defaultOp data.Op) *Denial {
	if r == nil {
		return nil
	}
	for _, c := range edit.Children() {
		if denial := r.checkMention(c, defaultOp, false); denial != nil {
			return denial
		}
	}
	return nil
}

func (r *Rights) checkMention(n *data.Node, op data.Op, hidden bool) *Denial {
	if v := r.verdict(n.Schema); !hidden && !v.keyed && v.throughout&Read != 0 {
		return nil
	}
	if n.IsCollection() {
		for e := range n.Entries() {
			if denial := r.checkMention(e, op, hidden); denial != nil {
				return denial
			}
		}
		return nil
	}
	if insert := n.Insert(); insert != nil && insert.Where >= data.InsertBefore {
		anchor := data.Step{Schema: n.Schema, Key: insert.Anchor, Entry: true}
		if inside, v := r.enter(anchor); (hidden || !inside.shows(n.Schema)) && v.own&write == 0 {
			return &Denial{Path: data.Path{anchor}, Access: Read}
		}
	}
	inside, v := r.enter(n.Step())
	op, hidden = n.Op().Or(op), hidden || !inside.shows(n.Schema)
	needed, content := Create|Update, n.Children()[min(len(n.Schema.Keys), len(n.Children())):]
	switch {
	case op.Deletes():
		needed, content = Delete, nil
	case op == data.OpCreate:
		needed = Create
	case len(content) > 0:
		needed = 0 // it may only be the way to its content
	}
	if hidden && needed != 0 && v.own&needed == 0 {
		return &Denial{Path: data.Path{n.Step()}, Access: needed}
	}
	for _, c := range content {
		if denial := inside.checkMention(c, op, hidden); denial != nil {
			return denial.under(n.Step())
		}
	}
	return nil
}
