package spf

import (
	"fmt"
	"slices"
	"testing"
)

// resources has every SID, unless told otherwise.
type resources struct {
	barred    []EdgeID
	srlg      []EdgeID
	noNodeSID bool
	noAdjSID  bool
}

func (r resources) IsCandidate(e EdgeID) bool { return !slices.Contains(r.barred, e) }
func (r resources) SharesRisk(a, b EdgeID) bool {
	return slices.Contains(r.srlg, a) && slices.Contains(r.srlg, b)
}
func (r resources) SharesPort(a, b EdgeID) bool { return a == b }
func (r resources) HasNodeSID(_, _ Vertex) bool { return !r.noNodeSID }
func (r resources) HasAdjacencySID(Hop) bool    { return !r.noAdjSID }

// links builds a graph of symmetric links from triples of two routers and a cost. The edge from
// the first router of link i is 2i.
func links(routers int, triples ...[3]int) *Graph {
	g := &Graph{}
	for range routers {
		g.AddRouter()
	}
	for _, l := range triples {
		g.AddEdge(Vertex(l[0]), Vertex(l[1]), uint32(l[2]))
		g.AddEdge(Vertex(l[1]), Vertex(l[0]), uint32(l[2]))
	}
	return g
}

// bestRepair describes the best repair of the first path from vertex 0.
func bestRepair(g *Graph, to Vertex, res resources, policy Policy) string {
	tree := g.ShortestPaths(0)
	repairs := NewRepairer(tree, res).Repairs(Destination{{Vertex: to}}, tree.FirstHops(to)[0], policy)
	if len(repairs) == 0 {
		return "none"
	}
	text := fmt.Sprint("via ", g.Neighbor(repairs[0].Hop))
	for _, s := range repairs[0].Segments {
		if s.IsAdjacency() {
			text += fmt.Sprint(" adj ", s.To)
		} else {
			text += fmt.Sprint(" node ", s.To)
		}
	}
	return text
}

func TestKnownTopologies(t *testing.T) {
	// RFC 5286 figure 1: S, E, N_1, D.
	basic := func(n1ToD int) *Graph {
		return links(4, [3]int{0, 1, 5}, [3]int{0, 2, 8}, [3]int{1, 3, 4}, [3]int{2, 3, n1ToD})
	}
	// RFC 7490 figure 1: the ring S, E, D, C, B, A.
	ring := func(cToB int) *Graph {
		return links(6, [3]int{0, 1, 1}, [3]int{1, 2, 1}, [3]int{2, 3, 1}, [3]int{3, 4, cToB}, [3]int{4, 5, 1}, [3]int{5, 0, 1})
	}
	// The primary path to 4 is by 1. The way by 2 returns to 1, and the way by 3 shares its risk.
	choice := links(5, [3]int{0, 1, 1}, [3]int{0, 3, 5}, [3]int{0, 2, 1}, [3]int{2, 1, 1}, [3]int{1, 4, 1}, [3]int{3, 4, 5})
	risky := resources{srlg: []EdgeID{0, 2}}
	tiLFA := func(tieBreakers ...Protection) Policy { return Policy{TILFA: true, TieBreakers: tieBreakers} }

	for _, c := range []struct {
		name   string
		graph  *Graph
		to     Vertex
		res    resources
		policy Policy
		want   string
	}{
		{"loop-free neighbor", basic(3), 3, resources{}, Policy{LFA: true}, "via 2"},
		{"neighbor that would loop", basic(30), 3, resources{}, Policy{LFA: true}, "none"},
		{"neighbor that is no candidate", basic(3), 3, resources{barred: []EdgeID{2}}, Policy{LFA: true, TILFA: true}, "none"},
		{"ring without remote LFA", ring(1), 1, resources{}, Policy{LFA: true}, "none"},
		{"ring with a PQ-node", ring(1), 1, resources{}, Policy{RemoteLFA: true}, "via 5 node 3"},
		{"PQ-node without a SID", ring(1), 1, resources{noNodeSID: true}, Policy{RemoteLFA: true}, "none"},
		{"ring without a PQ-node", ring(6), 1, resources{}, Policy{RemoteLFA: true}, "none"},
		{"adjacent P and Q", ring(6), 1, resources{}, tiLFA(), "via 5 node 4 adj 3"},
		{"only Adj-SIDs", ring(6), 1, resources{noNodeSID: true}, tiLFA(), "via 5 adj 4 adj 3"},
		{"no Adj-SID", ring(6), 1, resources{noAdjSID: true}, tiLFA(), "none"},
		{"no tie-breaker", choice, 4, risky, tiLFA(), "via 2"},
		{"node before SRLG", choice, 4, risky, tiLFA(ProtectsNode, ProtectsSRLG), "via 3"},
		{"SRLG before node", choice, 4, risky, tiLFA(ProtectsSRLG, ProtectsNode), "via 2"},
		{"SRLG alone", choice, 4, resources{srlg: []EdgeID{0, 4}}, tiLFA(ProtectsSRLG), "via 3"},
		{"LFA prefers node protection", choice, 4, resources{}, Policy{LFA: true}, "via 3"},
	} {
		if got := bestRepair(c.graph, c.to, c.res, c.policy); got != c.want {
			t.Errorf("%s: the repair is %q, want %q", c.name, got, c.want)
		}
	}
}

// floyd computes all distances by other means than the code under test.
func floyd(g *Graph, down func(EdgeID) bool) [][]uint64 {
	d := make([][]uint64, g.Len())
	for v := range d {
		d[v] = slices.Repeat([]uint64{Unreachable}, g.Len())
		d[v][v] = 0
	}
	for id, e := range g.edges {
		if !down(EdgeID(id)) {
			d[e.From][e.To] = min(d[e.From][e.To], uint64(e.Cost))
		}
	}
	for k := range d {
		for i := range d {
			for j := range d {
				d[i][j] = min(d[i][j], d[i][k]+d[k][j])
			}
		}
	}
	return d
}

