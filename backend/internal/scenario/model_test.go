package scenario

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// The model works out every router's table from the plan alone, by brute force. It has no
// LSAs, no Dijkstra and nothing incremental: Floyd-Warshall gives the distances, and all
// routers take turns at advertising until no table changes.

const far = 1 << 30

var defaultRoute = netip.MustParsePrefix("0.0.0.0/0")

type hop struct {
	address netip.Addr // in the dialect's family; absent for an attached network
	port    *port
}

// A way is one contribution to a route.
type way struct {
	from *router
	area packet.AreaID
	cost int
	hops []hop
	tags []uint32
	lsa  *announcement // of an external route
}

type entry struct {
	kind      string
	area      packet.AreaID
	cost      int
	type2Cost int
	ways      []way
	hops      []hop
	tags      []uint32
}

type table map[netip.Prefix]*entry

// An announcement stands for a summary, external or NSSA LSA.
type announcement struct {
	from       *router
	area       packet.AreaID
	prefix     netip.Prefix
	asbr       *router // of an ASBR summary
	metric     int
	tags       []uint32
	type2      bool
	nssa       bool
	propagate  bool
	forwarding netip.Addr
}

type arc struct {
	from, to *router
	cost     int
	hops     []hop
}

type model struct {
	*plan
	dialect
	areas    []packet.AreaID
	arcs     map[packet.AreaID][]arc
	distance map[packet.AreaID][][]int
	// anchored holds the routers at which a virtual link through an area is up.
	anchored map[packet.AreaID][]*router

	summaries, externals []announcement
	internal, tables     map[*router]table
}

func solve(d dialect, p *plan) (*model, error) {
	m := &model{
		plan: p, dialect: d, areas: []packet.AreaID{0}, arcs: map[packet.AreaID][]arc{},
		distance: map[packet.AreaID][][]int{}, anchored: map[packet.AreaID][]*router{},
	}
	for _, s := range p.segments {
		m.areas = append(m.areas, s.area)
		for _, a := range s.live() {
			for _, b := range s.live() {
				if a != b {
					m.arcs[s.area] = append(m.arcs[s.area], arc{a.router, b.router, int(a.cost), []hop{{d.gateway(b), a}}})
				}
			}
		}
	}
	slices.Sort(m.areas)
	m.areas = slices.Compact(m.areas)
	for _, area := range m.areas[1:] {
		m.measure(area)
	}
	for _, v := range p.virtuals {
		for i, r := range v.ends {
			if cost, hops := m.path(v.transit, r, v.ends[1-i]); cost < far && !v.removed {
				m.arcs[0] = append(m.arcs[0], arc{r, v.ends[1-i], cost, hops})
				m.anchored[v.transit] = append(m.anchored[v.transit], r)
			}
		}
	}
	m.measure(0)
	if err := m.iterate(&m.summaries, &m.internal, m.internalTable, m.summariesFrom); err != nil {
		return nil, err
	}
	return m, m.iterate(&m.externals, &m.tables, m.wholeTable, m.externalsFrom)
}

// iterate lets the routers recalculate and advertise in turn, until a round changes nothing.
func (m *model) iterate(all *[]announcement, tables *map[*router]table, calculate func(*router) table, announce func(*router) []announcement) error {
	*tables = map[*router]table{}
	said := map[*router]string{}
	for range 50 {
		stable := true
		for _, r := range m.routers {
			if r.off {
				continue
			}
			(*tables)[r] = calculate(r)
			own := announce(r)
			*all = append(slices.DeleteFunc(slices.Clone(*all), func(a announcement) bool { return a.from == r }), own...)
			text := fmt.Sprint(own)
			stable, said[r] = stable && said[r] == text, text
		}
		if stable {
			return nil
		}
	}
	return fmt.Errorf("the model does not converge")
}

func (m *model) measure(area packet.AreaID) {
	n := len(m.routers) + 1
	d := make([][]int, n)
	for i := range d {
		d[i] = slices.Repeat([]int{far}, n)
		d[i][i] = 0
	}
	for _, a := range m.arcs[area] {
		d[a.from.id][a.to.id] = min(d[a.from.id][a.to.id], a.cost)
	}
	for k := range n {
		for i := range n {
			for j := range n {
				d[i][j] = min(d[i][j], d[i][k]+d[k][j])
			}
		}
	}
	m.distance[area] = d
}

