package topology

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
)

// Points are complex numbers: x is the real part, and y the imaginary one.

// edge is a link between two nodes, by their indexes.
type edge [2]int

// arrange places nodes so that their distances follow their hop counts, with a
// link about 1 long and the picture wider than high. It minimises stress by
// stochastic gradient descent (Zheng, Pawar and Goodman, 2018) from several
// seeded starts, and keeps the tidiest result.
func arrange(nodes []*node, edges []edge) []complex128 {
	pairs := idealDistances(nodes, edges)
	var best []complex128
	least := math.Inf(1)
	for seed := range min(max(200_000/(len(pairs)+1), 1), 40) {
		at := descend(len(nodes), pairs, rand.New(rand.NewPCG(uint64(seed), 0)))
		if cost := untidiness(at, pairs, edges); cost < least-1e-3 {
			best, least = at, cost
		}
	}
	turnToLandscape(best)
	return best
}

type pair struct {
	a, b     int
	distance float64
}

func idealDistances(nodes []*node, edges []edge) (pairs []pair) {
	neighbors := make([][]int, len(nodes))
	for _, e := range edges {
		neighbors[e[0]], neighbors[e[1]] = append(neighbors[e[0]], e[1]), append(neighbors[e[1]], e[0])
	}
	longest := 1.0
	for a := range nodes {
		hops := make([]float64, len(nodes))
		for queue := []int{a}; len(queue) > 0; queue = queue[1:] {
			for _, next := range neighbors[queue[0]] {
				if hops[next] == 0 && next != a {
					hops[next], queue = hops[queue[0]]+1, append(queue, next)
				}
			}
		}
		for b := range a {
			d := hops[b]
			longest = max(longest, d)
			// Routers without a common area are held further apart, so that areas do not mingle.
			if d > 0 && !slices.ContainsFunc(nodes[a].areas, func(area string) bool { return slices.Contains(nodes[b].areas, area) }) {
				d += 0.6
			}
			pairs = append(pairs, pair{a, b, d})
		}
	}
	for i := range pairs {
		if pairs[i].distance == 0 { // not connected
			pairs[i].distance = longest/2 + 1
		}
	}
	return pairs
}

func descend(count int, pairs []pair, random *rand.Rand) []complex128 {
	const rounds, lastStep = 40, 0.02
	at := make([]complex128, count)
	for i := range at {
		at[i] = complex(random.Float64(), random.Float64())
	}
	firstStep := 1.0
	for _, p := range pairs {
		firstStep = max(firstStep, p.distance*p.distance)
	}
	for round := range rounds {
		step := firstStep * math.Pow(lastStep/firstStep, float64(round)/(rounds-1))
		random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
		for _, p := range pairs {
			apart := at[p.a] - at[p.b]
			length := max(cmplx.Abs(apart), 1e-9)
			move := apart * complex(min(step/(p.distance*p.distance), 1)*(length-p.distance)/(2*length), 0)
			at[p.a], at[p.b] = at[p.a]-move, at[p.b]+move
		}
	}
	return at
}

// untidiness adds to the stress what a reader minds: crossings, and nodes on links.
func untidiness(at []complex128, pairs []pair, edges []edge) (cost float64) {
	for _, p := range pairs {
		off := cmplx.Abs(at[p.a]-at[p.b])/p.distance - 1
		cost += off * off
	}
	side := func(e edge, n int) float64 { return imag((at[n] - at[e[0]]) * cmplx.Conj(at[e[1]]-at[e[0]])) }
	for i, e := range edges {
		for _, f := range edges[:i] {
			if side(e, f[0])*side(e, f[1]) < -1e-9 && side(f, e[0])*side(f, e[1]) < -1e-9 {
				cost++
			}
		}
		for n := range at {
			if n != e[0] && n != e[1] && cmplx.Abs(at[n]-nearest(at[e[0]], at[e[1]], at[n])) < 0.3 {
				cost += 2
			}
		}
	}
	return cost
}

// nearest returns the point of the segment from a to b that is nearest to p.
func nearest(a, b, p complex128) complex128 {
	if a == b {
		return a
	}
	return a + (b-a)*complex(min(max(real((p-a)/(b-a)), 0), 1), 0)
}

// turnToLandscape lays the longest axis level, with the first node towards the top left.
func turnToLandscape(at []complex128) {
	var centre, moment complex128
	for _, p := range at {
		centre += p / complex(float64(len(at)), 0)
	}
	for _, p := range at {
		moment += (p - centre) * (p - centre)
	}
	turn := cmplx.Rect(1, -cmplx.Phase(moment)/2)
	for i := range at {
		at[i] = (at[i] - centre) * turn
	}
	if len(at) == 0 {
		return
	}
	x, y := -math.Copysign(1, real(at[0])), -math.Copysign(1, imag(at[0]))
	for i, p := range at {
		at[i] = complex(x*real(p), y*imag(p))
	}
}

// box is a rectangle, by its centre and half its size.
type box struct{ centre, half complex128 }

// overlap returns how deep two boxes, kept a gap apart, are in each other on each axis.
func (b box) overlap(o box, gap float64) (x, y float64) {
	apart, reach := b.centre-o.centre, b.half+o.half
	return real(reach) + gap - math.Abs(real(apart)), imag(reach) + gap - math.Abs(imag(apart))
}

func (b box) touches(o box, gap float64) bool {
	x, y := b.overlap(o, gap)
	return x > 0 && y > 0
}

// exit returns where a ray from the centre leaves the box.
func (b box) exit(direction complex128) complex128 {
	return b.centre + direction*complex(min(real(b.half)/math.Abs(real(direction)), imag(b.half)/math.Abs(imag(direction))), 0)
}

// separate pushes boxes off each other, and off the links between others.
func separate(boxes []box, edges []edge, gap float64) {
	for round, moved := 0, true; moved && round < 200; round++ {
		moved = false
		for i := range boxes {
			b := &boxes[i]
			// In a mesh some links cannot be avoided, so the later rounds only part boxes.
			for _, e := range edges {
				if round >= 30 || e[0] == i || e[1] == i {
					continue
				}
				onLink := nearest(boxes[e[0]].centre, boxes[e[1]].centre, b.centre)
				if b.touches(box{centre: onLink}, 14) {
					b.centre += cmplx.Rect(5, cmplx.Phase(b.centre-onLink))
					moved = true
				}
			}
			for j := range i {
				o := &boxes[j]
				x, y := b.overlap(*o, gap)
				if x <= 0 || y <= 0 {
					continue
				}
				push := complex(math.Copysign(x/2+1, real(b.centre-o.centre)), 0)
				if y < x {
					push = complex(0, math.Copysign(y/2+1, imag(b.centre-o.centre)))
				}
				b.centre, o.centre, moved = b.centre+push, o.centre-push, true
			}
		}
	}
}
