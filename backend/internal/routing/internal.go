package routing

import (
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
)

// cheapest collects the origins of least cost.
type cheapest struct {
	cost    uint32
	origins []Origin
}

// admits reports whether a path of this cost belongs, and drops those that it beats.
func (b *cheapest) admits(cost uint32) bool {
	if len(b.origins) == 0 || cost < b.cost {
		b.cost, b.origins = cost, b.origins[:0]
	}
	return cost == b.cost
}

// internalRoute returns the intra-area or inter-area route of a prefix, the discard
// route of an area range, or nil.
func (c *Calculator) internalRoute(d *destination) *Route {
	best := cheapest{origins: c.origins[:0]}
	kind := IntraArea
	c.intraAreaPaths(d, &best)
	if len(best.origins) == 0 {
		active, advertised := c.activeRange(d, areaRange)
		if advertised {
			return &Route{Prefix: d.prefix, Type: Discard, Paths: noPaths}
		}
		if active { // RFC 2328 16.2 (3)
			return nil
		}
		kind = InterArea
		c.summaryPaths(d, &best, c.examinesSummaries)
	}
	if len(best.origins) == 0 {
		return nil
	}
	area := best.origins[0].Area
	for i := range best.origins {
		area = min(area, best.origins[i].Area)
	}
	if area == packet.Backbone && c.role.onBackbone {
		c.summaryPaths(d, &best, isTransit) // RFC 2328 16.3
	}
	c.origins = best.origins
	return &Route{Prefix: d.prefix, Type: kind, Area: area, Cost: best.cost, Paths: c.cache.paths(best.origins, c.settings.MaxPaths)}
}

// intraAreaPaths hangs a prefix on the trees: the second stage of RFC 2328 16.1.
func (c *Calculator) intraAreaPaths(d *destination, best *cheapest) {
	for i := range d.claims {
		cl := &d.claims[i]
		if !intraArea(cl.kind) || !c.usable(cl) {
			continue
		}
		a := c.areaByID[cl.area]
		v := a.tree.router(cl.router)
		if cl.kind == packet.KindNetwork {
			v = nil
			if id, ok := a.tree.networks[c.networkID(cl.router, cl.detail().network)]; ok {
				v = &a.tree.vertices[id]
			}
		}
		if v == nil || !v.reached || v.router != cl.router {
			continue
		}
		hops := v.hops
		if cl.kind == packet.KindRouter && cl.router == c.self {
			hops = c.attachedHops(a, d.prefix)
		}
		if len(hops) == 0 || !best.admits(addCosts(v.cost, cl.metric)) {
			continue
		}
		origin := c.origin(d, cl, a.ID, hops)
		if cl.kind == packet.KindNetwork {
			origin.Tags, origin.lowest = c.networkTags(d, cl, v.members), v.members[0]
		}
		best.origins = append(best.origins, origin)
	}
	c.shareNetworkTags(best.origins)
}

// shareNetworkTags keeps a transit network's tags in order in full mode, where each
// router that has tags also advertises the prefix as its own.
func (c *Calculator) shareNetworkTags(origins []Origin) {
	for _, network := range origins {
		if network.Kind != packet.KindNetwork || len(network.Tags) == 0 {
			continue
		}
		t := c.areaByID[network.Area].tree
		members := t.vertices[t.networks[c.networkID(network.Router, network.Network)]].members
		for i := range origins {
			if o := &origins[i]; o.Kind == packet.KindRouter && o.Area == network.Area && slices.Contains(members, o.Router) {
				o.Tags = network.Tags
			}
		}
	}
}

// networkTags merges the tags that the routers on a transit network give its prefix,
// so that they do not depend on which of them is DR.
func (c *Calculator) networkTags(d *destination, cl *claim, members []packet.RouterID) []uint32 {
	if !slices.ContainsFunc(d.claims, func(cl claim) bool { return len(cl.detail().tags) > 0 }) {
		return nil
	}
	var tags []uint32
	for _, router := range members {
		if note := c.annotation(d, cl, router); note != nil {
			tags = policy.AppendTags(tags, note.detail().tags)
		}
	}
	return tags
}

// examinesSummaries is RFC 2328 16.2 as RFC 3509 2.2 amends it.
func (c *Calculator) examinesSummaries(a *area) bool {
	return !c.role.onBackbone || a.ID == packet.Backbone
}

func isTransit(a *area) bool { return a.tree.transit }

// summaryPaths adds the paths through the border routers of some areas (RFC 2328 16.2, 16.3).
func (c *Calculator) summaryPaths(d *destination, best *cheapest, examines func(*area) bool) {
	for i := range d.claims {
		cl := &d.claims[i]
		if cl.kind != packet.KindInterAreaPrefix || !c.usable(cl) {
			continue
		}
		a := c.areaByID[cl.area]
		// Border routers that took each other's default route would make a loop.
		if !examines(a) || d.prefix.Bits() == 0 && c.role.border && !a.normal() {
			continue
		}
		if border := a.tree.flagged(cl.router, packet.RouterB); border != nil && best.admits(addCosts(border.cost, cl.metric)) {
			best.origins = append(best.origins, c.origin(d, cl, a.ID, border.hops))
		}
	}
}
