package routing

import (
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// rangeKind says what a range aggregates.
type rangeKind uint8

const (
	areaRange    rangeKind = iota // an area's intra-area routes
	nssaRange                     // an NSSA's translated routes
	summaryRange                  // redistributed routes
)

// rangeID names a configured range.
type rangeID struct {
	kind   rangeKind
	area   packet.AreaID
	prefix netip.Prefix
}

// rank orders the metrics of components: any of type 2 above any of type 1.
type rank uint64

const rankType2 rank = 1 << 32

func rankOf(cost uint32, type2 bool) rank {
	if type2 {
		return rank(cost) | rankType2
	}
	return rank(cost)
}

func (r rank) split() (cost uint32, type2 bool) { return uint32(r), r&rankType2 != 0 }

// membership is a prefix's part in a range.
type membership struct {
	rangeID
	rank rank
}

// aggregate is an active range. A range without components has no state at all.
type aggregate struct {
	rangeID
	// ranks counts the components by metric, and worst is the largest of them.
	ranks   map[rank]int
	worst   rank
	members int
}

func (g *aggregate) add(r rank) {
	g.ranks[r]++
	g.members++
	g.worst = max(g.worst, r)
}

func (g *aggregate) remove(r rank) {
	g.members--
	if g.ranks[r]--; g.ranks[r] > 0 {
		return
	}
	delete(g.ranks, r)
	if r == g.worst {
		g.worst = 0
		for other := range g.ranks {
			g.worst = max(g.worst, other)
		}
	}
}

// ranges returns the configured ranges of a kind.
func (c *Calculator) ranges(kind rangeKind, id packet.AreaID) config.Ranges {
	a := c.areaByID[id]
	switch {
	case kind == summaryRange:
		return c.settings.Summaries
	case a == nil:
		return config.Ranges{}
	case kind == nssaRange:
		return a.NSSA.Ranges
	}
	return a.Ranges
}

// rangeFor returns the most specific range of a kind that covers a prefix.
func (c *Calculator) rangeFor(kind rangeKind, area packet.AreaID, prefix netip.Prefix) (rangeID, bool) {
	match, _, ok := c.ranges(kind, area).Longest(prefix)
	return rangeID{kind, area, match}, ok
}

// setting returns the configuration of an active range. While a Run is under way the
// range may have been deleted, and then it counts as hidden.
func (c *Calculator) setting(g *aggregate) config.Range {
	setting, ok := c.ranges(g.kind, g.area).Get(g.prefix)
	setting.Hide = setting.Hide || !ok
	return setting
}

// activeRange reports whether a prefix is an active range of a kind, and an advertised one.
func (c *Calculator) activeRange(d *destination, kind rangeKind) (active, advertised bool) {
	for _, g := range d.state().aggregates {
		if g.kind == kind {
			active, advertised = true, advertised || !c.setting(g).Hide
		}
	}
	return active, advertised
}

func (c *Calculator) advertisesExternalRange(d *destination) bool {
	_, translated := c.activeRange(d, nssaRange)
	_, summarized := c.activeRange(d, summaryRange)
	return translated || summarized
}

// rangesChanged queues what a change of ranges bears on. Components need another look
// only where a range appears or disappears.
func (c *Calculator) rangesChanged(old, next config.Ranges) {
	next.Changed(old, func(prefix netip.Prefix) {
		_, had := old.Get(prefix)
		if _, has := next.Get(prefix); had != has {
			c.markWithin(prefix, func(d *destination) bool { return d.border != nil || d.internal })
		} else if d := c.find(prefix); d != nil {
			c.mark(d)
		}
	})
}

// contribute finds what a prefix gives to ranges and to external advertisements.
func (c *Calculator) contribute(d *destination) {
	var memberships []membership
	if route := d.route; route != nil && route.Type == IntraArea && c.role.border {
		if id, ok := c.rangeFor(areaRange, route.Area, d.prefix); ok {
			memberships = append(memberships, membership{id, rank(route.Cost)})
		}
	}
	memberships = c.importSource(d, memberships)
	memberships = c.translate(d, memberships)

	old := d.state().memberships
	if slices.Equal(old, memberships) {
		return
	}
	d.edit().memberships = memberships
	for _, m := range memberships {
		c.aggregate(m.rangeID).add(m.rank)
	}
	for _, m := range old {
		g := c.aggregate(m.rangeID)
		if g.remove(m.rank); g.members == 0 {
			owner := c.find(m.prefix).edit()
			owner.aggregates = slices.DeleteFunc(owner.aggregates, func(other *aggregate) bool { return other == g })
		}
	}
}

// aggregate returns the state of a range for a change, and queues the range's prefix.
func (c *Calculator) aggregate(id rangeID) *aggregate {
	d := c.destination(id.prefix)
	c.mark(d)
	owner := d.edit()
	i, found := slices.BinarySearchFunc(owner.aggregates, id, func(g *aggregate, id rangeID) int {
		return int(int64(g.kind)<<32 + int64(g.area) - int64(id.kind)<<32 - int64(id.area))
	})
	if !found {
		owner.aggregates = slices.Insert(owner.aggregates, i, &aggregate{rangeID: id, ranks: map[rank]int{}})
	}
	return owner.aggregates[i]
}
