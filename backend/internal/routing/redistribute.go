package routing

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
)

// Source is a route from outside OSPF, which the settings may redistribute.
type Source struct {
	Protocol  policy.Protocol // Connected or Static
	Interface string          // empty for a special next hop
	Gateway   netip.Addr      // not valid if there is none
}

// external is an external route on its way into an LSA.
type external struct {
	metric uint32
	type2  bool
	tags   []uint32
	// address is the gateway of a redistributed route, or the forwarding address of a translated one.
	address netip.Addr

	// Of a translated route:
	area    packet.AreaID
	options packet.PrefixOptions
	source  *Route
}

func (e *external) rank() rank { return rankOf(e.metric, e.type2) }

// Offer makes a route available for redistribution, in place of any earlier one of
// its protocol.
func (c *Calculator) Offer(prefix netip.Prefix, source Source) {
	if prefix = prefix.Masked(); !c.routable(prefix) || prefix.Addr().IsLoopback() {
		return
	}
	d := c.destination(prefix)
	if slices.Contains(d.state().sources, source) {
		return
	}
	c.Retract(prefix, source.Protocol)
	state := d.edit()
	state.sources = append(state.sources, source)
	slices.SortFunc(state.sources, func(a, b Source) int { return int(a.Protocol) - int(b.Protocol) })
	c.forwarding.watch(source.Gateway, d)
	c.mark(d)
}

// Retract takes back an offered route.
func (c *Calculator) Retract(prefix netip.Prefix, protocol policy.Protocol) {
	d := c.find(prefix.Masked())
	if d == nil {
		return
	}
	sources := d.state().sources
	if i := slices.IndexFunc(sources, func(s Source) bool { return s.Protocol == protocol }); i >= 0 {
		c.forwarding.unwatch(sources[i].Gateway, d)
		d.edit().sources = slices.Delete(sources, i, i+1)
		c.mark(d)
	}
}

// importSource redistributes the first source of a prefix that the settings accept,
// as itself or as a component of a summary.
func (c *Calculator) importSource(d *destination, memberships []membership) []membership {
	if d.border == nil {
		return memberships
	}
	d.border.imported = nil
	for _, source := range d.border.sources {
		setting, ok := c.settings.Redistribute[source.Protocol]
		if !ok || source.Protocol == policy.Connected && c.linkByName[source.Interface] != nil {
			continue
		}
		route, accepted := setting.Policy.Apply(policy.Route{
			Prefix: d.prefix, Protocol: source.Protocol, Interfaces: []string{source.Interface},
			Metric: setting.Metric, Type2: !setting.Type1, Tags: setting.Tags,
		})
		if !accepted || route.Metric >= packet.LSInfinity {
			continue
		}
		imported := &external{metric: route.Metric, type2: route.Type2, tags: route.Tags, address: source.Gateway}
		if id, ok := c.rangeFor(summaryRange, 0, d.prefix); ok {
			return append(memberships, membership{id, imported.rank()})
		}
		d.border.imported = imported
		break
	}
	return memberships
}

// redistributed returns what the router itself brings into OSPF under a prefix, or nil.
func (c *Calculator) redistributed(d *destination) *external {
	for _, g := range d.state().aggregates {
		if g.kind == summaryRange {
			return aggregated(c.setting(g), g.worst)
		}
	}
	return d.state().imported
}

// aggregated returns the route of an external range, or nil if it is hidden.
func aggregated(setting config.Range, worst rank) *external {
	if setting.Hide {
		return nil
	}
	e := &external{tags: setting.Tags}
	if e.metric, e.type2 = worst.split(); setting.HasCost {
		e.metric = setting.Cost
	}
	e.metric = min(e.metric, packet.LSInfinity-1)
	return e
}

func (e *external) advertisement(prefix netip.Prefix, kind packet.Kind, forwarding netip.Addr) *advertisement {
	return &advertisement{
		kind: kind, prefix: prefix, metric: e.metric, type2: e.type2, tags: e.tags,
		forwarding: forwarding, options: e.options, source: e.source,
	}
}

