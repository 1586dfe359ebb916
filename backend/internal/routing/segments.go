package routing

import (
	"cmp"
	"iter"
	"net/netip"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/sr"
)

// segments is the calculator's state for segment routing and fast reroute.
type segments struct {
	database sr.Database
	stale    bool         // the database changed since the bindings were drawn from it
	bindings *sr.Bindings // nil while segment routing is off
	labels   map[uint32]*Label
	// protecting says that some link has fast reroute.
	protecting bool
	// detoured says that some path to an ASBR has changed, if only one that a repair would take.
	detoured bool
	ranges   map[rangeKey]rangeLSA
	rivals   sr.Rivals

	alarms    sr.Alarms
	nextAlarm time.Time
}

// SegmentState is a snapshot, which any goroutine may read.
type SegmentState struct {
	Settings config.SegmentRouting
	Bindings *sr.Bindings // nil while segment routing is off
	// Labels is the label table, by incoming label.
	Labels map[uint32]*Label
	// Protecting says that some interface that is up has fast reroute.
	Protecting bool
}

// Segments returns the state of segment routing and fast reroute, in constant time.
func (c *Calculator) Segments() SegmentState {
	return SegmentState{c.settings.SR, c.segments.bindings, c.segments.labels, c.segments.protecting}
}

// ShareLabels has the calculator yield the labels to which another instance has a better claim.
func (c *Calculator) ShareLabels(rivals sr.Rivals) { c.segments.rivals = rivals }

// ReviewLabel reports whether a Run is called for, now that a label's rival may have changed.
func (c *Calculator) ReviewLabel(label uint32) bool {
	s := &c.segments
	if s.stale || s.bindings == nil || !s.bindings.Outdated(label, s.rivals) {
		return false
	}
	s.stale = true
	return true
}

// readSegments passes a changed LSA on to the database of SIDs.
func (c *Calculator) readSegments(area packet.AreaID, old, next *packet.LSA) {
	named := cmp.Or(next, old)
	if named == nil {
		return
	}
	c.segments.detoured = c.segments.detoured || named.Kind == packet.KindInterAreaRouter
	if c.segments.database.Update(area, named.Key, next) && c.settings.SR.Enabled {
		c.segments.stale = true
	}
}

// runSegments gives the touched routes their labels and repairs. These depend on more than a
// route's own claims, so it first touches the other prefixes that the run may have affected.
func (c *Calculator) runSegments(now time.Time, moved *movement, result *Result) {
	s := &c.segments
	if c.linksChanged || c.invalid {
		was := s.protecting
		s.protecting = slices.ContainsFunc(c.links, func(l Link) bool { return l.FastReroute.Enabled() })
		if was && !s.protecting {
			c.touchRoutes()
		}
	}
	rebind := (c.settings.SR.Enabled || s.bindings != nil) &&
		(s.stale || s.bindings == nil || c.invalid || moved.trees || len(moved.boundaries) > 0 ||
			slices.ContainsFunc(c.touched, func(d *destination) bool { return s.bindings.Concerns(d.prefix) }))
	s.stale = false
	if rebind {
		c.rebind()
		result.LSAs = append(result.LSAs, c.rangeOriginations()...)
	}
	if s.protecting && (rebind || moved.trees || s.detoured || slices.ContainsFunc(c.touched, c.coversForwarding)) {
		c.touchRoutes()
	}
	s.detoured = false
	l := labeller{Calculator: c, protectors: map[packet.AreaID]*protector{}}
	for _, d := range c.touched {
		l.label(d)
	}
	if rebind {
		labels := l.table()
		result.Labels, s.labels = labelChanges(s.labels, labels), labels
	}
	result.Faults, s.nextAlarm = s.alarms.Due(now)
}

// coversForwarding reports whether external routes may be repaired by way of a prefix's claims.
func (c *Calculator) coversForwarding(d *destination) bool {
	return d.internal && c.watchedWithin(d.prefix)
}

func (c *Calculator) rebind() {
	s := &c.segments
	c.touchBound()
	s.bindings = nil
	var faults []sr.Fault
	if settings := c.settings.SR; settings.Enabled {
		for s.bindings == nil || c.catchUp(s.bindings) {
			s.bindings = s.database.Resolve(c.self, &settings, routeView{c}, s.rivals)
		}
		faults = s.bindings.Faults()
	}
	s.alarms.Observe(faults)
	c.touchBound()
}

func (c *Calculator) touch(d *destination) {
	// A route that is out of date is labelled when it has been calculated.
	if d != nil && !d.touched && !d.postponed {
		d.touched = true
		c.touched = append(c.touched, d)
	}
}

func (c *Calculator) touchBound() {
	if c.segments.bindings != nil {
		for prefix := range c.segments.bindings.All() {
			c.touch(c.find(prefix))
		}
	}
}

func (c *Calculator) touchRoutes() {
	c.destinations.all(func(d *destination) bool {
		if d.route != nil && !c.postpone(d) {
			c.touch(d)
		}
		return true
	})
}

// routeView shows package sr the routes of the run in progress.
type routeView struct{ *Calculator }

func (v routeView) RunsSR(id packet.AreaID) bool {
	a := v.areaByID[id]
	return v.settings.SR.Enabled && a != nil && a.SR
}

func (v routeView) Reaches(scope packet.Scope, id packet.AreaID, router packet.RouterID) bool {
	if scope == packet.ScopeArea {
		return v.Reachable(id, router)
	}
	return v.reachesBoundary(router) || slices.ContainsFunc(v.areas, func(a *area) bool { return a.tree.router(router) != nil })
}

var routeTypeOfType = [Discard]packet.RouteType{
	IntraArea: packet.RouteIntraArea, InterArea: packet.RouteInterArea,
	External1: packet.RouteExternal, External2: packet.RouteExternal,
	NSSA1: packet.RouteNSSA, NSSA2: packet.RouteNSSA,
}

func (v routeView) Path(prefix netip.Prefix) (sr.Path, bool) {
	d := v.find(prefix)
	if d == nil || d.route == nil || d.route.Type == Discard {
		return sr.Path{}, false
	}
	path := sr.Path{Area: d.route.Area, Type: routeTypeOfType[d.route.Type]}
	for i := range d.route.Origins {
		path.Origins = append(path.Origins, d.route.Origins[i].Router)
	}
	return path, true
}

func (v routeView) Prefixes() (iter.Seq[netip.Prefix], int) {
	return func(yield func(netip.Prefix) bool) {
		v.destinations.all(func(d *destination) bool { return d.route == nil || d.route.Type == Discard || yield(d.prefix) })
	}, v.destinations.Len()
}

// advertisedSIDs returns the Prefix-SIDs of a summary or an external route (RFC 8665 7.2, 7.3).
func (c *Calculator) advertisedSIDs(d *destination, ad *advertisement) []packet.PrefixSID {
	inScope := func(a *area) bool {
		return a.SR && (a.ID == ad.area && ad.kind != packet.KindExternal || a.normal() && ad.kind == packet.KindExternal)
	}
	switch {
	case c.segments.bindings == nil || !slices.ContainsFunc(c.areas, inScope):
		return nil
	case ad.source != nil:
		return c.segments.bindings.PassedOn(d.prefix)
	}
	attached := d.state().imported != nil && d.state().sources[0].Protocol == policy.Connected
	return sr.OwnSIDs(&c.settings.SR, d.prefix, attached)
}
