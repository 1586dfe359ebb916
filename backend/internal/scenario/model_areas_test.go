package scenario

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// intraWays lists a router's ways to each prefix of its areas.
func (m *model) intraWays(r *router) map[netip.Prefix][]way {
	ways := map[netip.Prefix][]way{}
	for _, s := range m.segments {
		var shared []uint32
		for _, pt := range s.live() {
			shared = mergeTags(shared, pt.tags)
		}
		for _, pt := range s.live() {
			cost, hops := m.path(s.area, r, pt.router)
			w := way{from: pt.router, area: s.area, cost: cost + int(pt.cost), hops: hops, tags: pt.tags}
			if pt.router == r {
				w.hops = []hop{{port: pt}}
			}
			if s.kind == lan {
				w.tags, w.from = shared, s.live()[0].router
			}
			if cost < far {
				ways[s.prefix] = append(ways[s.prefix], w)
			}
		}
	}
	return ways
}

// summaryWays lists the ways that the summaries of some areas offer to a prefix or an ASBR.
func (m *model) summaryWays(r *router, prefix netip.Prefix, asbr *router, examines func(packet.AreaID) bool) (ways []way) {
	for _, s := range m.summaries {
		if s.prefix != prefix || s.asbr != asbr || s.from == r || !m.reaches(s.area, r, s.from) || !examines(s.area) {
			continue
		}
		cost, hops := m.path(s.area, r, s.from)
		ways = append(ways, way{from: s.from, area: s.area, cost: cost + s.metric, hops: hops, tags: s.tags})
	}
	return ways
}

// withShortcuts is RFC 2328 16.3.
func (m *model) withShortcuts(r *router, area packet.AreaID, ways []way, prefix netip.Prefix, asbr *router) []way {
	if area == 0 && m.hub(r) {
		ways = append(ways, m.summaryWays(r, prefix, asbr, func(area packet.AreaID) bool { return m.transit(r, area) })...)
	}
	return cheapestWays(ways)
}

func (m *model) internalEntry(r *router, kind string, prefix netip.Prefix, ways []way) *entry {
	ways = cheapestWays(ways)
	area := slices.MinFunc(ways, func(a, b way) int { return int(a.area) - int(b.area) }).area
	ways = m.withShortcuts(r, area, ways, prefix, nil)
	return (&entry{kind: kind, area: area, cost: ways[0].cost, ways: ways}).finish(r)
}

// activeRanges returns the largest component cost of each active range of an area.
func (m *model) activeRanges(r *router, t table, area packet.AreaID) map[netip.Prefix]int {
	active := map[netip.Prefix]int{}
	for prefix, e := range t {
		if e.kind != "intra-area" || e.area != area || !m.abr(r) {
			continue
		}
		if outer, ok := r.borders[area].ranges.covering(prefix); ok {
			active[outer] = max(active[outer], e.cost)
		}
	}
	return active
}

func (m *model) internalTable(r *router) table {
	t := table{}
	for prefix, ways := range m.intraWays(r) {
		t[prefix] = m.internalEntry(r, "intra-area", prefix, ways)
	}
	own := map[netip.Prefix]bool{}
	for _, area := range m.areas {
		for prefix := range m.activeRanges(r, t, area) {
			if own[prefix] = true; t[prefix] == nil && !r.borders[area].ranges[prefix].Hide {
				t[prefix] = &entry{kind: "discard"}
			}
		}
	}
	for _, s := range m.summaries {
		if s.asbr != nil || t[s.prefix] != nil || own[s.prefix] {
			continue
		}
		ways := m.summaryWays(r, s.prefix, nil, func(area packet.AreaID) bool {
			return (area == 0 || !m.hub(r)) && (s.prefix != defaultRoute || !m.abr(r) || m.normal(area))
		})
		if len(ways) > 0 {
			t[s.prefix] = m.internalEntry(r, "inter-area", s.prefix, ways)
		}
	}
	return t
}

