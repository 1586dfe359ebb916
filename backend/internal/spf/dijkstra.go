package spf

import "slices"

// Unreachable is the distance to a vertex that no path reaches. It is small enough that a few
// distances can be added without overflow.
const Unreachable uint64 = 1 << 60

// search describes one run of Dijkstra's algorithm.
type search struct {
	root    Vertex
	reverse bool   // follow edges backwards, to find distances to root
	down    []bool // by EdgeID; nil when every edge is up
}

// distances runs the search. It calls settle, unless nil, for each vertex in the order that its
// distance becomes final.
func (g *Graph) distances(s search, settle func(Vertex)) []uint64 {
	distance := slices.Repeat([]uint64{Unreachable}, g.Len())
	distance[s.root] = 0
	next := g.Out
	if s.reverse {
		next = g.In
	}
	candidates := append(make(queue, 0, 64), candidate{vertex: s.root})
	for len(candidates) > 0 {
		c := candidates.pop()
		v := c.vertex
		if c.rank>>1 != distance[v] {
			continue
		}
		if settle != nil {
			settle(v)
		}
		if g.kinds[v] == leafRouter && v != s.root {
			continue
		}
		for _, id := range next(v) {
			e := &g.edges[id]
			w := e.To
			if s.reverse {
				w = e.From
			}
			d := distance[v] + uint64(e.Cost)
			if d >= distance[w] || s.down != nil && s.down[id] {
				continue
			}
			distance[w] = d
			// RFC 2328 16.1 (3): at equal distance networks come before routers, or some
			// equal-cost paths are missed.
			rank := d << 1
			if g.kinds[w] != network {
				rank |= 1
			}
			candidates.push(candidate{rank: rank, vertex: w})
		}
	}
	return distance
}

type candidate struct {
	rank   uint64
	vertex Vertex
}

// queue is a binary min-heap. container/heap would allocate on every push.
type queue []candidate

func (q *queue) push(c candidate) {
	h := append(*q, c)
	i := len(h) - 1
	for i > 0 && h[(i-1)/2].rank > c.rank {
		h[i] = h[(i-1)/2]
		i = (i - 1) / 2
	}
	h[i] = c
	*q = h
}

func (q *queue) pop() candidate {
	h := *q
	n := len(h) - 1
	top, last := h[0], h[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h[child+1].rank < h[child].rank {
			child++
		}
		if h[child].rank >= last.rank {
			break
		}
		h[i] = h[child]
		i = child
	}
	h[i] = last
	*q = h[:n]
	return top
}
