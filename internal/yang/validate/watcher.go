package validate

import (
	"slices"

	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
)

// watcher stands for one constraint that reads other nodes.
type watcher struct {
	owner *schema.Node
	// scope is the ancestor of the owner, or the owner itself, that encloses all it reads.
	scope *schema.Node
	// monotonic is set when new list entries cannot break the constraint.
	monotonic bool
}

func (w *watcher) routeFrom(ancestor *schema.Node) (route []*schema.Node) {
	for s := w.owner; s != ancestor; s = s.DataParent {
		route = append(route, s)
	}
	slices.Reverse(route)
	return route
}

// watcherTable lists, for each schema node, the constraints outside its subtree
// that a change in the subtree can affect.
type watcherTable struct {
	byID       [][]*watcher
	everything []*watcher

	rules *xpath.Evaluator
	root  *schema.Node
}

func newWatcherTable(s *schema.Schema) *watcherTable {
	t := &watcherTable{byID: make([][]*watcher, s.NodeCount()), rules: xpath.NewEvaluator(s), root: s.Root}
	t.collect(s.Root)
	return t
}

func (t *watcherTable) collect(parent *schema.Node) {
	for _, s := range parent.Children {
		if s.IsOperation() || !s.Config && s.Kind != schema.Case {
			continue
		}
		if s.Kind != schema.Case {
			t.watchNode(s)
		}
		t.collect(s)
	}
}

func (t *watcherTable) watchNode(s *schema.Node) {
	for _, reach := range t.whenReaches(s) {
		t.watch(s, reach)
	}
	rules := t.rules.Rules(s)
	for _, must := range rules.Must {
		reach := must.Reach(s)
		reach.Monotonic = false
		t.watch(s, reach)
	}
	for leafref, path := range rules.Leafrefs {
		if leafref.RequireInstance {
			t.watch(s, path.Reach(s))
		}
	}
	if refers(s) && slices.ContainsFunc(s.Type.Members(), func(m schema.Member) bool { return m.Base == schema.InstanceIdentifier }) {
		t.watch(s, xpath.Reach{Top: s, Unbounded: true})
	}
	for _, leaves := range s.Uniques {
		// The leaves' defaults may come and go with conditions outside the list.
		reach := xpath.Reach{Top: s.DataParent}
		for _, leaf := range leaves {
			for n := leaf; n != s; n = n.DataParent {
				reach.Reads = append(reach.Reads, n)
			}
		}
		t.watch(s, reach)
	}
}

func (t *watcherTable) whenReaches(s *schema.Node) (reaches []xpath.Reach) {
	for _, when := range t.rules.Rules(s).When {
		context := s
		if when.Source.OnParent {
			context = s.DataParent
		}
		reach := when.Reach(context)
		reach.Top, reach.Monotonic = higher(reach.Top, s.DataParent), false
		reaches = append(reaches, reach)
	}
	return reaches
}

// widen adds whatever decides whether the defaults and non-presence containers
// that an expression reads are in use: their conditions, and the other cases.
func (t *watcherTable) widen(reach *xpath.Reach) {
	seen := map[*schema.Node]bool{}
	for i := 0; i < len(reach.Reads); i++ {
		s := reach.Reads[i]
		if seen[s] || !s.IsImplicit() && len(s.Defaults) == 0 {
			continue
		}
		seen[s] = true
		for _, more := range t.whenReaches(s) {
			reach.Top, reach.Reads = higher(reach.Top, more.Top), append(reach.Reads, more.Reads...)
			reach.Unbounded, reach.Monotonic = reach.Unbounded || more.Unbounded, false
		}
		if s.Parent.Kind == schema.Case {
			reach.Top, reach.Monotonic = higher(reach.Top, s.DataParent), false
			for _, sibling := range s.DataParent.DataChildren {
				if sibling.Parent.Kind == schema.Case {
					reach.Reads = append(reach.Reads, sibling)
				}
			}
		}
	}
}

func (t *watcherTable) watch(owner *schema.Node, reach xpath.Reach) {
	t.widen(&reach)
	w := &watcher{owner: owner, scope: reach.Top, monotonic: reach.Monotonic}
	if reach.Unbounded {
		w.scope, w.monotonic = t.root, false
		t.everything = append(t.everything, w)
		return
	}
	for _, read := range reach.Reads {
		for s := read; s != w.scope; s = s.DataParent {
			if list := t.byID[s.ID]; len(list) == 0 || list[len(list)-1] != w {
				t.byID[s.ID] = append(list, w)
			}
		}
	}
}

// higher returns the lowest node that is or encloses both.
func higher(a, b *schema.Node) *schema.Node {
	for ; ; a = a.DataParent {
		for s := b; s != nil; s = s.DataParent {
			if s == a {
				return a
			}
		}
	}
}
