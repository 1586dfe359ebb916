// Package build writes small data trees by node name. A name that the schema
// lacks yields nothing, so state follows the features and deviations in force.
package build

import (
	"strconv"
	"time"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Field makes a child for a parent, or nil. A nil Field is skipped.
type Field func(parent *schema.Node) *data.Node

// Node returns an instance of s, or nil if s is nil.
func Node(s *schema.Node, fields ...Field) *data.Node {
	if s == nil {
		return nil
	}
	children := make([]*data.Node, 0, len(fields))
	for _, field := range fields {
		if field != nil {
			children = append(children, field(s))
		}
	}
	return data.New(s, children...)
}

// With is the Field that create makes from the child's schema node.
func With(name string, create func(*schema.Node) *data.Node) Field {
	return func(parent *schema.Node) *data.Node {
		if s := parent.Find(name); s != nil {
			return create(s)
		}
		return nil
	}
}

// Inner is a container, a list entry or a notification.
func Inner(name string, fields ...Field) Field {
	return With(name, func(s *schema.Node) *data.Node { return Node(s, fields...) })
}

// Lazy is a container whose fields are computed only if it is read.
func Lazy(name string, fields func() []Field) Field {
	return With(name, func(s *schema.Node) *data.Node {
		return data.Lazy(s, func() []*data.Node { return Node(s, fields()...).Children() })
	})
}

// List has an entry for each item.
func List[T any](name string, items []T, fields func(T) []Field) Field {
	return With(name, func(s *schema.Node) *data.Node {
		entries := make([]*data.Node, len(items))
		for i, item := range items {
			entries[i] = Node(s, fields(item)...)
		}
		return data.NewCollection(s, entries...)
	})
}

// Leaf is a leaf with a canonical value.
func Leaf(name, value string) Field {
	return With(name, func(s *schema.Node) *data.Node { return data.NewLeaf(s, value) })
}

// Optional is Leaf, unless the value is empty.
func Optional(name, value string) Field { return If(value != "", Leaf(name, value)) }

// Leaves is a leaf-list.
func Leaves(name string, values []string) Field {
	return With(name, func(s *schema.Node) *data.Node {
		entries := make([]*data.Node, len(values))
		for i, value := range values {
			entries[i] = data.NewLeaf(s, value)
		}
		return data.NewCollection(s, entries...)
	})
}

// Uint is a leaf of an unsigned type.
func Uint[T ~uint32 | ~uint64](name string, value T) Field {
	return Leaf(name, strconv.FormatUint(uint64(value), 10))
}

// Time is a date-and-time leaf.
func Time(name string, t time.Time) Field { return Leaf(name, schema.FormatTime(t)) }

// Any is an anydata node whose content is the children of tree.
func Any(name string, tree *data.Node) Field {
	return With(name, func(s *schema.Node) *data.Node { return data.NewAny(s, data.Any{Tree: tree}) })
}

// If is field, or nothing when the condition is false.
func If(condition bool, field Field) Field {
	if !condition {
		return nil
	}
	return field
}

// Copy is the data of n under the parent's node of the same name, as when two
// places use one grouping. n holds no lists.
func Copy(n *data.Node) Field {
	return With(n.Schema.Name, func(s *schema.Node) *data.Node {
		switch {
		case n.IsCollection():
			return Leaves(s.Name, n.Values())(s.DataParent)
		case s.HasValue():
			return data.NewLeaf(s, n.Value())
		case n.Any() != nil:
			return data.NewAny(s, *n.Any())
		}
		var fields []Field
		for _, c := range n.Children() {
			fields = append(fields, Copy(c))
		}
		return Node(s, fields...)
	})
}
