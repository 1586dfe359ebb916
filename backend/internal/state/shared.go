package state

import (
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// recent holds the last instance of each leaf. In a long list most leaves, and
// many containers, repeat those of the entry before. Nodes are immutable, so they can be
// shared, which spares much of what a read would allocate.
var recent [2048]atomic.Pointer[data.Node]

// last returns the latest instance of s or nil, and where to note the next.
func last(s *schema.Node) (*data.Node, *atomic.Pointer[data.Node]) {
	slot := &recent[s.ID%len(recent)]
	if n := slot.Load(); n != nil && n.Schema == s {
		return n, slot
	}
	return nil, slot
}

func (w *writer) sharedLeaf(s *schema.Node, value string) *data.Node {
	n, slot := last(s)
	if n == nil || n.Value() != value {
		w.novelties++
		n = data.NewLeaf(s, value)
		slot.Store(n)
	}
	return n
}

// checkedLeaf returns nil for a value outside the leaf's type.
func checkedLeaf(s *schema.Node, value string) *data.Node {
	n, _ := data.ParseLeaf(s, value)
	return n
}

// sharedNumber returns nil for a value outside the leaf's range.
func (w *writer) sharedNumber(s *schema.Node, value uint64) *data.Node {
	digits := strconv.AppendUint(make([]byte, 0, 20), value, 10)
	n, slot := last(s)
	switch {
	case n != nil && n.Value() == string(digits):
		return n
	case s.Type.Range != nil && !s.IsKey:
		n = checkedLeaf(s, string(digits))
	default:
		n = data.NewLeaf(s, string(digits))
	}
	w.novelties++
	slot.Store(n)
	return n
}

// recipe is a container or list entry with the nodes that it was made from.
type recipe struct {
	node     *data.Node
	children []*data.Node
}

var recipes [len(recent)]atomic.Pointer[recipe]

// sharedInner returns a container or list entry. Only a small one that is made of recent
// nodes is kept, so nothing large or lazy stays alive here.
func sharedInner(s *schema.Node, children []*data.Node, isNovel bool) *data.Node {
	const maxChildren = 16
	slot := &recipes[s.ID%len(recipes)]
	if r := slot.Load(); r != nil && r.node.Schema == s && slices.Equal(r.children, children) {
		return r.node
	}
	n := data.New(s, children...)
	if !isNovel && len(children) <= maxChildren && !slices.ContainsFunc(children, isUnique) {
		slot.Store(&recipe{n, slices.Clone(children)})
	}
	return n
}

// isUnique reports whether the next entry of a list cannot have this same node.
func isUnique(n *data.Node) bool {
	if n == nil {
		return false
	}
	slot := n.Schema.ID % len(recent)
	r := recipes[slot].Load()
	return recent[slot].Load() != n && (r == nil || r.node != n)
}