func (m *model) path(area packet.AreaID, from, to *router) (cost int, hops []hop) {
	d := m.distance[area]
	for _, a := range m.arcs[area] {
		if a.from == from && a.cost+d[a.to.id][to.id] == d[from.id][to.id] {
			hops = append(hops, a.hops...)
		}
	}
	return d[from.id][to.id], hops
}

func (m *model) reaches(area packet.AreaID, from, to *router) bool {
	return m.distance[area][from.id][to.id] < far
}

func (m *model) active(r *router, area packet.AreaID) bool {
	return slices.ContainsFunc(r.ports, func(pt *port) bool { return pt.live() && pt.segment.area == area }) ||
		area == 0 && m.onBackbone(r)
}

func (m *model) onBackbone(r *router) bool {
	return slices.ContainsFunc(m.arcs[0], func(a arc) bool { return a.from == r })
}

func (m *model) activeAreas(r *router) []packet.AreaID {
	return slices.DeleteFunc(slices.Clone(m.areas), func(area packet.AreaID) bool { return !m.active(r, area) })
}

// abr is RFC 3509's IBM interpretation.
func (m *model) abr(r *router) bool {
	virtual := slices.ContainsFunc(m.virtuals, func(v *virtualLink) bool { return !v.removed && slices.Contains(v.ends[:], r) })
	backbone := slices.ContainsFunc(r.ports, func(pt *port) bool { return pt.segment.area == 0 })
	return !r.off && (virtual || backbone && len(m.activeAreas(r)) > 1)
}

// hub reports whether a router is an ABR with a working backbone adjacency.
func (m *model) hub(r *router) bool { return m.abr(r) && m.onBackbone(r) }

func (m *model) transit(r *router, area packet.AreaID) bool {
	return slices.ContainsFunc(m.anchored[area], func(other *router) bool { return m.reaches(area, r, other) })
}

func (m *model) normal(area packet.AreaID) bool { return m.types[area] == config.NormalArea }

func mergeTags(lists ...[]uint32) (merged []uint32) {
	for _, tag := range slices.Concat(lists...) {
		if !slices.Contains(merged, tag) {
			merged = append(merged, tag)
		}
	}
	return merged
}

func (f *filter) pass(tags []uint32) ([]uint32, bool) {
	if f == nil {
		return tags, true
	}
	kept := slices.DeleteFunc(mergeTags(tags), func(tag uint32) bool { return tag == f.strip })
	if f.add != 0 {
		kept = mergeTags(kept, []uint32{f.add})
	}
	return kept, !slices.Contains(tags, f.reject)
}

func cheapestWays(ways []way) []way {
	if len(ways) == 0 {
		return nil
	}
	least := slices.MinFunc(ways, func(a, b way) int { return a.cost - b.cost }).cost
	return slices.DeleteFunc(slices.Clone(ways), func(w way) bool { return w.cost > least })
}

func allHops(ways []way) (hops []hop) {
	for _, w := range ways {
		hops = append(hops, w.hops...)
	}
	slices.SortFunc(hops, func(a, b hop) int { return cmp.Or(a.address.Compare(b.address), cmp.Compare(a.port.name, b.port.name)) })
	return slices.Compact(hops)
}

// finish keeps the router's number of next hops, and merges the tags of the ways that they serve.
func (e *entry) finish(r *router) *entry {
	if e.hops = allHops(e.ways); r.maxPaths > 0 {
		e.hops = e.hops[:min(len(e.hops), r.maxPaths)]
	}
	e.ways = slices.DeleteFunc(e.ways, func(w way) bool {
		return !slices.ContainsFunc(w.hops, func(h hop) bool { return slices.Contains(e.hops, h) })
	})
	slices.SortStableFunc(e.ways, func(a, b way) int { return cmp.Or(cmp.Compare(a.from.id, b.from.id), cmp.Compare(a.area, b.area)) })
	for _, w := range e.ways {
		e.tags = mergeTags(e.tags, w.tags)
	}
	return e
}

// covering returns the most specific range that holds a prefix.
func (rs ranges) covering(prefix netip.Prefix) (netip.Prefix, bool) {
	for bits := prefix.Bits(); bits >= 0; bits-- {
		outer := netip.PrefixFrom(prefix.Addr(), bits).Masked()
		if _, ok := rs[outer]; ok {
			return outer, true
		}
	}
	return netip.Prefix{}, false
}
