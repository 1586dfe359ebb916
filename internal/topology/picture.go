package topology

import (
	"math"
	"math/cmplx"
	"slices"
	"unicode/utf8"

	"github.com/yospf/yospf/internal/ospftree"
	"github.com/yospf/yospf/internal/yang/data"
)

// Sizes, in pixels.
const (
	titleSize, detailSize = 14.0, 11.0
	lineHeight            = 15.0
	// charWidth, times the font size, is wide enough for the usual sans-serif fonts.
	charWidth = 0.62
	halo      = 22.0 // how far an area reaches around its routers and links

	// A picture of more nodes than this keeps its Adj-SIDs in tooltips.
	fewNodes     = 12
	longestLabel = 44 // characters
)

// picture is a graph with a place for everything.
type picture struct {
	nodes    []*node
	boxes    []box
	captions map[*node][]string
	lines    []line
	labels   []label
}

type line struct {
	link
	from, to complex128
}

type label struct {
	box
	text, class string
}

// fit makes any text safe to draw, and short enough.
func fit(text string) string {
	if runes := []rune(data.Printable(text)); len(runes) > longestLabel {
		return string(runes[:longestLabel-1]) + "…"
	}
	return data.Printable(text)
}

func textWidth(text string, size float64) float64 {
	return float64(utf8.RuneCountInString(text)) * size * charWidth
}

func (g *Graph) picture() *picture {
	p := &picture{nodes: g.sortedNodes(), captions: g.captions(mostPrefixes)}
	index, widths := map[*node]int{}, []float64{}
	for i, n := range p.nodes {
		width := 0.0
		for row, text := range p.captions[n] {
			p.captions[n][row] = fit(text)
			if width = max(width, textWidth(fit(text), detailSize)); row == 0 {
				width = textWidth(fit(text), titleSize) * 1.1 // bold
			}
		}
		index[n], widths = i, append(widths, width+20)
		p.boxes = append(p.boxes, box{half: complex(width/2+10, float64(len(p.captions[n]))*lineHeight/2+7)})
	}
	if len(p.nodes) == 0 {
		return p
	}
	links := g.links()
	var edges []edge
	for _, l := range links {
		edges = append(edges, edge{index[l.nodes[0]], index[l.nodes[1]]})
	}
	// A link is as long as most boxes are wide, with room for its labels.
	room, gap, squeeze := 36.0, 44.0, 0.62
	if len(p.nodes) <= fewNodes {
		room, gap, squeeze = 150, 90, 0.8
	}
	slices.Sort(widths)
	unit := widths[len(widths)*3/4] + room
	for i, at := range arrange(p.nodes, edges) {
		p.boxes[i].centre = complex(real(at)*unit, imag(at)*unit*squeeze)
	}
	separate(p.boxes, edges, gap)
	p.route(links, edges)
	return p
}

// route draws parallel links side by side, and labels them all.
func (p *picture) route(links []link, edges []edge) {
	const spacing = 17
	for i, l := range links {
		first, end := i, i
		for first > 0 && edges[first-1] == edges[i] {
			first--
		}
		for end < len(edges) && edges[end] == edges[i] {
			end++
		}
		a, b := p.boxes[edges[i][0]], p.boxes[edges[i][1]]
		direction := cmplx.Rect(1, cmplx.Phase(b.centre-a.centre))
		aside := direction * complex(0, (float64(i-first)-float64(end-first-1)/2)*min(spacing, 2*spacing/float64(end-first)*1.5))
		p.lines = append(p.lines, line{l, a.centre + aside, b.centre + aside})

		ends := [2]complex128{a.exit(direction) + aside, b.exit(-direction) + aside}
		near, far := l.ends[0], l.ends[1]
		if near != nil && far != nil && near.cost == far.cost {
			p.place(near.cost, "cost", ends, 0.5)
		}
		for side, h := range l.ends {
			fromHere := [2]complex128{ends[side], ends[1-side]}
			if h != nil && l.ends[1-side] == nil {
				p.place(h.cost, "cost", fromHere, 0.68)
			} else if h != nil && near.cost != far.cost {
				p.place(h.cost, "cost", fromHere, 0.3)
			}
			if h != nil && len(h.adjSIDs) > 0 && len(p.nodes) <= fewNodes {
				text := ospftree.Join(h.adjSIDs[:min(len(h.adjSIDs), 2)], " ")
				if len(h.adjSIDs) > 2 {
					text += " …"
				}
				p.place(text, "sid", fromHere, 0.12)
			}
		}
	}
}

// place puts a label on a segment, as near a fraction of the way as there is room.
func (p *picture) place(text, class string, segment [2]complex128, fraction float64) {
	l := label{box{half: complex(textWidth(text, detailSize)/2+3, 7)}, text, class}
	at := func(fraction float64) complex128 { return segment[0] + (segment[1]-segment[0])*complex(fraction, 0) }
	for try := range 13 {
		shifted := fraction + 0.04*math.Ceil(float64(try)/2)*float64(try%2*2-1)
		l.centre = at(shifted)
		if !slices.ContainsFunc(p.boxes, func(b box) bool { return l.touches(b, 2) }) &&
			!slices.ContainsFunc(p.labels, func(o label) bool { return l.touches(o.box, 1) }) {
			p.labels = append(p.labels, l)
			return
		}
	}
	l.centre = at(fraction)
	p.labels = append(p.labels, l)
}

// bounds returns the corners of the rectangle around all boxes.
func (p *picture) bounds() (low, high complex128) {
	for i, b := range p.boxes {
		from, to := b.centre-b.half, b.centre+b.half
		if i == 0 {
			low, high = from, to
		}
		low = complex(min(real(low), real(from)), min(imag(low), imag(from)))
		high = complex(max(real(high), real(to)), max(imag(high), imag(to)))
	}
	return low, high
}
