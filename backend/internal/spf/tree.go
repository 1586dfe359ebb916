package spf

import (
	"cmp"
	"slices"
)

// Hop is the start of a path (RFC 2328 16.1.1).
type Hop struct {
	// Out is the edge that leaves the root.
	Out EdgeID
	// Across is the edge from the network at the end of Out to the neighboring router. It is
	// NoEdge when Out leads to a router, and when the network is itself the destination.
	Across EdgeID
}

// Neighbor is the vertex at which a hop ends.
func (g *Graph) Neighbor(h Hop) Vertex {
	if h.Across != NoEdge {
		return g.edges[h.Across].To
	}
	return g.edges[h.Out].To
}

// Tree holds all the shortest paths from one vertex. Callers must not change the slices that it
// returns.
type Tree struct {
	graph    *Graph
	root     Vertex
	distance []uint64
	order    []Vertex
	parents  [][]EdgeID
	hops     [][]Hop
}

// ShortestPaths computes the equal-cost shortest paths from root to every vertex.
func (g *Graph) ShortestPaths(root Vertex) *Tree { return g.tree(search{root: root}) }

func (g *Graph) tree(s search) *Tree {
	t := &Tree{
		graph:   g,
		root:    s.root,
		order:   make([]Vertex, 0, g.Len()),
		parents: make([][]EdgeID, g.Len()),
		hops:    make([][]Hop, g.Len()),
	}
	t.distance = g.distances(s, func(v Vertex) { t.order = append(t.order, v) })

	// Only a vertex that was settled earlier can be a parent, so links of cost 0 make no cycles.
	forwards := make([]bool, g.Len())
	forwards[s.root] = true
	parents := make([]EdgeID, 0, 2*len(t.order))
	for _, v := range t.order[1:] {
		first := len(parents)
		for _, id := range g.In(v) {
			e := g.edges[id]
			if forwards[e.From] && t.distance[e.From]+uint64(e.Cost) == t.distance[v] && (s.down == nil || !s.down[id]) {
				parents = append(parents, id)
				t.hops[v] = union(t.hops[v], t.hopsThrough(id))
			}
		}
		t.parents[v] = slices.Clip(parents[first:])
		forwards[v] = g.kinds[v] != leafRouter
	}
	return t
}

// hopsThrough lists the first hops of the shortest paths that end with an edge.
func (t *Tree) hopsThrough(id EdgeID) []Hop {
	from := t.graph.edges[id].From
	if from == t.root {
		return []Hop{{Out: id, Across: NoEdge}}
	}
	hops := t.hops[from]
	if !t.graph.IsNetwork(from) {
		return hops
	}
	endsHere := func(h Hop) bool { return t.graph.Neighbor(h) == from }
	if !slices.ContainsFunc(hops, endsHere) {
		return hops
	}
	hops = slices.Clone(hops)
	for i, h := range hops {
		if endsHere(h) {
			hops[i].Across = id
		}
	}
	slices.SortFunc(hops, compareHops)
	return hops
}

func compareHops(a, b Hop) int {
	return cmp.Or(cmp.Compare(a.Out, b.Out), cmp.Compare(a.Across, b.Across))
}

// union merges two sorted sets, and shares one of them when it can.
func union(a, b []Hop) []Hop {
	if len(a) == 0 || slices.Equal(a, b) {
		return b
	}
	merged := slices.Concat(a, b)
	slices.SortFunc(merged, compareHops)
	return slices.Clip(slices.Compact(merged))
}

// Root is the vertex at which the paths start.
func (t *Tree) Root() Vertex { return t.root }

// Reached lists the reachable vertices, nearest first, starting with the root.
func (t *Tree) Reached() []Vertex { return t.order }

// Reaches reports whether there is a path to v.
func (t *Tree) Reaches(v Vertex) bool { return t.distance[v] != Unreachable }

// Distance is the cost of the shortest paths to v, or Unreachable.
func (t *Tree) Distance(v Vertex) uint64 { return t.distance[v] }

// Parents lists the last edges of the shortest paths to v.
func (t *Tree) Parents(v Vertex) []EdgeID { return t.parents[v] }

// FirstHops lists the first hops of the shortest paths to v, sorted. The root has none.
func (t *Tree) FirstHops(v Vertex) []Hop { return t.hops[v] }
