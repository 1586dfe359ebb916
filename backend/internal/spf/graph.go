// Package spf computes shortest paths and fast-reroute repairs on the graph of one OSPF area.
//
// It knows neither OSPF version: the caller turns LSAs into vertices and edges, applies the
// two-way check of RFC 2328 16.1 (2b), and keeps what they stand for in slices of its own,
// indexed by Vertex and EdgeID.
package spf

// Vertex is a router or a transit network. Vertices count from 0 in the order added.
type Vertex int32

// EdgeID names an edge. Edges count from 0 in the order added.
type EdgeID int32

// NoEdge stands for the absence of an edge.
const NoEdge EdgeID = -1

// Edge is one direction of a link. Edges that leave a network cost 0.
type Edge struct {
	From, To Vertex
	Cost     uint32
}

type vertexKind uint8

const (
	transitRouter vertexKind = iota
	leafRouter
	network
)

// Graph is a directed graph that allows parallel edges. The zero value is empty and ready to use.
// It is not safe for concurrent use, and must not change while a Tree of it is in use.
type Graph struct {
	kinds []vertexKind
	edges []Edge

	// Both indexes are built on first use.
	out, in adjacency
}

// AddRouter adds a router.
func (g *Graph) AddRouter() Vertex { return g.add(transitRouter) }

// AddNetwork adds a transit network.
func (g *Graph) AddNetwork() Vertex { return g.add(network) }

func (g *Graph) add(kind vertexKind) Vertex {
	g.kinds = append(g.kinds, kind)
	g.out, g.in = adjacency{}, adjacency{}
	return Vertex(len(g.kinds) - 1)
}

// ForbidTransit lets paths start and end at a router, but not cross it: the R-bit of RFC 5340
// is clear, or the H-bit of RFC 8770 is set.
func (g *Graph) ForbidTransit(router Vertex) { g.kinds[router] = leafRouter }

// AddEdge adds an edge in one direction.
func (g *Graph) AddEdge(from, to Vertex, cost uint32) EdgeID {
	g.edges = append(g.edges, Edge{From: from, To: to, Cost: cost})
	g.out, g.in = adjacency{}, adjacency{}
	return EdgeID(len(g.edges) - 1)
}

// Len is the number of vertices.
func (g *Graph) Len() int { return len(g.kinds) }

// IsNetwork reports whether v is a transit network.
func (g *Graph) IsNetwork(v Vertex) bool { return g.kinds[v] == network }

// Edge returns the ends and the cost of an edge.
func (g *Graph) Edge(id EdgeID) Edge { return g.edges[id] }

// Out lists the edges that leave v, in the order added. The caller must not change the slice.
func (g *Graph) Out(v Vertex) []EdgeID {
	if g.out.start == nil {
		g.out = g.index(func(e Edge) Vertex { return e.From })
	}
	return g.out.of(v)
}

// In lists the edges that arrive at v, in the order added. The caller must not change the slice.
func (g *Graph) In(v Vertex) []EdgeID {
	if g.in.start == nil {
		g.in = g.index(func(e Edge) Vertex { return e.To })
	}
	return g.in.of(v)
}

// adjacency groups edges by one of their ends, in a single array.
type adjacency struct {
	start []int32
	edges []EdgeID
}

func (a *adjacency) of(v Vertex) []EdgeID { return a.edges[a.start[v]:a.start[v+1]] }

func (g *Graph) index(end func(Edge) Vertex) adjacency {
	start := make([]int32, len(g.kinds)+1)
	for _, e := range g.edges {
		start[end(e)]++
	}
	for v := 1; v < len(start); v++ {
		start[v] += start[v-1]
	}
	edges := make([]EdgeID, len(g.edges))
	for id := len(g.edges) - 1; id >= 0; id-- {
		v := end(g.edges[id])
		start[v]--
		edges[start[v]] = EdgeID(id)
	}
	return adjacency{start: start, edges: edges}
}
