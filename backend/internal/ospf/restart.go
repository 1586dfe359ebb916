package ospf

import (
	"math"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/lsdb"
	"github.com/yospf/yospf/backend/internal/packet"
)

// restartCheckInterval is how often a restarting router looks at its progress.
const restartCheckInterval = 500 * time.Millisecond

// restart is the router's own graceful restart (RFC 3623 section 2, RFC 5187).
type restart struct {
	// announced is set before the restart, and active after it.
	announced, active bool
	end               time.Duration
	timer             timer
}

// PrepareRestart asks the neighbors for help, and returns the end of the grace period.
// The owner goes on calling Run until Acknowledged is true or its patience ends, stores
// the time for Options.RestartUntil, and drops the instance, leaving its routes in
// place. If ok is false, graceful restart is off and nothing has been done.
func (in *Instance) PrepareRestart() (until time.Time, ok bool) {
	c := in.config.GracefulRestart
	if !in.running || in.leaving || !c.Enabled {
		return time.Time{}, false
	}
	in.restart.announced = true
	key := in.ownKey(packet.V3Grace, 0)
	for _, a := range in.areas {
		for _, i := range a.flooding {
			grace := &packet.GraceLSA{Period: uint32(c.Interval / time.Second), Reason: packet.GraceSoftwareRestart}
			if key.ID = i.id; in.v2() {
				key = packet.OpaqueKey(packet.ScopeLink, packet.OpaqueGrace, 0, in.config.RouterID)
				if i.kind != config.PointToPoint {
					grace.Address = i.address.Addr()
				}
			}
			// It is issued at once, since Acknowledged must not be true in between.
			if body, err := in.config.Format.EncodeBody(key, grace); err == nil {
				current, _ := i.db.Get(key)
				in.issue(&i.domain, key, &wish{body: body, options: in.headerOptions(a)}, current)
			}
		}
	}
	in.notify(RestartEvent{true, c.Interval, RestartInProgress})
	return in.wall.Add(c.Interval), true
}

// Restarting reports whether the instance is relearning the network after a graceful
// restart. Until then it originates nothing that routing depends on, and holds its
// routes back.
func (in *Instance) Restarting() bool { return in.restart.active }

func (in *Instance) initRestart(until time.Time) {
	r := &in.restart
	r.timer.fire = in.checkRestart
	if until.After(in.wall) {
		r.active, r.end = true, min(until.Sub(in.wall), maxGracePeriod*time.Second)
		in.timers.set(&r.timer, min(restartCheckInterval, r.end))
		in.notify(RestartEvent{true, r.end.Round(time.Second), RestartInProgress})
	}
}

// heldForRestart reports whether an own LSA must stay as the neighbors know it.
func (in *Instance) heldForRestart(key packet.Key) bool {
	return (in.restart.active || in.restart.announced) && key.Kind != packet.KindLink
}

func (in *Instance) checkRestartSoon() {
	if in.restart.active {
		in.timers.setBy(&in.restart.timer, in.now)
	}
}

// checkRestart is RFC 3623 2.2.
func (in *Instance) checkRestart() {
	outcome := RestartCompleted
	if len(in.areas) == 0 {
		outcome = RestartInProgress
	}
	for _, a := range in.areas {
		if o := in.restartOutcome(a); o != RestartCompleted && outcome != RestartTopologyChanged {
			outcome = o
		}
	}
	switch {
	case outcome != RestartInProgress:
		in.endRestart(outcome)
	case in.now >= in.restart.end:
		in.endRestart(RestartTimedOut)
	default:
		in.timers.set(&in.restart.timer, min(in.now+restartCheckInterval, in.restart.end))
	}
}

// restartOutcome compares an area's adjacencies with those in the router's old LSAs.
func (in *Instance) restartOutcome(a *area) RestartOutcome {
	before := in.routerLinks(a, in.config.RouterID)
	if before == nil {
		return in.outcomeWithoutLSA(a)
	}
	var present []packet.RouterLink
	for _, i := range a.up {
		present = append(present, in.adjacencyLinks(i)...)
	}
	outcome := RestartCompleted
	for _, link := range before {
		switch {
		case link.Type == packet.LinkStub:
		case in.contradicted(a, link):
			return RestartTopologyChanged
		case !slices.ContainsFunc(present, func(l packet.RouterLink) bool { return sameLink(l, link) }):
			outcome = RestartInProgress
		}
	}
	for _, i := range a.up {
		if i.state != InterfaceDR || i.meshed() {
			continue
		}
		id := i.id
		if in.v2() {
			id = i.identity()
		}
		attached := i.attachedRouters()
		for _, router := range in.networkRouters(a, in.ownKey(in.typeIn(a, packet.KindNetwork), id)) {
			if !slices.Contains(attached, router) {
				outcome = RestartInProgress
			}
		}
	}
	return outcome
}

