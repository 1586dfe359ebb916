// Package topology draws the routers and links that link-state databases describe.
package topology

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/ospftree"
)

// Graph is a network. The zero value is empty, and Add fills it.
type Graph struct {
	Title string
	areas []string
	nodes map[string]*node
	// halves are the links as each router advertises them.
	halves []half
}

// node is a router or a LAN.
type node struct {
	id, name  string
	lan       bool
	abr, asbr bool
	areas     []string
	// prefixes of a router are those with a SID or tags. A LAN has its subnets.
	prefixes []prefix
}

type prefix struct {
	text string
	// sid is an index or a label, in words.
	sid  string
	tags []uint32
	// summary is set for a prefix of another area.
	summary bool
}

type half struct {
	from, to, area string
	virtual        bool
	cost           string
	adjSIDs        []uint32
	// order pairs the halves of parallel links.
	order netip.Addr
}

// link joins two nodes. An end that does not advertise it is nil, as a LAN's always is.
type link struct {
	nodes   [2]*node
	ends    [2]*half
	area    string
	virtual bool
}

// oneWay reports whether a router's link is not matched by the other router's.
func (l link) oneWay() bool {
	return !l.nodes[0].lan && !l.nodes[1].lan && (l.ends[0] == nil || l.ends[1] == nil)
}

func (g *Graph) node(id string, lan bool, area string) *node {
	if g.nodes == nil {
		g.nodes = map[string]*node{}
	}
	if g.nodes[id] == nil {
		g.nodes[id] = &node{id: id, lan: lan}
	}
	n := g.nodes[id]
	if area != "" && !slices.Contains(n.areas, area) {
		n.areas = append(n.areas, area)
		slices.SortFunc(n.areas, compareIDs)
	}
	return n
}

// compareIDs puts dotted quads in numeric order, after anything else.
func compareIDs(a, b string) int {
	x, _ := netip.ParseAddr(a)
	y, _ := netip.ParseAddr(b)
	return cmp.Or(x.Compare(y), cmp.Compare(a, b))
}

func (g *Graph) sortedNodes() []*node {
	return slices.SortedFunc(maps.Values(g.nodes), func(a, b *node) int { return compareIDs(a.id, b.id) })
}

// Size returns the number of routers and LANs.
func (g *Graph) Size() int { return len(g.nodes) }

// links pairs the halves. Parallel links are next to each other.
func (g *Graph) links() (links []link) {
	ends := func(h half) (low, high string) {
		if compareIDs(h.from, h.to) < 0 {
			return h.from, h.to
		}
		return h.to, h.from
	}
	halves := slices.Clone(g.halves)
	slices.SortStableFunc(halves, func(a, b half) int {
		aLow, aHigh := ends(a)
		bLow, bHigh := ends(b)
		return cmp.Or(compareIDs(aLow, bLow), compareIDs(aHigh, bHigh), a.order.Compare(b.order))
	})
	first := 0 // of the links between the current two nodes
	for i, h := range halves {
		low, high := ends(h)
		nodes, side := [2]*node{g.nodes[low], g.nodes[high]}, 0
		if h.from == high {
			side = 1
		}
		if first < len(links) && links[first].nodes != nodes {
			first = len(links)
		}
		at := slices.IndexFunc(links[first:], func(l link) bool { return l.ends[side] == nil && l.area == h.area && l.virtual == h.virtual })
		if at < 0 {
			at, links = len(links)-first, append(links, link{nodes: nodes, area: h.area, virtual: h.virtual})
		}
		links[first+at].ends[side] = &halves[i]
	}
	return links
}

// mostPrefixes keeps a router's box small. Its tooltip has them all.
const mostPrefixes = 3

// captions returns each node's lines of text, the first being its title.
func (g *Graph) captions(limit int) map[*node][]string {
	native := map[string]bool{}
	for _, n := range g.nodes {
		for _, p := range n.prefixes {
			native[p.text] = native[p.text] || !p.summary
		}
	}
	all := map[*node][]string{}
	for _, n := range g.nodes {
		var details []string
		for _, p := range n.prefixes {
			// A border router repeats other routers' prefixes. Only its tagged ranges are news.
			if line := p.describe(n.id); !p.summary || !native[p.text] && len(p.tags) > 0 {
				details = append(details, line)
			}
		}
		slices.SortFunc(details, func(a, b string) int {
			return cmp.Or(cmp.Compare(strings.Count(b, "SID"), strings.Count(a, "SID")), cmp.Compare(a, b))
		})
		if details = slices.Compact(details); len(details) > limit {
			details = append(details[:limit-1], fmt.Sprintf("and %d more", len(details)-limit+1))
		}
		all[n] = append(n.heading(), details...)
	}
	return all
}

func (n *node) heading() []string {
	if n.lan {
		return []string{"LAN"}
	}
	var roles []string
	if n.name != "" {
		roles = append(roles, n.id)
	}
	if n.abr {
		roles = append(roles, "ABR")
	}
	if n.asbr {
		roles = append(roles, "ASBR")
	}
	if len(roles) == 0 {
		return []string{n.id}
	}
	return []string{cmp.Or(n.name, n.id), strings.Join(roles, " · ")}
}

// describe leaves out a prefix that only repeats its router's ID.
func (p prefix) describe(router string) string {
	var parts []string
	if p.text != router+"/32" {
		parts = append(parts, p.text)
	}
	if p.sid != "" {
		parts = append(parts, p.sid)
	}
	if len(p.tags) == 1 {
		parts = append(parts, "tag "+ospftree.Join(p.tags, ""))
	} else if len(p.tags) > 1 {
		parts = append(parts, "tags "+ospftree.Join(p.tags, ", "))
	}
	return strings.Join(parts, " · ")
}
