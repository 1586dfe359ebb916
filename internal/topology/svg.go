package topology

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/ospftree"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// MaxDrawn is the most routers and LANs in an SVG, whose layout costs their square.
const MaxDrawn = 1500

// areaColors can be told apart with the common kinds of color blindness.
var areaColors = []string{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#b8a800", "#7a5195"}

func (g *Graph) color(area string) string {
	return areaColors[slices.Index(g.areas, area)%len(areaColors)]
}

const style = `text{font-family:Helvetica,Arial,sans-serif;font-size:11px;fill:#333;text-anchor:middle}
.title{font-size:14px;font-weight:bold;fill:#111}.left{text-anchor:start}.sid{fill:#8a2b8f}.cost{fill:#111;font-weight:bold}
.router{fill:#fff;stroke:#333;stroke-width:1.4}.lan{fill:#f2f2f2;stroke:#777}.label{fill:#fff}
.link{stroke-width:2}.virtual{stroke-dasharray:8 5}.one-way{stroke-dasharray:2 4}`

type canvas struct {
	*bufio.Writer
}

func (c canvas) rect(b box, radius float64, attributes string) {
	corner := b.centre - b.half
	fmt.Fprintf(c, `<rect x="%.0f" y="%.0f" width="%.0f" height="%.0f" rx="%.0f" %s/>`+"\n",
		real(corner), imag(corner), 2*real(b.half), 2*imag(b.half), radius, attributes)
}

func (c canvas) line(l line, attributes, tooltip string) {
	fmt.Fprintf(c, `<line x1="%.0f" y1="%.0f" x2="%.0f" y2="%.0f" %s>%s</line>`+"\n", real(l.from), imag(l.from), real(l.to), imag(l.to), attributes, tooltip)
}

// text writes a line of text whose middle height is at the point.
func (c canvas) text(at complex128, class, text string) {
	fmt.Fprintf(c, `<text x="%.0f" y="%.0f" class="%s">%s</text>`+"\n", real(at), imag(at)+4, class, xmltext.Escape(text))
}

func tooltip(lines []string) string {
	for i, line := range lines {
		lines[i] = xmltext.Escape(data.Printable(line))
	}
	return "<title>" + strings.Join(lines, "\n") + "</title>"
}

func (l link) describe() []string {
	lines := []string{"area " + l.area}
	for _, h := range l.ends {
		if h == nil {
			continue
		}
		line := fmt.Sprintf("%s to %s: cost %s", h.from, h.to, h.cost)
		if len(h.adjSIDs) > 0 {
			line += ", Adj-SID " + ospftree.Join(h.adjSIDs, ", ")
		}
		lines = append(lines, line)
	}
	return lines
}

// WriteSVG draws the graph in one file that refers to nothing outside it.
func (g *Graph) WriteSVG(w io.Writer) error {
	if g.Size() > MaxDrawn {
		return fmt.Errorf("%d routers and LANs are too many to draw, the limit being %d: use --format dot", g.Size(), MaxDrawn)
	}
	const margin = halo + 16
	p, c := g.picture(), canvas{bufio.NewWriter(w)}
	low, high := p.bounds()
	width := max(real(high-low)+2*margin, 560)
	legend, legendHeight := g.legend(p, width)
	height := imag(high-low) + 2*margin + legendHeight
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" role="img">`+"\n", width, height)
	fmt.Fprintf(c, "%s\n<style>%s</style>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n", tooltip([]string{g.Title}), style)
	legend(c)
	fmt.Fprintf(c, `<g transform="translate(%.0f %.0f)">`+"\n", (width-real(high+low))/2, legendHeight+margin-imag(low))
	for _, area := range g.areas {
		g.drawArea(c, p, area)
	}
	for _, l := range p.lines {
		class := "link"
		if l.oneWay() {
			class += " one-way"
		} else if l.virtual {
			class += " virtual"
		}
		c.line(l, fmt.Sprintf(`class="%s" stroke="%s"`, class, g.color(l.area)), tooltip(l.describe()))
	}
	g.drawNodes(c, p)
	for _, l := range p.labels {
		c.rect(l.box, 4, `class="label"`)
		c.text(l.centre, l.class, l.text)
	}
	fmt.Fprint(c, "</g>\n</svg>\n")
	return c.Flush()
}

// drawArea tints the surroundings of an area's routers and links. Unlike a hull
// around them, that never takes in a router of another area.
func (g *Graph) drawArea(c canvas, p *picture, area string) {
	fmt.Fprintf(c, `<g opacity="0.16" fill="%s" stroke="%[1]s" stroke-linecap="round">%s`+"\n", g.color(area), tooltip([]string{"area " + area}))
	for _, l := range p.lines {
		if l.area == area && !l.virtual {
			c.line(l, fmt.Sprintf(`stroke-width="%.0f"`, 2.4*halo), "")
		}
	}
	for i, n := range p.nodes {
		if slices.Contains(n.areas, area) {
			c.rect(box{p.boxes[i].centre, p.boxes[i].half + complex(halo, halo)}, halo+8, `stroke="none"`)
		}
	}
	fmt.Fprint(c, "</g>\n")
}

func (g *Graph) drawNodes(c canvas, p *picture) {
	whole := g.captions(math.MaxInt)
	for i, n := range p.nodes {
		b, caption := p.boxes[i], p.captions[n]
		fmt.Fprintf(c, "<g>%s\n", tooltip(append(whole[n], "area "+strings.Join(n.areas, ", "))))
		if n.lan {
			c.rect(b, imag(b.half), `class="lan"`)
		} else {
			c.rect(b, 5, `class="router"`)
		}
		for row, text := range caption {
			class := "detail"
			if row == 0 && !n.lan {
				class = "title"
			} else if strings.Contains(text, "SID") {
				class = "sid"
			}
			c.text(b.centre+complex(0, (float64(row)-float64(len(caption)-1)/2)*lineHeight), class, text)
		}
		fmt.Fprint(c, "</g>\n")
	}
}

// legend returns what draws the title, the areas' colors and the notes, and their height.
func (g *Graph) legend(p *picture, width float64) (draw func(canvas), height float64) {
	const left, step, row = 16.0, 140.0, 20.0
	notes := []string{"Bold numbers are costs; where there are two, each is that of the nearer router."}
	if slices.ContainsFunc(p.labels, func(l label) bool { return l.class == "sid" }) {
		notes[0] += " Purple ones are SIDs."
	}
	if slices.ContainsFunc(p.lines, func(l line) bool { return l.virtual || l.oneWay() }) {
		notes = append(notes, "A dashed link is virtual. A dotted one is advertised by only one of its routers.")
	}
	columns := int((width - left) / step)
	notesAt := 2*row + 4 + math.Ceil(float64(len(g.areas))/float64(columns))*row
	return func(c canvas) {
		c.text(complex(left, row), "title left", fit(g.Title))
		for i, area := range g.areas {
			at := complex(left+float64(i%columns)*step, 2*row+4+float64(i/columns)*row)
			c.rect(box{at + 8, 8 + 6i}, 3, fmt.Sprintf(`fill="%s" fill-opacity="0.3" stroke="%[1]s"`, g.color(area)))
			c.text(at+22, "left", "area "+area)
		}
		for i, note := range notes {
			c.text(complex(left, notesAt+float64(i)*lineHeight), "left", note)
		}
	}, notesAt + float64(len(notes)-1)*lineHeight
}
