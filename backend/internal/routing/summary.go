package routing

import (
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
)

// summarizesInto holds the conditions of RFC 2328 12.4.3 that networks and ASBRs share,
// with RFC 3509 2.2 (3) for inter-area routes.
func (c *Calculator) summarizesInto(a *area, from packet.AreaID, intra bool, hops []NextHop) bool {
	return c.role.border && len(a.links) > 0 && a.ID != from && (intra || c.role.onBackbone) &&
		!slices.ContainsFunc(hops, func(hop NextHop) bool { return hop.Area == a.ID })
}

// summaries appends the summary-LSAs of a prefix (RFC 2328 12.4.3, RFC 5340 4.4.3.4).
func (c *Calculator) summaries(d *destination, wanted []*advertisement) []*advertisement {
	if !c.role.border {
		return wanted
	}
	for _, a := range c.areas {
		if ad := c.summary(d, a); ad != nil {
			ad.kind, ad.area, ad.prefix = packet.KindInterAreaPrefix, a.ID, d.prefix
			ad.full, ad.floodsExternals = a.Extended, a.normal()
			wanted = append(wanted, ad)
		}
	}
	return wanted
}

func (c *Calculator) summary(d *destination, into *area) *advertisement {
	isDefault := d.prefix.Bits() == 0
	switch {
	case len(into.links) == 0:
		return nil
	case isDefault && (into.Stub || into.NotSoStubby && into.NoSummary): // RFC 2328 12.4.3.1, RFC 3101 2.7
		return &advertisement{metric: into.DefaultCost}
	case !into.normal() && (isDefault || into.NoSummary):
		return nil
	}
	// The backbone's ranges are ignored in a transit area.
	condenses := func(from packet.AreaID) bool { return from != packet.Backbone || !into.tree.transit }

	var best *advertisement
	for _, g := range d.state().aggregates {
		if g.kind != areaRange || g.area == into.ID || !condenses(g.area) {
			continue
		}
		setting := c.setting(g)
		ad := &advertisement{metric: uint32(g.worst), tags: setting.Tags}
		if setting.HasCost {
			ad.metric = setting.Cost
		}
		if !setting.Hide && c.crosses(d, ad, nil, g.area, into) && (best == nil || ad.metric < best.metric) {
			best = ad
		}
	}
	route := d.route
	if best != nil || route == nil || !route.Type.Internal() || !c.summarizesInto(into, route.Area, route.Type == IntraArea, route.NextHops) {
		return best
	}
	if condenses(route.Area) && slices.ContainsFunc(d.state().memberships, func(m membership) bool { return m.kind == areaRange }) {
		return nil
	}
	ad := &advertisement{metric: route.Cost, tags: route.Tags, attached: route.Attached(), source: route}
	for i := range route.Origins {
		// The N-bit is propagated; LA still means an address of the advertising router (RFC 8362 3.1).
		origin := &route.Origins[i]
		ad.options |= origin.Options & packet.PrefixN
		if origin.Router == c.self && into.Extended {
			ad.options |= origin.Options & packet.PrefixLA
		}
	}
	if !c.crosses(d, ad, route.NextHops, route.Area, into) {
		return nil
	}
	return ad
}

// crosses applies the policies between two areas to a summary (RFC 9825 6), and
// reports whether it may be originated.
func (c *Calculator) crosses(d *destination, ad *advertisement, hops []NextHop, from packet.AreaID, into *area) bool {
	if export := c.areaByID[from].Export; export != nil || into.Import != nil {
		route, accepted := export.Apply(policy.Route{
			Prefix: d.prefix, Protocol: c.protocol(), Type: policy.Internal,
			Interfaces: interfaceNames(hops), Metric: ad.metric, Tags: ad.tags,
		})
		if accepted {
			route, accepted = into.Import.Apply(route)
		}
		if !accepted {
			return false
		}
		ad.metric, ad.tags = route.Metric, route.Tags
	}
	return ad.metric < packet.LSInfinity
}

func (c *Calculator) protocol() policy.Protocol {
	if c.format == packet.V2 {
		return policy.OSPFv2
	}
	return policy.OSPFv3
}

func interfaceNames(hops []NextHop) []string {
	names := make([]string, len(hops))
	for i, hop := range hops {
		names[i] = hop.Interface
	}
	return names
}
