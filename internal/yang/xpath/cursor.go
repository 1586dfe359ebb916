package xpath

import (
	"math/bits"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
)

// Cursor is a node together with the way to it, which trees do not record
// because they share subtrees. It is never a collection.
type Cursor struct {
	Node   *data.Node
	Parent *Cursor
	// position counts from 1 in a collection; 0 is not known.
	position int32
	// text marks the text node of the leaf that Parent is.
	text bool
}

// Child returns the cursor of a child of c, or of an entry of one.
func (c *Cursor) Child(n *data.Node) *Cursor { return &Cursor{Node: n, Parent: c} }

// Path returns the path from the root.
func (c *Cursor) Path() data.Path {
	var path data.Path
	for ; c.Parent != nil; c = c.Parent {
		if !c.text {
			path = append(path, c.Node.Step())
		}
	}
	slices.Reverse(path)
	return path
}

func (c *Cursor) root() *Cursor {
	for c.Parent != nil {
		c = c.Parent
	}
	return c
}

func (c *Cursor) depth() (n int) {
	for ; c.Parent != nil; c = c.Parent {
		n++
	}
	return n
}

func (c *Cursor) rank() int32 {
	if c.position == 0 {
		for entry := range c.Parent.Node.Child(c.Node.Schema).Entries() {
			if c.position++; entry.Key() == c.Node.Key() {
				break
			}
		}
	}
	return c.position
}

// documentOrder compares the places of two nodes of one tree.
func documentOrder(a, b *Cursor) int {
	depthA, depthB := a.depth(), b.depth()
	for range depthA - depthB {
		a = a.Parent
	}
	for range depthB - depthA {
		b = b.Parent
	}
	if order := compareAtDepth(a, b); order != 0 {
		return order
	}
	return depthA - depthB
}

func compareAtDepth(a, b *Cursor) int {
	if a == b || a.Parent == nil {
		return 0
	}
	if order := compareAtDepth(a.Parent, b.Parent); order != 0 || a.text || b.text {
		return order
	}
	switch s := a.Node.Schema; {
	case s != b.Node.Schema:
		return s.Index - b.Node.Schema.Index
	case !s.IsCollection():
		return 0
	case s.KeepsOrder():
		return int(a.rank() - b.rank())
	}
	return data.CompareKeys(a.Node.Key(), b.Node.Key())
}

func (e *Evaluator) normalize(nodes []*Cursor) []*Cursor {
	// Each of the comparisons of a sort climbs to the root.
	if !e.spend(len(nodes)*bits.Len(uint(len(nodes)))/2) || len(nodes) > 1 && e.forClient() && !e.spendOnRanks(nodes) {
		return nil
	}
	slices.SortStableFunc(nodes, documentOrder)
	return slices.CompactFunc(nodes, func(a, b *Cursor) bool { return documentOrder(a, b) == 0 })
}

// spendOnRanks pays for finding the places of entries that were reached by their keys.
func (e *Evaluator) spendOnRanks(nodes []*Cursor) bool {
	for _, c := range nodes {
		for ; c.Parent != nil; c = c.Parent {
			if s := c.Node.Schema; c.position == 0 && !c.text && s.IsCollection() && s.KeepsOrder() && !e.spend(int(c.rank())/4) {
				return false
			}
		}
	}
	return true
}

// stringValue is XPath 1.0 section 5's string-value.
func (e *Evaluator) stringValue(c *Cursor) string {
	if c.Node.Schema.HasValue() {
		if !e.spendOnText(c.Node.Value()) {
			return ""
		}
		return c.Node.Value()
	}
	var text strings.Builder
	e.descendants(c, &step{test: testText}, func(leaf *Cursor) {
		if e.spend(len(leaf.Node.Value()) / 4) { // a copy takes memory too
			text.WriteString(leaf.Node.Value())
		}
	})
	return text.String()
}
