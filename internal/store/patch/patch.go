// Package patch describes the difference between two trees as a YANG Patch (RFC 8072).
package patch

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// The operations of an Edit.
const (
	Create  = "create"
	Delete  = "delete"
	Insert  = "insert"
	Move    = "move"
	Replace = "replace"
)

// Edit is one step of a patch.
type Edit struct {
	Operation string
	Target    data.Path
	// After is the entry that an inserted or moved one follows; nil puts it first.
	After *data.Step

	// Values are looked up as they are encoded, so that a long patch holds no more than its paths.
	old, new *source
}

// source is a tree whose top is that many steps below the root.
type source struct {
	top    *data.Node
	depth  int
	origin data.Origin
}

// find returns the node at target, or nil, and the origin that it inherits.
func (s *source) find(target data.Path) (*data.Node, data.Origin) {
	n, origin := s.top, s.origin
	for _, step := range target[s.depth:] {
		if n != nil && n.Origin() != data.OriginInherited {
			origin = n.Origin()
		}
		if n.IsCollection() {
			n = n.Entry(step.Key)
		} else {
			n = n.At(data.Path{step})
		}
	}
	return n, origin
}

// value returns the node at target as the only child of its parent, or nil.
func (s *source) value(target data.Path) *data.Node {
	if s == nil {
		return nil
	}
	n, origin := s.find(target)
	if n == nil || n.Schema.Kind == schema.Root {
		return n
	}
	return data.New(n.Schema.DataParent, n).WithOrigin(origin)
}

// Diff returns the edits that turn one root into another.
func Diff(before, after *data.Node) []Edit {
	d := differ{old: &source{top: before}, new: &source{top: after}}
	d.inner(before, after, nil)
	return d.edits
}

// Field is a yang-patch container.
func Field(id string, edits []Edit) build.Field {
	return build.Inner("yang-patch", build.Leaf("patch-id", id), build.With("edit", func(s *schema.Node) *data.Node {
		return data.LazyCollection(s, func(yield func(*data.Node) bool) {
			for i, e := range edits {
				if !yield(e.node(s, i+1)) {
					return
				}
			}
		}, nil)
	}))
}

func (e Edit) node(s *schema.Node, number int) *data.Node {
	fields := []build.Field{
		build.Leaf("edit-id", strconv.Itoa(number)), build.Leaf("operation", e.Operation), build.Leaf("target", Target(e.Target)),
	}
	switch {
	case e.After != nil:
		fields = append(fields, build.Leaf("where", "after"), build.Leaf("point", Target(e.Target[:len(e.Target)-1].Append(*e.After))))
	case e.Operation == Insert || e.Operation == Move:
		fields = append(fields, build.Leaf("where", "first"))
	}
	if e.Operation != Delete && e.Operation != Move {
		value := e.new.value(e.Target)
		fields = append(fields, build.If(value != nil, build.Any("value", value)))
	}
	if e.Operation != Create && e.Operation != Insert {
		value := e.old.value(e.Target)
		fields = append(fields, build.If(value != nil, build.Any("source-value", value)))
	}
	return build.Node(s, fields...)
}

// Target writes a path as a data resource identifier (RFC 8040 3.5.3).
func Target(path data.Path) string {
	if len(path) == 0 {
		return "/"
	}
	var b strings.Builder
	for _, step := range path {
		b.WriteString("/" + step.Schema.QualifiedName())
		if !step.Entry {
			continue
		}
		separator := "="
		for _, value := range data.SplitKey(step.Key) {
			b.WriteString(separator + strings.ReplaceAll(url.QueryEscape(value), "+", "%20"))
			separator = ","
		}
	}
	return b.String()
}

// Coalesce drops each edit that a later one makes pointless. The last edit of a
// node always stays, even if it only restores the first value.
func Coalesce(edits []Edit) []Edit {
	var kept []Edit
	overwritten := map[string]int{} // target → index in kept
	for _, e := range slices.Backward(edits) {
		target := Target(e.Target)
		pointless := false
		for i := 1; i < len(target) && !pointless; i++ {
			if target[i] == '/' {
				_, pointless = overwritten[target[:i]]
			}
		}
		// Other edits may count on where an ordered entry was at the time.
		isOrdered := len(e.Target) > 0 && e.Target.Last().Entry && e.Target.Last().Schema.KeepsOrder()
		if later, found := overwritten[target]; found && !isOrdered && !pointless {
			if pointless = true; e.Operation == Create && kept[later].Operation == Replace {
				kept[later].Operation = Create
			}
		}
		if pointless {
			continue
		}
		if e.Operation != Move {
			overwritten[target] = len(kept)
		}
		kept = append(kept, e)
	}
	slices.Reverse(kept)
	return kept
}