// externals appends the AS-external and NSSA LSAs of a prefix (RFC 2328 12.4.4, RFC 3101 2.4).
func (c *Calculator) externals(d *destination, wanted []*advertisement) []*advertisement {
	own := c.redistributed(d)
	if c.role.floodsExternals {
		var ad *advertisement
		if translated := c.translation(d, own); translated != nil {
			ad = translated.advertisement(d.prefix, packet.KindExternal, translated.address)
		} else if own != nil {
			ad = own.advertisement(d.prefix, packet.KindExternal, c.gatewayWithin(own.address, packet.KindExternal, 0))
		}
		if ad != nil && !c.superseded(d, ad) {
			ad.full, ad.floodsExternals = c.settings.Extended, true
			wanted = append(wanted, ad)
		}
	}
	for _, a := range c.areas {
		if ad := c.nssaExternal(d, own, a); ad != nil {
			ad.area, ad.full = a.ID, a.Extended
			if !c.superseded(d, ad) {
				wanted = append(wanted, ad)
			}
		}
	}
	return wanted
}

// nssaExternal returns the Type-7 LSA of a prefix in an area, or nil (RFC 3101 2.3, 2.4).
func (c *Calculator) nssaExternal(d *destination, own *external, a *area) *advertisement {
	if !a.NotSoStubby || len(a.links) == 0 {
		return nil
	}
	borderDefault := c.role.border && d.prefix.Bits() == 0
	if own == nil && borderDefault && !a.NoSummary {
		own = &external{metric: a.DefaultCost, type2: !a.NSSA.DefaultType1}
	}
	if own == nil {
		return nil
	}
	ad := own.advertisement(d.prefix, packet.KindNSSA, c.gatewayWithin(own.address, packet.KindNSSA, a.ID))
	if borderDefault || c.role.floodsExternals {
		return ad
	}
	ad.options |= packet.PrefixP
	if !ad.forwarding.IsValid() {
		ad.forwarding = a.forwarder
	}
	if !ad.forwarding.IsValid() {
		return nil
	}
	return ad
}

// gatewayWithin returns a gateway as the forwarding address if other routers can reach
// it directly: it is on an attached multi-access network that OSPF advertises.
func (c *Calculator) gatewayWithin(gateway netip.Addr, kind packet.Kind, area packet.AreaID) netip.Addr {
	if !gateway.IsValid() {
		return netip.Addr{}
	}
	route := c.internalRouteTo(gateway)
	if route == nil || !route.Attached() || !c.carriesForwarding(route, kind, area) {
		return netip.Addr{}
	}
	if link := c.linkByName[route.NextHops[0].Interface]; link == nil || !link.MultiAccess {
		return netip.Addr{}
	}
	return gateway
}

// superseded reports whether a reachable router that takes precedence originates a
// functionally equivalent LSA (RFC 2328 12.4.4.1; RFC 3101 2.4 and 3.2 (2)).
func (c *Calculator) superseded(d *destination, ad *advertisement) bool {
	return ad.forwarding.IsValid() && slices.ContainsFunc(d.claims, func(cl claim) bool {
		if cl.kind != ad.kind || cl.area != ad.area || !c.usable(&cl) ||
			cl.forwarding() != ad.forwarding || cl.metric != ad.metric || cl.type2 != ad.type2 {
			return false
		}
		if cl.kind == packet.KindExternal {
			return cl.router > c.self && c.reachesBoundary(cl.router)
		}
		ours, theirs := ad.options&packet.PrefixP, cl.options&packet.PrefixP
		return (theirs > ours || theirs == ours && cl.router > c.self) && c.areaByID[cl.area].tree.flagged(cl.router, packet.RouterE) != nil
	})
}

// chooseForwarders picks the router's own forwarding address in each NSSA, among those
// that it advertises there: a loopback, else a stub network, else any (RFC 3101 2.3).
func (c *Calculator) chooseForwarders() {
	changed := false
	for _, a := range c.areas {
		if !a.NotSoStubby || len(c.settings.Redistribute) == 0 {
			continue
		}
		var best netip.Addr
		var bestClass int
		for _, link := range a.links {
			class := 2
			if link.Loopback {
				class = 0
			} else if len(link.Neighbors) == 0 {
				class = 1
			}
			for _, prefix := range link.Addresses {
				address := prefix.Addr()
				if best.IsValid() && (class > bestClass || class == bestClass && best.Less(address)) {
					continue
				}
				if route := c.internalRouteTo(address); route != nil && c.carriesForwarding(route, packet.KindNSSA, a.ID) {
					best, bestClass = address, class
				}
			}
		}
		changed = changed || best != a.forwarder
		a.forwarder = best
	}
	if changed {
		c.markWithin(c.defaultPrefix(), func(d *destination) bool { return d.border != nil })
		c.settle()
	}
}
