package topology

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/ospftree"
	"github.com/yospf/yospf/internal/yang/data"
)

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// quoted makes a DOT string of lines of any text.
func quoted(lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = dotEscapes.Replace(data.Printable(line))
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}

// WriteDOT describes the graph for Graphviz. Each area is a cluster, and routers
// of several areas stand between them.
func (g *Graph) WriteDOT(w io.Writer) error {
	out, nodes, captions := bufio.NewWriter(w), g.sortedNodes(), g.captions(mostPrefixes)
	declare := func(indent string, wanted func(*node) bool) {
		for _, n := range nodes {
			if !wanted(n) {
				continue
			}
			shape := "box"
			if n.lan {
				shape = "ellipse"
			}
			fmt.Fprintf(out, "%s%s [shape=%s, label=%s];\n", indent, quoted(n.id), shape, quoted(captions[n]...))
		}
	}
	fmt.Fprintf(out, "graph ospf {\n  label=%s;\n  rankdir=LR;\n  node [fontname=Helvetica];\n  edge [fontname=Helvetica, fontsize=10];\n", quoted(g.Title))
	for _, area := range g.areas {
		fmt.Fprintf(out, "  subgraph %s {\n    label=%s;\n    color=%s;\n", quoted("cluster "+area), quoted("area "+area), quoted(g.color(area)))
		declare("    ", func(n *node) bool { return slices.Equal(n.areas, []string{area}) })
		fmt.Fprint(out, "  }\n")
	}
	declare("  ", func(n *node) bool { return len(n.areas) != 1 })
	for _, l := range g.links() {
		attributes := "color=" + quoted(g.color(l.area))
		for side, name := range []string{"taillabel", "headlabel"} {
			if h := l.ends[side]; h != nil && len(h.adjSIDs) > 0 {
				attributes += ", " + name + "=" + quoted(h.cost, "SID "+ospftree.Join(h.adjSIDs, ", "))
			} else if h != nil {
				attributes += ", " + name + "=" + quoted(h.cost)
			}
		}
		if l.oneWay() {
			attributes += ", style=dotted"
		} else if l.virtual {
			attributes += ", style=dashed"
		}
		fmt.Fprintf(out, "  %s -- %s [%s];\n", quoted(l.nodes[0].id), quoted(l.nodes[1].id), attributes)
	}
	fmt.Fprint(out, "}\n")
	return out.Flush()
}