// crossed lists every edge that a repair may send traffic over, and sums its cost.
func crossed(g *Graph, before [][]uint64, repair Repair, d Destination) (edges []EdgeID, cost uint64) {
	var at Vertex
	take := func(h Hop) {
		edges = append(edges, h.Out)
		if h.Across != NoEdge {
			edges = append(edges, h.Across)
		}
		cost += uint64(g.Edge(h.Out).Cost)
		at = g.Neighbor(h)
	}
	follow := func(end Destination) {
		for id, e := range g.edges {
			if before[at][e.From]+uint64(e.Cost)+end.distance(before[e.To]) == end.distance(before[at]) {
				edges = append(edges, EdgeID(id))
			}
		}
		cost += end.distance(before[at])
	}
	take(repair.Hop)
	for _, s := range repair.Segments {
		if s.IsAdjacency() {
			take(s.Adjacency)
		} else {
			follow(Destination{{Vertex: s.To}})
			at = s.To
		}
	}
	if slices.Contains(d, Attachment{at, repair.FromRelease}) {
		return edges, cost + repair.FromRelease
	}
	follow(d)
	return edges, cost
}

func TestRepairsKeepTheirPromises(t *testing.T) {
	policies := []Policy{{LFA: true}, {RemoteLFA: true}, {TILFA: true}, {TILFA: true, TieBreakers: []Protection{ProtectsNode}}}
	methods := map[Method]int{}
	for seed := range uint64(60) {
		g := randomGraph(seed, 14, 1+int(seed%3)*10)
		before := floyd(g, func(EdgeID) bool { return false })
		tree := g.ShortestPaths(0)
		repairer := NewRepairer(tree, resources{})
		for _, primary := range g.Hops(0) {
			touches := func(id EdgeID, v Vertex) bool { return g.Edge(id).From == v || g.Edge(id).To == v }
			failures := map[Protection]func(EdgeID) bool{
				ProtectsPort:    func(id EdgeID) bool { return id == primary.Out },
				ProtectsFarPort: func(id EdgeID) bool { return id == primary.Across },
				ProtectsNode:    func(id EdgeID) bool { return touches(id, g.Neighbor(primary)) },
				ProtectsLink: func(id EdgeID) bool {
					return id == primary.Out || primary.Across != NoEdge && touches(id, g.Edge(primary.Out).To)
				},
			}
			afterLink := floyd(g, failures[ProtectsLink])[0]
			afterBoth := floyd(g, func(id EdgeID) bool { return failures[ProtectsLink](id) || failures[ProtectsNode](id) })[0]
			for _, v := range tree.Reached() {
				d := Destination{{Vertex: v}, {Vertex: 1 + (v+5)%13, Cost: 1 + tree.Distance(v)}}[:1+seed%2]
				if !slices.Contains(tree.FirstHops(v), primary) || g.IsNetwork(v) {
					continue
				}
				for _, policy := range policies {
					where := fmt.Sprintf("seed %d, %+v to %v by %v", seed, policy, d, primary)
					repairs := repairer.Repairs(d, primary, policy)
					for _, repair := range repairs {
						methods[repair.Method]++
						edges, _ := crossed(g, before, repair, d)
						for claim, isDown := range failures {
							if repair.Protection&claim != 0 && slices.ContainsFunc(edges, isDown) {
								t.Errorf("%s: %+v does not give protection %b", where, repair, claim)
							}
						}
					}
					want, protection := d.distance(afterLink), ProtectsLink
					if len(policy.TieBreakers) > 0 {
						want, protection = d.distance(afterBoth), ProtectsLink|ProtectsNode
					}
					if !policy.TILFA || want >= Unreachable {
						continue
					}
					if len(repairs) == 0 || repairs[0].Protection&protection != protection {
						t.Fatalf("%s: no repair with protection %b in %+v", where, protection, repairs)
					}
					if cost := repairs[0].ToRelease + repairs[0].FromRelease; cost != want {
						t.Errorf("%s: the repair claims cost %d, and the post-convergence path costs %d", where, cost, want)
					}
					if _, cost := crossed(g, before, repairs[0], d); cost != want {
						t.Errorf("%s: the repair costs %d, and the post-convergence path %d", where, cost, want)
					}
				}
			}
		}
	}
	if len(methods) != 4 {
		t.Errorf("the graphs did not call for every method: %v", methods)
	}
}

func BenchmarkSPF(b *testing.B) {
	for _, routers := range []int{100, 1000} {
		b.Run(fmt.Sprint("routers=", routers), func(b *testing.B) {
			g := randomGraph(1, routers, 20)
			for b.Loop() {
				g.ShortestPaths(Vertex(routers / 2))
			}
		})
	}
}

// BenchmarkTILFA protects every first hop to every router against link and node failure.
func BenchmarkTILFA(b *testing.B) {
	policy := Policy{TILFA: true, TieBreakers: []Protection{ProtectsNode}}
	for _, routers := range []int{100, 1000} {
		b.Run(fmt.Sprint("routers=", routers), func(b *testing.B) {
			tree := randomGraph(1, routers, 20).ShortestPaths(Vertex(routers / 2))
			for b.Loop() {
				repairer := NewRepairer(tree, resources{})
				for v := range Vertex(routers) {
					for _, primary := range tree.FirstHops(v) {
						repairer.Repairs(Destination{{Vertex: v}}, primary, policy)
					}
				}
			}
		})
	}
}
