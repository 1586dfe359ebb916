// Package routing calculates the routing table of an OSPF instance from its LSAs,
// and from that the summary, external and NSSA LSAs that the router must originate
// (RFC 2328 12.4.3, 12.4.4 and 16; RFC 5340 4.8; RFC 3101; RFC 9825).
//
// One algorithm serves both versions. LSAs are read into vertices, which make each
// area's tree, and into claims, each filed under the prefix that it advertises. A
// prefix's route and advertisements are a function of its claims and of the trees,
// so a changed LSA or range recalculates only the prefixes that it names and those
// that depend on them, and the result does not depend on the order of events.
//
// It departs from the RFCs in two places. Border routers follow RFC 3509. A deposed
// NSSA translator flushes all its translations when the stability interval ends,
// where RFC 3101 3.3 lets some of them linger.
//
// The package has no clock, goroutine or I/O.
package routing

import (
	"cmp"
	"math"
	"net/netip"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/sr"
)

// Calculator holds the routing state of one instance. Its inputs only record what
// changed, and Run does the work. It is not safe for concurrent use.
type Calculator struct {
	format   packet.Format
	self     packet.RouterID
	settings Settings
	role     role

	areas    []*area // ascending
	areaByID map[packet.AreaID]*area

	links         []Link
	linkByName    map[string]*Link
	linkByAddress map[netip.Addr]*Link
	linkAddresses map[linkLSAKey]netip.Addr

	boundaries map[packet.RouterID]*boundary

	destinations prefixTree[*destination]
	routes       prefixTree[*Route]
	forwarding   forwardingIndex
	identifiers  identifiers
	cache        pathCache
	segments     segments

	// Work for the next Run.
	treesStale, linksChanged, invalid bool
	staleBoundaries                   map[packet.RouterID]bool
	queue                             []*destination
	touched                           []*destination
	backlog                           backlog

	// Scratch space.
	bodies  packet.BodyBuffer
	origins []Origin
}

// New returns a calculator without areas.
func New(format packet.Format, self packet.RouterID) *Calculator {
	var probe destination
	return &Calculator{
		format:          format,
		self:            self,
		linkAddresses:   map[linkLSAKey]netip.Addr{},
		boundaries:      map[packet.RouterID]*boundary{},
		staleBoundaries: map[packet.RouterID]bool{},
		destinations:    newPrefixTree(func(p netip.Prefix) *destination { probe.prefix = p; return &probe }),
		routes:          newPrefixTree(func(p netip.Prefix) *Route { return &Route{Prefix: p} }),
		forwarding:      newForwardingIndex(),
		identifiers:     newIdentifiers(format),
	}
}

// Result is what one Run changed.
type Result struct {
	// Routes come in the order of installation.
	Routes []Change
	LSAs   []Origination
	// Trees lists the areas whose shortest-path tree was calculated.
	Trees []packet.AreaID
	// Translators lists the NSSAs whose TranslatorState changed.
	Translators []packet.AreaID
	// Labels are the changes to the label table, and Faults the SIDs to warn of.
	Labels []LabelChange
	Faults []sr.Fault
	// Unfinished says that RunPart has left prefixes for another run.
	Unfinished bool
}

// Change is a route that was added, changed or removed.
type Change struct {
	Prefix netip.Prefix
	Route  *Route // nil if removed

	urgency uint8
}

// SortChanges puts changes in the order of installation.
func SortChanges(changes []Change) {
	slices.SortStableFunc(changes, func(a, b Change) int { return cmp.Compare(b.urgency, a.urgency) })
}

// Pending reports whether Run has work, apart from what Deadline announces.
func (c *Calculator) Pending() bool {
	return c.treesStale || c.invalid || len(c.queue) > 0 || len(c.staleBoundaries) > 0 || c.segments.stale
}

// Invalidate has the next Run recalculate everything.
func (c *Calculator) Invalidate() { c.invalid = true }

// Table returns a snapshot of the routing table, in constant time.
func (c *Calculator) Table() Table { return Table{c.routes.snapshot()} }

// Run brings the routes and advertisements up to date.
func (c *Calculator) Run(now time.Time) Result { return c.RunPart(now, math.MaxInt) }

