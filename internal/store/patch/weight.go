package patch

import "github.com/yospf/yospf/internal/yang/data"

// This file estimates the memory that waits for a receiver, in bytes.

const stepWeight, nodeWeight = 32, 96

// WeighPath includes the steps that a shortened path keeps alive.
func WeighPath(path data.Path) (bytes int) {
	for _, step := range path[:cap(path)] {
		bytes += stepWeight + len(step.Key)
	}
	return bytes
}

// Weigh returns the weight of a tree.
func Weigh(n *data.Node) int { return weigh(n, func(*data.Node) bool { return false }) }

func weigh(n *data.Node, skip func(collection *data.Node) bool) (bytes int) {
	switch {
	case n == nil:
		return 0
	case !n.IsCollection():
		for _, c := range n.Children() {
			bytes += weigh(c, skip)
		}
		if content := n.Any(); content != nil && content.XML != nil {
			bytes += content.XML.Len()
		} else if content != nil {
			bytes += len(content.JSON)
		}
		bytes += len(n.Value())
	case !skip(n):
		for e := range n.Entries() {
			bytes += weigh(e, skip)
		}
	}
	return bytes + nodeWeight
}

// Detach prepares the edits of an Update to be held back, and returns their weight.
// Each then keeps only its own value alive, not all that was compared to find it.
func (m *Mirror) Detach(edits []Edit) (bytes int) {
	// A whole list is computed as it is read.
	isWhole := func(collection *data.Node) bool { return m.whole(collection.Schema) }
	for i := range edits {
		e := &edits[i]
		own := &source{depth: len(e.Target)}
		if e.Operation != Delete && e.Operation != Move {
			own.top, own.origin = e.new.find(e.Target)
		}
		e.new = own
		bytes += nodeWeight + WeighPath(e.Target) + weigh(own.top, isWhole)
	}
	return bytes
}
