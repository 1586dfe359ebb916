package scenario

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

func number(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// entryFor returns the internal route to a forwarding address, if it may serve a Type-5
// LSA or a Type-7 LSA of the area.
func (m *model) entryFor(r *router, address netip.Addr, nssa bool, area packet.AreaID) *entry {
	for bits := 32; bits >= 0; bits-- {
		if e := m.internal[r][netip.PrefixFrom(address, bits).Masked()]; e != nil {
			if e.kind == "discard" || nssa && (e.kind != "intra-area" || e.area != area) || !nssa && !m.normal(e.area) {
				return nil
			}
			return e
		}
	}
	return nil
}

// hears reports whether the originator of an external announcement is reachable.
func (m *model) hears(r *router, a *announcement) bool {
	if a.nssa {
		return a.from != r && m.reaches(a.area, r, a.from)
	}
	return m.asbrEntry(r, a.from) != nil
}

// externalWay is RFC 3101 2.5 (3). Its rank orders the ways as step (6) does.
func (m *model) externalWay(r *router, a *announcement) (w way, rank []int) {
	if !m.hears(r, a) || a.nssa && a.prefix == defaultRoute && m.abr(r) && (!a.propagate || r.borders[a.area].noSummary) {
		return w, nil
	}
	e := &entry{kind: "intra-area", area: a.area}
	switch {
	case a.forwarding.IsValid():
		e = m.entryFor(r, a.forwarding, a.nssa, a.area)
	case a.nssa:
		e.cost, e.hops = m.path(a.area, r, a.from)
	default:
		e = m.asbrEntry(r, a.from)
	}
	if e == nil || slices.ContainsFunc(r.ports, func(pt *port) bool { return pt.live() && pt.address() == a.forwarding }) {
		return w, nil
	}
	w = way{from: a.from, area: e.area, cost: e.cost, tags: a.tags, lsa: a}
	for _, h := range e.hops {
		w.hops = append(w.hops, hop{cmp.Or(h.address, m.address(a.forwarding)), h.port})
	}
	if a.type2 {
		return w, []int{1, a.metric, e.class(), w.cost}
	}
	w.cost += a.metric
	return w, []int{0, 0, e.class(), w.cost}
}

func (m *model) externalEntry(r *router, prefix netip.Prefix) *entry {
	var best []int
	var ways []way
	for _, a := range m.externals {
		if a.prefix != prefix {
			continue
		}
		w, rank := m.externalWay(r, &a)
		if rank != nil && (best == nil || slices.Compare(rank, best) < 0) {
			best, ways = rank, nil
		}
		if rank != nil && slices.Equal(rank, best) {
			ways = append(ways, w)
		}
	}
	if best == nil {
		return nil
	}
	priority := func(a *announcement) []int { return []int{number(a.propagate), number(!a.nssa), int(a.from.id)} }
	e := &entry{kind: "external-", cost: best[3], type2Cost: best[1]}
	for _, w := range ways {
		if !w.lsa.forwarding.IsValid() || !slices.ContainsFunc(ways, func(other way) bool {
			return other.lsa.forwarding == w.lsa.forwarding && slices.Compare(priority(other.lsa), priority(w.lsa)) > 0
		}) {
			if e.ways = append(e.ways, w); w.lsa.nssa {
				e.kind = "nssa-"
			}
		}
	}
	e.kind += string(rune('1' + best[0]))
	slices.SortStableFunc(e.ways, func(a, b way) int { return number(a.lsa.nssa) - number(b.lsa.nssa) })
	return e.finish(r)
}

func (e *entry) nssa() bool { return e != nil && (e.kind == "nssa-1" || e.kind == "nssa-2") }

func (m *model) wholeTable(r *router) table {
	t := maps.Clone(m.internal[r])
	for _, a := range m.externals {
		if t[a.prefix] == nil {
			if e := m.externalEntry(r, a.prefix); e != nil {
				t[a.prefix] = e
			}
		}
	}
	discard := func(groups map[netip.Prefix][]announcement, settings ranges) {
		for prefix := range groups {
			if !settings[prefix].Hide && m.internal[r][prefix] == nil && !t[prefix].nssa() {
				t[prefix] = &entry{kind: "discard"}
			}
		}
	}
	_, groups := r.summaries.group(m.imported(r))
	discard(groups, r.summaries)
	for _, area := range m.activeAreas(r) {
		_, groups := r.borders[area].nssaRanges.group(m.translatable(r, t, area))
		discard(groups, r.borders[area].nssaRanges)
	}
	return t
}

// group sorts routes into those outside any range, and the components of each range.
func (rs ranges) group(routes []announcement) (single []announcement, groups map[netip.Prefix][]announcement) {
	groups = map[netip.Prefix][]announcement{}
	for _, a := range routes {
		if outer, ok := rs.covering(a.prefix); ok {
			groups[outer] = append(groups[outer], a)
		} else {
			single = append(single, a)
		}
	}
	return single, groups
}

func compareMetrics(a, b announcement) int {
	return cmp.Or(number(a.type2)-number(b.type2), a.metric-b.metric)
}

func aggregate(prefix netip.Prefix, setting config.Range, components []announcement, type2Penalty int) announcement {
	worst := slices.MaxFunc(components, compareMetrics)
	a := announcement{prefix: prefix, metric: worst.metric + type2Penalty*number(worst.type2), type2: worst.type2, tags: setting.Tags}
	if setting.HasCost {
		a.metric = int(setting.Cost)
	}
	return a
}

func (m *model) imported(r *router) (routes []announcement) {
	for prefix, gateway := range r.statics {
		if s := r.redistribute; s != nil {
			if tags, ok := s.filter.pass(s.tags); ok {
				routes = append(routes, announcement{prefix: prefix, metric: int(s.metric), type2: !s.type1, tags: tags, forwarding: gateway})
			}
		}
	}
	return routes
}

func (m *model) translates(r *router, area packet.AreaID) bool {
	if m.types[area] != config.NSSAArea || !m.abr(r) {
		return false
	}
	return r.borders[area].alwaysTranslate || !slices.ContainsFunc(m.routers, func(other *router) bool {
		return m.abr(other) && m.reaches(area, r, other) && m.asbrEntry(r, other) != nil && (other.id > r.id || other.borders[area].alwaysTranslate)
	})
}

func (m *model) translatable(r *router, t table, area packet.AreaID) (routes []announcement) {
	if !m.translates(r, area) {
		return nil
	}
	for prefix, e := range t {
		var a announcement
		for _, w := range e.ways {
			if e.nssa() && w.lsa.propagate && w.area == area {
				a = announcement{prefix: prefix, metric: w.lsa.metric, type2: w.lsa.type2, forwarding: w.lsa.forwarding, tags: mergeTags(a.tags, w.tags)}
			}
		}
		var accepted bool
		if a.tags, accepted = r.borders[area].translation.pass(a.tags); accepted && a.prefix.IsValid() {
			routes = append(routes, a)
		}
	}
	return routes
}

// translations is RFC 3101 3.2, given the router's own routes.
func (m *model) translations(r *router, own map[netip.Prefix]announcement) []announcement {
	var oneToOne, aggregates []announcement
	for _, area := range m.activeAreas(r) {
		settings := r.borders[area].nssaRanges
		single, groups := settings.group(m.translatable(r, m.tables[r], area))
		for prefix, components := range groups {
			setting := settings[prefix]
			if a := components[0]; len(components) == 1 && a.prefix == prefix && !setting.Hide {
				a.tags = setting.Tags
				if setting.HasCost {
					a.metric = int(setting.Cost)
				}
				single = append(single, a)
			} else if !setting.Hide {
				for i, a := range components {
					if !a.type2 {
						components[i].metric = m.tables[r][a.prefix].cost
					}
				}
				if local, ok := own[prefix]; ok {
					components = append(components, local)
				}
				aggregates = append(aggregates, aggregate(prefix, setting, components, 1))
			}
		}
		oneToOne = append(oneToOne, single...)
	}
	return append(slices.DeleteFunc(oneToOne, func(a announcement) bool {
		local, ok := own[a.prefix]
		return ok && compareMetrics(local, a) <= 0
	}), aggregates...)
}

// thirdParty keeps a gateway as the forwarding address only if it is on an attached LAN.
func (m *model) thirdParty(r *router, a announcement) announcement {
	if a.forwarding.IsValid() {
		if e := m.entryFor(r, a.forwarding, a.nssa, a.area); e == nil || e.hops[0].address.IsValid() || e.hops[0].port.segment.kind != lan {
			a.forwarding = netip.Addr{}
		}
	}
	return a
}

func (m *model) ownAddress(r *router, area packet.AreaID) netip.Addr {
	usable := slices.DeleteFunc(slices.Clone(r.ports), func(pt *port) bool {
		return !pt.live() || pt.segment.area != area || m.entryFor(r, pt.address(), true, area) == nil
	})
	if len(usable) == 0 {
		return netip.Addr{}
	}
	class := func(pt *port) int { return number(pt.segment.kind != loopback) + number(len(pt.segment.live()) > 1) }
	return slices.MinFunc(usable, func(a, b *port) int { return cmp.Or(class(a)-class(b), a.address().Compare(b.address())) }).address()
}

func (m *model) externalsFrom(r *router) (all []announcement) {
	own := map[netip.Prefix]announcement{}
	single, groups := r.summaries.group(m.imported(r))
	for _, a := range single {
		own[a.prefix] = a
	}
	for prefix, components := range groups {
		if !r.summaries[prefix].Hide {
			own[prefix] = aggregate(prefix, r.summaries[prefix], components, 0)
		}
	}
	floods := slices.ContainsFunc(m.activeAreas(r), m.normal)
	if floods {
		chosen := map[netip.Prefix]announcement{}
		for _, a := range m.translations(r, own) {
			if old, taken := chosen[a.prefix]; !taken || compareMetrics(a, old) < 0 {
				chosen[a.prefix] = a
			}
		}
		for prefix, a := range own {
			if _, taken := chosen[prefix]; !taken {
				chosen[prefix] = m.thirdParty(r, a)
			}
		}
		all = slices.Collect(maps.Values(chosen))
	}
	for _, area := range m.activeAreas(r) {
		if m.types[area] == config.NSSAArea {
			all = append(all, m.type7sFrom(r, area, maps.Clone(own), floods)...)
		}
	}
	for i := range all {
		all[i].from = r
	}
	slices.SortFunc(all, func(a, b announcement) int { return cmp.Or(a.prefix.Compare(b.prefix), cmp.Compare(a.area, b.area)) })
	return slices.DeleteFunc(all, func(a announcement) bool {
		return a.forwarding.IsValid() && slices.ContainsFunc(m.externals, func(b announcement) bool {
			return a.prefix == b.prefix && a.area == b.area && a.forwarding == b.forwarding && compareMetrics(a, b) == 0 && m.hears(r, &b) &&
				cmp.Or(number(b.propagate)-number(a.propagate), cmp.Compare(b.from.id, r.id)) > 0
		})
	})
}

func (m *model) type7sFrom(r *router, area packet.AreaID, own map[netip.Prefix]announcement, floods bool) (all []announcement) {
	b := r.borders[area]
	if _, has := own[defaultRoute]; !has && m.abr(r) && !b.noSummary {
		own[defaultRoute] = announcement{prefix: defaultRoute, metric: int(b.defaultCost), type2: !b.defaultType1}
	}
	for _, a := range own {
		a.nssa, a.area, a.propagate = true, area, !floods && (a.prefix != defaultRoute || !m.abr(r))
		if a = m.thirdParty(r, a); a.propagate {
			a.forwarding = cmp.Or(a.forwarding, m.ownAddress(r, area))
		}
		if a.forwarding.IsValid() || !a.propagate {
			all = append(all, a)
		}
	}
	return all
}
