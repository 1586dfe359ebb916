package routing

import (
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
)

// TranslatorState is RFC 3101's NSSATranslatorState.
type TranslatorState uint8

// The states.
const (
	TranslatorDisabled TranslatorState = iota
	TranslatorEnabled
	TranslatorElected
)

// String returns the state's name in ietf-ospf.
func (s TranslatorState) String() string { return [...]string{"disabled", "enabled", "elected"}[s] }

type translator struct {
	state TranslatorState
	// until, unless zero, is when a deposed translator stops.
	until time.Time
}

func (t translator) translates() bool { return t.state != TranslatorDisabled || !t.until.IsZero() }

// Translator returns the router's state as translator of an NSSA.
func (c *Calculator) Translator(area packet.AreaID) TranslatorState {
	if a := c.areaByID[area]; a != nil {
		return a.translator.state
	}
	return TranslatorDisabled
}

// Deadline returns when Run is next needed though nothing changes, or the zero time.
func (c *Calculator) Deadline() time.Time {
	first := c.segments.nextAlarm
	for _, a := range c.areas {
		if until := a.translator.until; !until.IsZero() && (first.IsZero() || until.Before(first)) {
			first = until
		}
	}
	return first
}

// electTranslators is RFC 3101 3.1.
func (c *Calculator) electTranslators(now time.Time, moved *movement, result *Result) {
	for _, a := range c.areas {
		old, next := a.translator, translator{}
		switch {
		case !a.NotSoStubby || !c.role.border || len(a.links) == 0:
		case a.NSSA.AlwaysTranslate:
			next.state = TranslatorEnabled
		case !c.outvoted(a):
			next.state = TranslatorElected
		case old.state == TranslatorElected && a.NSSA.TranslatorStability > 0:
			next.until = now.Add(a.NSSA.TranslatorStability)
		case now.Before(old.until):
			next.until = old.until
		}
		a.translator = next
		moved.translator = moved.translator || old.translates() != next.translates()
		if old.state != next.state {
			result.Translators = append(result.Translators, a.ID)
		}
	}
}

func (c *Calculator) outvoted(a *area) bool {
	for id := range c.boundaries {
		if v := a.tree.flagged(id, packet.RouterB); v != nil && c.reachesBoundary(id) && (v.flags&packet.RouterNt != 0 || id > c.self) {
			return true
		}
	}
	return false
}

// translate finds what becomes of a prefix's installed Type-7 LSAs: RFC 3101 3.2 (1).
func (c *Calculator) translate(d *destination, memberships []membership) []membership {
	if d.border != nil {
		d.border.translated = nil
	}
	if d.route == nil || d.route.Type != NSSA1 && d.route.Type != NSSA2 {
		return memberships
	}
	for _, a := range c.areas {
		e, cost, ok := c.translatable(d.route, a)
		if !ok {
			continue
		}
		id, covered := c.rangeFor(nssaRange, a.ID, d.prefix)
		if covered {
			memberships = append(memberships, membership{id, rankOf(cost, e.type2)})
		}
		if !covered || id.prefix == d.prefix {
			d.edit().translated = append(d.state().translated, e)
		}
	}
	return memberships
}

// translatable returns the translation of a route's Type-7 LSAs in an area, and its
// cost as the component of a range. Of equal-cost LSAs, the one with the highest router
// ID gives the forwarding address, and all give their tags (RFC 9825 4.1).
func (c *Calculator) translatable(route *Route, a *area) (e external, cost uint32, ok bool) {
	if !a.translator.translates() {
		return e, 0, false
	}
	e = external{area: a.ID, type2: route.Type == NSSA2, source: route}
	for i := range route.Origins {
		if o := &route.Origins[i]; o.Area == a.ID && o.propagates() && o.Forwarding.IsValid() {
			e.metric, e.address, e.options = o.Metric, o.Forwarding, o.Options&packet.PrefixN
			e.tags, ok = policy.AppendTags(e.tags, o.Tags), true
		}
	}
	if !ok {
		return e, 0, false
	}
	distance, kind := route.Cost, policy.NSSA2
	if !e.type2 {
		distance, kind = route.Cost-e.metric, policy.NSSA1
	}
	changed, ok := a.NSSA.Translation.Apply(policy.Route{
		Prefix: route.Prefix, Protocol: c.protocol(), Type: kind, Interfaces: interfaceNames(route.NextHops),
		Metric: e.metric, Type2: e.type2, Tags: e.tags,
	})
	e.metric, e.type2, e.tags = changed.Metric, changed.Type2, changed.Tags
	if cost = e.metric; !e.type2 {
		cost = addCosts(cost, distance)
	}
	return e, cost, ok && e.metric < packet.LSInfinity
}

// translation returns the translated or aggregated route that goes into a prefix's
// AS-external LSA, or nil if there is none or the router's own is as good: RFC 3101 3.2 (2), (3).
func (c *Calculator) translation(d *destination, own *external) *external {
	state := d.state()
	var best *external
	offer := func(e *external) {
		if e != nil && (best == nil || e.rank() < best.rank()) {
			best = e
		}
	}
	for _, e := range state.translated {
		if own != nil && own.rank() <= e.rank() {
			continue
		}
		i := slices.IndexFunc(state.aggregates, func(g *aggregate) bool { return g.kind == nssaRange && g.area == e.area })
		if i >= 0 {
			// A range that covers nothing but its own prefix leaves the LSA as it is,
			// except for what is configured on the range.
			setting := c.setting(state.aggregates[i])
			if setting.Hide || state.aggregates[i].members > 1 {
				continue
			}
			e.tags = setting.Tags // RFC 9825 4: never a component's
			if setting.HasCost {
				e.metric = setting.Cost
			}
		}
		offer(&e)
	}
	for _, g := range state.aggregates {
		if g.kind != nssaRange || g.members == 1 && slices.ContainsFunc(state.translated, func(e external) bool { return e.area == g.area }) {
			continue
		}
		worst := g.worst
		if own != nil {
			worst = max(worst, own.rank())
		}
		if _, type2 := worst.split(); type2 {
			worst++
		}
		offer(aggregated(c.setting(g), worst))
	}
	return best
}
