package spf

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// randomGraph is a connected graph with parallel links, LANs and asymmetric costs.
func randomGraph(seed uint64, routers, maxCost int) *Graph {
	rng := rand.New(rand.NewPCG(seed, 0))
	cost := func() uint32 { return uint32(1 + rng.IntN(maxCost)) }
	g := &Graph{}
	for range routers {
		g.AddRouter()
	}
	link := func(a, b int) {
		there := cost()
		back := there
		if rng.IntN(4) == 0 {
			back = cost()
		}
		g.AddEdge(Vertex(a), Vertex(b), there)
		g.AddEdge(Vertex(b), Vertex(a), back)
	}
	for v := 1; v < routers; v++ {
		link(v, max(0, v-1-rng.IntN(3)))
	}
	for range routers / 2 {
		pair := rng.Perm(routers)
		link(pair[0], pair[1])
	}
	for range routers / 5 {
		lan := g.AddNetwork()
		for _, v := range rng.Perm(routers)[:2+rng.IntN(3)] {
			g.AddEdge(Vertex(v), lan, cost())
			g.AddEdge(lan, Vertex(v), 0)
		}
	}
	return g
}

// allPaths visits every simple path from root.
func allPaths(g *Graph, root Vertex, visit func(path []EdgeID, cost uint64)) {
	onPath := make([]bool, g.Len())
	var extend func(v Vertex, path []EdgeID, cost uint64)
	extend = func(v Vertex, path []EdgeID, cost uint64) {
		if v != root {
			visit(path, cost)
			if g.kinds[v] == leafRouter {
				return
			}
		}
		onPath[v] = true
		for id, e := range g.edges {
			if e.From == v && !onPath[e.To] {
				extend(e.To, append(path, EdgeID(id)), cost+uint64(e.Cost))
			}
		}
		onPath[v] = false
	}
	extend(root, nil, 0)
}

func sortedSet[T comparable](s []T, compare func(a, b T) int) []T {
	slices.SortFunc(s, compare)
	return slices.Compact(s)
}

func TestShortestPathsAgreeWithEnumeration(t *testing.T) {
	for seed := range uint64(100) {
		g := randomGraph(seed, 10, 3)
		g.ForbidTransit(Vertex(seed % 10))
		best := slices.Repeat([]uint64{Unreachable}, g.Len())
		hops := make([][]Hop, g.Len())
		parents := make([][]EdgeID, g.Len())
		best[0] = 0
		allPaths(g, 0, func(path []EdgeID, cost uint64) {
			last := path[len(path)-1]
			v := g.Edge(last).To
			if cost < best[v] {
				best[v], hops[v], parents[v] = cost, nil, nil
			}
			if cost == best[v] {
				hop := Hop{Out: path[0], Across: NoEdge}
				if len(path) > 1 && g.IsNetwork(g.Edge(path[0]).To) {
					hop.Across = path[1]
				}
				hops[v], parents[v] = append(hops[v], hop), append(parents[v], last)
			}
		})
		tree := g.ShortestPaths(0)
		for v := range Vertex(g.Len()) {
			if got := tree.Distance(v); got != best[v] {
				t.Errorf("seed %d: distance to %d is %d, want %d", seed, v, got, best[v])
			}
			if got, want := tree.FirstHops(v), sortedSet(hops[v], compareHops); !slices.Equal(got, want) {
				t.Errorf("seed %d: first hops to %d are %v, want %v", seed, v, got, want)
			}
			want := sortedSet(parents[v], func(a, b EdgeID) int { return int(a - b) })
			if got := tree.Parents(v); !slices.Equal(got, want) {
				t.Errorf("seed %d: parents of %d are %v, want %v", seed, v, got, want)
			}
		}
	}
}