// RunPart is Run for an owner that must not be held up. Once it has taken limit
// prefixes, it leaves those that can wait for the next run.
func (c *Calculator) RunPart(now time.Time, limit int) Result {
	var result Result
	c.backlog.limit = limit
	moved := c.growTrees(&result)
	c.locateBoundaries(&moved)
	c.electTranslators(now, &moved, &result)
	c.markAffected(&moved)
	c.resumeBacklog()
	c.settle()
	c.chooseForwarders()
	c.runSegments(now, &moved, &result)

	for _, d := range c.touched {
		d.touched = false
		c.publish(d, &result)
		c.advertise(d)
		c.prune(d)
	}
	c.touched = nil
	if len(c.settings.InstallFirst) > 0 {
		SortChanges(result.Routes)
	}
	result.LSAs = append(result.LSAs, c.originations()...)
	c.treesStale, c.linksChanged, c.invalid = false, false, false
	result.Unfinished = len(c.backlog.waiting) > 0
	return result
}

// movement is what changed above the level of prefixes during a Run.
type movement struct {
	trees      bool
	routers    map[packet.RouterID]bool // whose distance, next hops or flags changed
	boundaries map[packet.RouterID]bool // the same, as ASBRs
	translator bool
}

// markAffected queues the prefixes whose claims lead through something that moved.
func (c *Calculator) markAffected(moved *movement) {
	if c.invalid {
		c.mark(c.destination(c.defaultPrefix()))
	} else if !moved.trees && !moved.translator && len(moved.boundaries) == 0 {
		return
	}
	affected := func(cl claim) bool {
		switch cl.kind {
		case packet.KindInterAreaPrefix:
			return moved.routers[cl.router]
		case packet.KindExternal:
			return c.linksChanged && cl.forwarding().IsValid() || moved.boundaries[cl.router]
		case packet.KindNSSA:
			return c.linksChanged || moved.translator || moved.boundaries[cl.router]
		}
		return moved.trees
	}
	c.destinations.all(func(d *destination) bool {
		if c.invalid || c.linksChanged && d.imports() || slices.ContainsFunc(d.claims, affected) {
			c.mark(d)
		}
		return true
	})
}

// settle recalculates the queued prefixes, and those that depend on them: the ranges
// that they fall in, and the routes whose forwarding address they cover.
func (c *Calculator) settle() {
	for len(c.queue) > 0 {
		batch := c.queue
		c.queue = nil
		for _, d := range batch {
			if d.queued = false; c.postpone(d) {
				continue
			}
			d.postponed = false
			c.touch(d)
			c.calculate(d)
			c.contribute(d)
		}
	}
}

// calculate finds the route of one prefix.
func (c *Calculator) calculate(d *destination) {
	route := c.internalRoute(d)
	internal := route != nil
	if !internal {
		route = c.externalRoute(d)
	}
	if route != nil {
		route.Urgency = c.urgency(route.Tags)
	}
	if route.equal(d.route) && internal == d.internal {
		return
	}
	if internal || d.internal {
		c.internalRouteChanged(d, internal)
	}
	d.route = route
}

func (c *Calculator) urgency(tags []uint32) uint8 {
	first := c.settings.InstallFirst
	if i := slices.IndexFunc(first, func(tag uint32) bool { return slices.Contains(tags, tag) }); i >= 0 {
		return uint8(min(len(first)-i, 255))
	}
	return 0
}

// publish enters a prefix's route in the table, if it differs from the one there.
func (c *Calculator) publish(d *destination, result *Result) {
	old, route := d.published, d.route
	if route.equal(old) && (route == nil || route.Switching.equal(old.Switching)) {
		d.route = old
		return
	}
	d.published = route
	change := Change{Prefix: d.prefix, Route: route}
	if old != nil {
		change.urgency = old.Urgency
	}
	if route != nil {
		change.urgency = route.Urgency
	}
	if route != nil && route.Type != Discard {
		c.routes.put(route)
	} else if old != nil {
		c.routes.remove(old)
	}
	if result.Routes == nil {
		result.Routes = make([]Change, 0, len(c.touched))
	}
	result.Routes = append(result.Routes, change)
}

func (c *Calculator) defaultPrefix() netip.Prefix {
	if c.format.IPv4() {
		return netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	}
	return netip.PrefixFrom(netip.IPv6Unspecified(), 0)
}

// routable reports whether a prefix may be routed and advertised: it is of the
// instance's family (RFC 5838 2.3), and neither link-local (RFC 5340 4.4.3.4) nor multicast.
func (c *Calculator) routable(prefix netip.Prefix) bool {
	address := prefix.Addr()
	return prefix.IsValid() && address.Is4() == c.format.IPv4() && !address.IsMulticast() &&
		(address.Is4() || !address.IsLinkLocalUnicast())
}
