package ospf

import (
	"net/netip"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/routing"
)

// This file joins the core to the route calculation: LSAs go in, and routes and the
// router's summary, external and NSSA LSAs come out.

// routeState is the route calculation's part of an Instance.
type routeState struct {
	// calculator is nil while the instance is idle.
	calculator *routing.Calculator
	routeInputs

	// widest is the kind of calculation that the changes since the last one call for.
	widest       SPFType
	routeTimer   timer
	areaCounters map[packet.AreaID]AreaRouteCounts

	untaken RouteOutput
	// untakenRuns counts the calculations that have added to untaken.
	untakenRuns int
}

// RouteOutput is the route calculation's part of an Output.
type RouteOutput struct {
	// Routes are in the order of installation, and name each prefix once.
	Routes []routing.Change
	Labels []routing.LabelChange
}

// Routes returns a snapshot of the routing table, which any goroutine may read.
func (in *Instance) Routes() routing.Table {
	if in.calculator == nil {
		return routing.Table{}
	}
	return in.calculator.Table()
}

// routeLSAChanged reports whether a change of content calls for a calculation. An LSA
// that is absent or at MaxAge is nil.
func (in *Instance) routeLSAChanged(d *domain, old, current *packet.LSA) bool {
	if in.calculator == nil {
		return false
	}
	var area packet.AreaID
	var link string
	if d.area != nil {
		area = d.area.id
	}
	if d.iface != nil {
		link = d.iface.ref.Name
	}
	if !in.calculator.Update(area, link, old, current) {
		return false
	}
	if current == nil {
		current = old
	}
	switch current.Kind {
	case packet.KindIntraAreaPrefix:
		in.widest = IntraSPF
	case packet.KindExternal, packet.KindNSSA:
	default:
		if current.Scope != packet.ScopeAS {
			in.widenToInterArea()
		}
	}
	return true
}

func (in *Instance) widenToInterArea() {
	if in.widest == ExternalSPF {
		in.widest = InterSPF
	}
}

// calculateRoutes is called by the scheduler.
func (in *Instance) calculateRoutes(limit int) SPFType {
	in.syncRouteLinks()
	result := in.calculator.RunPart(in.wall, limit)
	if in.timers.stop(&in.schedule.restTimer); result.Unfinished {
		in.timers.set(&in.schedule.restTimer, in.now+turnGap)
	}
	in.collectRoutes(&result)
	for _, lsa := range result.LSAs {
		in.originateRoute(lsa)
	}
	for _, id := range result.Trees {
		counters := in.areaCounters[id]
		counters.SPFRuns++
		in.areaCounters[id] = counters
	}
	for _, id := range result.Translators {
		counters := in.areaCounters[id]
		counters.TranslatorEvents++
		in.areaCounters[id] = counters
		in.notify(TranslatorEvent{Area: id, Status: in.calculator.Translator(id).String()})
	}
	for _, fault := range result.Faults {
		in.reportSIDFault(fault)
	}
	if deadline := in.calculator.Deadline(); deadline.IsZero() {
		in.timers.stop(&in.routeTimer)
	} else {
		in.timers.set(&in.routeTimer, in.now+deadline.Sub(in.wall))
	}
	kind := in.widest
	if in.widest = ExternalSPF; len(result.Trees) > 0 {
		return FullSPF
	}
	return kind
}

func (in *Instance) originateRoute(lsa routing.Origination) {
	d := &in.domain
	if lsa.Key.Scope != packet.ScopeAS {
		a := in.areaByID(lsa.Area)
		if a == nil {
			return
		}
		d = &a.domain
	}
	switch {
	case lsa.Body == nil:
		in.withdraw(d, lsa.Key)
	case in.v2():
		in.originate(d, lsa.Key, uint8(lsa.Options), lsa.Body)
	default:
		in.originate(d, lsa.Key, 0, lsa.Body)
	}
}

func (in *Instance) collectRoutes(result *routing.Result) {
	if len(result.Routes)+len(result.Labels) == 0 {
		return
	}
	if in.untakenRuns++; in.untakenRuns == 1 {
		in.untaken = RouteOutput{Routes: result.Routes, Labels: result.Labels}
		return
	}
	in.untaken.Routes = append(in.untaken.Routes, result.Routes...)
	in.untaken.Labels = append(in.untaken.Labels, result.Labels...)
}

// takeRoutes hands over the route changes, except during a graceful restart. What was
// calculated on the way to the last result must not reach the kernel.
func (in *Instance) takeRoutes(out *Output) {
	out.RouteOutput = in.untaken
	if in.untakenRuns > 1 {
		out.Routes = lastOfEach(out.Routes, func(c routing.Change) netip.Prefix { return c.Prefix })
		out.Labels = lastOfEach(out.Labels, func(c routing.LabelChange) uint32 { return c.In })
		routing.SortChanges(out.Routes)
	}
	in.untaken, in.untakenRuns = RouteOutput{}, 0
}

func lastOfEach[T any, K comparable](changes []T, key func(T) K) []T {
	remaining := map[K]int{}
	for _, change := range changes {
		remaining[key(change)]++
	}
	var last []T
	for _, change := range changes {
		if remaining[key(change)]--; remaining[key(change)] == 0 {
			last = append(last, change)
		}
	}
	return last
}

// resetRoutes is called when the instance starts or stops (see in.running). The databases
// are empty, and whatever was originated has been forgotten.
func (in *Instance) resetRoutes() {
	if in.calculator != nil {
		// Without areas, the calculator withdraws every route.
		in.calculator.Configure(routing.Settings{})
		result := in.calculator.Run(in.wall)
		in.collectRoutes(&result)
	}
	in.timers.stop(&in.routeTimer, &in.schedule.restTimer)
	in.calculator, in.offered = nil, nil
	if in.running {
		in.calculator = routing.New(in.config.Format, in.config.RouterID)
		in.calculator.ShareLabels(in.segments.rivals)
		in.routeTimer.fire = in.calculate
		in.widest, in.areaCounters = ExternalSPF, map[packet.AreaID]AreaRouteCounts{}
		in.routeLinksStale = true
		in.routeConfigChanged()
	}
}

// routerFlags returns the B, E and Nt bits. It is asked again after each calculation.
func (in *Instance) routerFlags(a *area) packet.RouterFlags {
	if in.calculator == nil {
		return 0
	}
	in.syncRouteLinks()
	return in.calculator.Flags(a.id)
}

// virtualPath is asked after each calculation.
func (in *Instance) virtualPath(transit packet.AreaID, peer packet.RouterID) virtualPath {
	path, ok := in.calculator.VirtualLink(transit, peer)
	if !ok {
		return virtualPath{}
	}
	return virtualPath{cost: path.Cost, local: path.Local, remote: path.Remote}
}

func (in *Instance) routeCounts(a *area) AreaRouteCounts {
	counts := in.areaCounters[a.id]
	if in.calculator != nil {
		abrs, asbrs := in.calculator.BorderCounts(a.id)
		counts.ABRs, counts.ASBRs = uint32(abrs), uint32(asbrs)
	}
	return counts
}
