package show

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/internal/ospftree"
)

type routeRow struct {
	instance
	Prefix   string     `json:"prefix"`
	Type     string     `json:"type"`
	Metric   *uint32    `json:"metric"`
	NextHops []routeHop `json:"next-hops"`
}

type routeHop struct {
	Address   string   `json:"address,omitempty"`
	Interface string   `json:"interface"`
	Tags      []uint32 `json:"tags"`
}

// lines repeats the route for each next hop, so that grep finds whole lines.
func (r routeRow) lines() (lines [][]string) {
	for _, hop := range r.NextHops {
		lines = append(lines, []string{r.Prefix, r.Type, cell(r.Metric), cmp.Or(hop.Address, "attached"), hop.Interface, ospftree.Join(hop.Tags, ",")})
	}
	if lines == nil {
		lines = [][]string{{r.Prefix, r.Type, cell(r.Metric), "", "", ""}}
	}
	return lines
}

var routes = View{
	Name: "routes", Summary: "List the routes that OSPF has computed, with their tags",
	columns: []string{"PREFIX", "TYPE", "METRIC", "NEXT HOP", "INTERFACE", "TAGS"},
	paths: func(q Query) []string {
		if q.Tag == nil {
			return []string{"local-rib/route"}
		}
		return []string{fmt.Sprintf("local-rib/route[ietf-ospf:next-hops/ietf-ospf:next-hop/ietf-ospf-admin-tags:admin-tag = %d]", *q.Tag)}
	},
	rows: func(in ospftree.Instance) (rows []row) {
		type sortable struct {
			netip.Prefix
			row routeRow
		}
		var all []sortable
		for _, route := range in.All("local-rib/route") {
			r := routeRow{instanceOf(in), route.Text("prefix"), route.Text("route-type"), route.Number("metric"), []routeHop{}}
			for _, hop := range route.All("next-hops/next-hop") {
				r.NextHops = append(r.NextHops, routeHop{hop.Text("next-hop"), hop.Text("outgoing-interface"), hop.Numbers("admin-tag")})
			}
			prefix, _ := netip.ParsePrefix(r.Prefix)
			all = append(all, sortable{prefix, r})
		}
		slices.SortFunc(all, func(a, b sortable) int { return a.Compare(b.Prefix) })
		for _, r := range all {
			rows = append(rows, r.row)
		}
		return rows
	},
}

type labelRow struct {
	instance
	Label       *uint32     `json:"label"`
	Prefix      string      `json:"prefix,omitempty"`
	AdjacencyOf string      `json:"adjacency-of,omitempty"`
	Paths       []labelPath `json:"paths"`
}

type labelPath struct {
	Address   string   `json:"address"`
	Interface string   `json:"interface"`
	Labels    []uint32 `json:"labels"`
	Repair    bool     `json:"repair"`
}

func (r labelRow) lines() (lines [][]string) {
	segment := cmp.Or(r.Prefix, "adjacency of "+r.AdjacencyOf)
	for _, p := range r.Paths {
		use := "primary"
		if p.Repair {
			use = "repair"
		}
		lines = append(lines, []string{cell(r.Label), segment, cmp.Or(ospftree.Join(p.Labels, "/"), "pop"), p.Address, p.Interface, use})
	}
	if lines == nil {
		lines = [][]string{{cell(r.Label), segment, "pop", "", "", "local"}}
	}
	return lines
}

const labelList = "ietf-ospf-sr-mpls:segment-routing/yospf-ospf-sr:label"

var labels = View{
	Name: "labels", Summary: "List the MPLS labels of segment routing, with their repairs",
	columns: []string{"LABEL", "SEGMENT", "OUT", "NEXT HOP", "INTERFACE", "PATH"},
	paths:   fixed(labelList),
	rows: func(in ospftree.Instance) (rows []row) {
		for _, label := range in.All(labelList) {
			r := labelRow{instanceOf(in), label.Number("in-label"), label.Text("prefix"), label.Text("adjacency-of"), []labelPath{}}
			for _, p := range label.All("path") {
				r.Paths = append(r.Paths, labelPath{p.Text("next-hop"), p.Text("outgoing-interface"), p.Numbers("label-stack/label"), p.Text("repair") == "true"})
			}
			rows = append(rows, r)
		}
		return rows
	},
}