func (m *model) asbr(r *router) bool {
	return !r.off && (r.redistribute != nil ||
		m.abr(r) && slices.ContainsFunc(m.activeAreas(r), func(area packet.AreaID) bool { return m.types[area] == config.NSSAArea }))
}

// asbrEntry returns a router's preferred entry for an ASBR, or nil.
func (m *model) asbrEntry(r, asbr *router) (best *entry) {
	if r == asbr || !m.asbr(asbr) {
		return nil
	}
	for _, area := range m.areas {
		e := &entry{kind: "intra-area", area: area}
		if cost, hops := m.path(area, r, asbr); cost < far {
			e.ways = []way{{cost: cost, hops: hops}}
		} else if e.kind = "inter-area"; area == 0 || !m.hub(r) {
			e.ways = m.summaryWays(r, netip.Prefix{}, asbr, func(other packet.AreaID) bool { return other == area })
		}
		if len(e.ways) == 0 || !m.normal(area) {
			continue
		}
		e.ways = m.withShortcuts(r, area, e.ways, netip.Prefix{}, asbr)
		e.cost, e.hops = e.ways[0].cost, allHops(e.ways)
		if best == nil || e.class() < best.class() || e.class() == best.class() && e.cost <= best.cost {
			best = e
		}
	}
	return best
}

// class is RFC 2328 16.4.1; lower is better.
func (e *entry) class() int {
	if e.kind == "intra-area" && e.area != 0 {
		return 0
	}
	return 1
}

func (m *model) summariesFrom(r *router) (all []announcement) {
	if !m.abr(r) {
		return nil
	}
	for _, into := range m.activeAreas(r) {
		b := r.borders[into]
		if m.types[into] == config.StubArea || !m.normal(into) && b.noSummary {
			all = append(all, announcement{from: r, area: into, prefix: defaultRoute, metric: int(b.defaultCost)})
		}
		if m.normal(into) || !b.noSummary {
			all = append(all, m.prefixSummaries(r, into)...)
		}
		for _, asbr := range m.routers {
			if e := m.asbrEntry(r, asbr); e != nil && m.normal(into) && m.passesOn(r, e, into) {
				all = append(all, announcement{from: r, area: into, asbr: asbr, metric: e.cost})
			}
		}
	}
	return all
}

func (m *model) passesOn(r *router, e *entry, into packet.AreaID) bool {
	return e.area != into && (e.kind == "intra-area" || e.kind == "inter-area" && m.hub(r)) &&
		!slices.ContainsFunc(e.hops, func(h hop) bool { return h.port.segment.area == into })
}

func (m *model) prefixSummaries(r *router, into packet.AreaID) (all []announcement) {
	t, chosen := m.internal[r], map[netip.Prefix]announcement{}
	offer := func(from packet.AreaID, prefix netip.Prefix, metric int, tags []uint32) {
		tags, exported := r.borders[from].export.pass(tags)
		tags, imported := r.borders[into].imports.pass(tags)
		if old, taken := chosen[prefix]; exported && imported && (!taken || metric < old.metric) {
			chosen[prefix] = announcement{from: r, area: into, prefix: prefix, metric: metric, tags: tags}
		}
	}
	condensed := func(from packet.AreaID) bool { return from != 0 || !m.transit(r, into) }
	for _, from := range m.areas {
		for prefix, cost := range m.activeRanges(r, t, from) {
			setting := r.borders[from].ranges[prefix]
			if setting.HasCost {
				cost = int(setting.Cost)
			}
			if from != into && condensed(from) && !setting.Hide {
				offer(from, prefix, cost, setting.Tags)
			}
		}
	}
	for prefix, e := range t {
		if _, taken := chosen[prefix]; taken || !m.passesOn(r, e, into) {
			continue
		}
		if _, covered := r.borders[e.area].ranges.covering(prefix); !covered || e.kind != "intra-area" || !condensed(e.area) {
			offer(e.area, prefix, e.cost, e.tags)
		}
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(chosen), netip.Prefix.Compare) {
		all = append(all, chosen[prefix])
	}
	return all
}