// outcomeWithoutLSA judges an area that has not given back the router's old LSA. If no
// neighbor turns up there for a dead interval, it had none before either.
func (in *Instance) outcomeWithoutLSA(a *area) RestartOutcome {
	outcome := RestartCompleted
	for _, i := range a.interfaces {
		if slices.ContainsFunc(i.neighbors, (*neighbor).advertised) {
			return RestartTopologyChanged
		}
		silent := !i.config.Enabled || i.config.Passive || i.link.Loopback
		if !silent && (len(i.neighbors) > 0 || in.now < i.upSince+i.config.DeadInterval) {
			outcome = RestartInProgress
		}
	}
	return outcome
}

func sameLink(a, b packet.RouterLink) bool {
	return a.Type == b.Type && a.ID == b.ID && a.Data == b.Data && a.InterfaceID == b.InterfaceID &&
		a.NeighborInterfaceID == b.NeighborInterfaceID && a.NeighborRouterID == b.NeighborRouterID
}

// contradicted reports whether the far end of an old link no longer links back.
func (in *Instance) contradicted(a *area, link packet.RouterLink) bool {
	self, format := in.config.RouterID, in.config.Format
	if link.Type != packet.LinkTransit {
		theirs := in.routerLinks(a, in.farEnd(link))
		return theirs != nil && !in.linksTo(theirs, self)
	}
	key := format.Key(in.typeIn(a, packet.KindNetwork), link.NeighborInterfaceID, link.NeighborRouterID)
	if in.v2() {
		for e := range a.db.OfType(packet.V2Network) {
			if e.LSA.ID == link.ID && e.Live() {
				key = e.LSA.Key
			}
		}
	}
	routers := in.networkRouters(a, key)
	if routers == nil {
		// A full exchange would have brought the network-LSA if there still were one.
		return slices.ContainsFunc(a.flooding, func(i *iface) bool {
			ours := link.InterfaceID == i.id || in.v2() && link.Data == i.identity()
			return ours && slices.ContainsFunc(i.neighbors, (*neighbor).advertised)
		})
	}
	return !slices.Contains(routers, self)
}

func (in *Instance) networkRouters(a *area, key packet.Key) []packet.RouterID {
	if e, _ := a.db.Get(key); e.Live() {
		if network, ok := packet.BodyAs[*packet.NetworkLSA](e.LSA); ok {
			return network.Routers
		}
	}
	return nil
}

// endRestart is RFC 3623 2.3.
func (in *Instance) endRestart(outcome RestartOutcome) {
	r := &in.restart
	if !r.active {
		return
	}
	in.timers.stop(&r.timer)
	in.resumeAdjSIDs()
	// The routes decide which of the old summaries and externals are still wanted.
	in.calculateBy(in.now)
	in.beginCalculation(math.MaxInt)
	r.active = false
	// A neighbor must know that it has been heard by the time that it stops helping.
	for _, a := range in.areas {
		for _, i := range a.flooding {
			i.sendHellos()
		}
	}
	// Link scope comes first: a helper that sees its grace-LSA go knows the restart was a success.
	for _, scope := range [...]packet.Scope{packet.ScopeLink, packet.ScopeArea, packet.ScopeAS} {
		for d := range in.domains() {
			if d.scope != scope {
				continue
			}
			for _, e := range in.ownEntries(d) {
				if e.Origin != lsdb.Originated && d.wishes[e.LSA.Key] == nil {
					in.withdraw(d, e.LSA.Key)
				}
			}
			in.resumeWishes(d)
		}
	}
	in.notify(RestartEvent{false, in.config.GracefulRestart.Interval, outcome})
	in.log.Info("graceful restart has ended", "outcome", string(outcome))
}
