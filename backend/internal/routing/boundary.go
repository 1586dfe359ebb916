package routing

import (
	"maps"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// boundary is what is known of an AS boundary router.
type boundary struct {
	summaries []boundarySummary
	// preferred is its entry for AS-external LSAs, and has no hops if it is unreachable.
	preferred  boundaryPath
	advertised []*advertisement
}

// boundarySummary is an ASBR-summary-LSA or inter-area-router-LSA.
type boundarySummary struct {
	claim
	capabilities packet.Options
}

// boundaryPath is a routing table entry for an ASBR or a forwarding address.
type boundaryPath struct {
	reach
	area         packet.AreaID
	intra        bool
	capabilities packet.Options
}

// outranks is RFC 2328 16.4.1: intra-area paths outside the backbone come first.
func (p *boundaryPath) outranks() bool { return p.intra && p.area != packet.Backbone }

func (c *Calculator) boundary(id packet.RouterID) *boundary {
	if c.boundaries[id] == nil {
		c.boundaries[id] = &boundary{}
	}
	return c.boundaries[id]
}

func (c *Calculator) readBoundarySummary(id packet.RouterID, summary boundarySummary, present bool) {
	b := c.boundary(id)
	if present {
		b.summaries = append(b.summaries, summary)
		slices.SortFunc(b.summaries, func(x, y boundarySummary) int { return x.compare(&y.claim) })
	} else if i := slices.Index(b.summaries, summary); i >= 0 {
		b.summaries = slices.Delete(b.summaries, i, i+1)
	}
	c.staleBoundaries[id] = true
}

// locateBoundaries finds the preferred path to each ASBR whose paths may have changed.
func (c *Calculator) locateBoundaries(moved *movement) {
	stale := c.staleBoundaries
	maps.Copy(stale, moved.boundaries)
	if moved.trees || c.invalid {
		for id := range c.boundaries {
			stale[id] = true
		}
	}
	for id := range stale {
		b := c.boundary(id)
		var path boundaryPath
		if id != c.self {
			path = c.preferredPath(id, b)
		}
		if old := b.preferred; !path.equal(old.reach) || path.area != old.area || path.intra != old.intra {
			moved.boundaries[id] = true
		}
		b.preferred = path
		b.advertised = c.identifiers.replace(b.advertised, c.boundarySummaries(id, &path))
		if len(b.summaries) == 0 && len(path.hops) == 0 {
			delete(c.boundaries, id)
		}
	}
	clear(stale)
}

// preferredPath is RFC 2328 16.4 (3), among the areas that carry AS-external LSAs
// (RFC 3101 2.5 (3)). The areas ascend, so the largest ID wins a tie.
func (c *Calculator) preferredPath(id packet.RouterID, b *boundary) boundaryPath {
	var best boundaryPath
	for _, a := range c.areas {
		if !a.normal() {
			continue
		}
		path := boundaryPath{area: a.ID}
		if v := a.tree.flagged(id, packet.RouterE); v != nil {
			path.reach, path.intra, path.capabilities = v.reach, true, v.options
		} else if c.examinesSummaries(a) {
			c.improve(&path, b, func(other *area) bool { return other == a })
		}
		if len(path.hops) == 0 {
			continue
		}
		if a.ID == packet.Backbone && c.role.onBackbone {
			c.improve(&path, b, isTransit)
		}
		if len(best.hops) == 0 || path.outranks() && !best.outranks() || path.outranks() == best.outranks() && path.cost <= best.cost {
			best = path
		}
	}
	return best
}

// improve lowers or widens a path with the summaries of some areas (RFC 2328 16.2, 16.3).
func (c *Calculator) improve(path *boundaryPath, b *boundary, examines func(*area) bool) {
	for i := range b.summaries {
		summary := &b.summaries[i]
		a := c.areaByID[summary.area]
		border := a.tree.flagged(summary.router, packet.RouterB)
		if border == nil || !examines(a) || !c.usable(&summary.claim) {
			continue
		}
		if cost := addCosts(border.cost, summary.metric); len(path.hops) == 0 || cost < path.cost {
			path.reach, path.capabilities = reach{cost, border.hops}, summary.capabilities
		} else if cost == path.cost {
			path.hops = mergeHops(path.hops, border.hops)
		}
	}
}

// boundarySummaries is the part of RFC 2328 12.4.3 for an ASBR.
func (c *Calculator) boundarySummaries(id packet.RouterID, path *boundaryPath) []*advertisement {
	if len(path.hops) == 0 || path.cost >= packet.LSInfinity {
		return nil
	}
	var wanted []*advertisement
	for _, a := range c.areas {
		if a.normal() && c.summarizesInto(a, path.area, path.intra, path.hops) {
			wanted = append(wanted, &advertisement{
				kind: packet.KindInterAreaRouter, area: a.ID, full: a.Extended, floodsExternals: true,
				router: id, capabilities: path.capabilities, metric: path.cost,
			})
		}
	}
	return wanted
}

// reachesBoundary reports whether a router is reachable as the origin of AS-external LSAs.
func (c *Calculator) reachesBoundary(id packet.RouterID) bool {
	b := c.boundaries[id]
	return b != nil && len(b.preferred.hops) > 0
}
