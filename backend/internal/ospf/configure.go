package ospf

import (
	"cmp"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
)

// Configure replaces the instance's settings.
func (in *Instance) Configure(c config.Instance) {
	old := in.config
	if !c.Enabled || c.RouterID != old.RouterID || c.Format != old.Format {
		in.stop()
	}
	in.config, in.lent = c, nil
	if in.idleReason() != "" || !c.GracefulRestart.Enabled {
		in.endRestart(RestartTopologyChanged)
	}
	if !c.GracefulRestart.Helper {
		for _, n := range slices.Clone(in.helped) {
			n.stopHelping(RestartTopologyChanged)
		}
	}
	if !in.running && in.idleReason() == "" {
		in.start()
	}
	in.checkLimit()
	in.touchAll()
	in.routeConfigChanged()
}

func (in *Instance) idleReason() string {
	switch {
	case in.config.Format == 0:
		return "the instance is not configured"
	case !in.config.Enabled:
		return "the instance is disabled"
	case in.config.RouterID == 0:
		return "there is no router ID: set explicit-router-id, or router-id in /routing"
	case in.leaving:
		return "the instance is shutting down"
	}
	return ""
}

func (in *Instance) start() {
	in.running = true
	in.sweep()
	in.rebindAll()
	in.resetRoutes()
}

// stop leaves the network at once: the instance's LSAs are flushed without waiting for
// acknowledgments.
func (in *Instance) stop() {
	if !in.running {
		return
	}
	in.endRestart(RestartTopologyChanged)
	for d := range in.domains() {
		in.flushOwn(d)
	}
	in.running = false
	in.rebindAll()
	for d := range in.domains() {
		in.empty(d)
	}
	in.timers.stop(&in.ageing.sweepTimer)
	in.resetRoutes()
}

func (in *Instance) rebindAll() {
	for _, a := range in.areas {
		for _, i := range a.sortedInterfaces() {
			i.rebind()
		}
	}
}

// SetArea adds an area or replaces its settings.
func (in *Instance) SetArea(c config.Area) {
	at, found := in.findArea(c.ID)
	if !found {
		in.areas = slices.Insert(in.areas, at, newArea(c, in.wall))
	}
	a := in.areas[at]
	old := a.config
	a.config = c
	if c.Type != old.Type {
		// The options in Hellos change, so no adjacency of the area can stay.
		for _, i := range slices.Clone(a.up) {
			i.down()
			i.up()
		}
		in.forgetLearned(&a.domain)
		in.forgetUnreachableScope()
	}
	if !found || c.Type != old.Type || c.ExtendedLSAs != old.ExtendedLSAs || c.SR != old.SR {
		in.touchAllOf(a)
	}
	in.routeAreaChanged(a)
}

// RemoveArea removes an area with its interfaces.
func (in *Instance) RemoveArea(id packet.AreaID) {
	at, found := in.findArea(id)
	if !found {
		return
	}
	a := in.areas[at]
	in.flushOwn(&a.domain)
	for _, i := range a.sortedInterfaces() {
		in.remove(i)
	}
	in.empty(&a.domain)
	a.removed = true
	in.areas = slices.Delete(in.areas, at, at+1)
	in.forgetUnreachableScope()
	in.routeAreaRemoved(a)
}

// forgetUnreachableScope drops the learned AS-scoped LSAs once no area carries them.
func (in *Instance) forgetUnreachableScope() {
	if !slices.ContainsFunc(in.areas, (*area).carriesASScope) {
		in.forgetLearned(&in.domain)
	}
}

func (in *Instance) findArea(id packet.AreaID) (int, bool) {
	return slices.BinarySearchFunc(in.areas, id, func(a *area, id packet.AreaID) int { return cmp.Compare(a.id, id) })
}

// areaByID returns nil if there is no such area.
func (in *Instance) areaByID(id packet.AreaID) *area {
	if at, found := in.findArea(id); found {
		return in.areas[at]
	}
	return nil
}

// SetInterface adds an interface to an area or replaces its settings. An interface is
// in one area at a time.
func (in *Instance) SetInterface(area packet.AreaID, c config.Interface) {
	in.setInterface(area, InterfaceRef{Name: c.Name}, c)
}

func (in *Instance) setInterface(area packet.AreaID, ref InterfaceRef, c config.Interface) {
	if in.areaByID(area) == nil {
		in.SetArea(config.NewArea(area))
	}
	i := in.interfaces[ref]
	if i != nil && i.area.id != area {
		in.remove(i)
		i = nil
	}
	if i == nil {
		i = newInterface(in, in.areaByID(area), ref)
	}
	i.configure(c)
}

// RemoveInterface removes an interface, unless it has moved to another area.
func (in *Instance) RemoveInterface(area packet.AreaID, name string) {
	if i := in.interfaces[InterfaceRef{Name: name}]; i != nil && i.area.id == area {
		in.remove(i)
	}
}

func (in *Instance) remove(i *iface) {
	i.removed = true
	i.rebind()
	delete(in.interfaces, i.ref)
	delete(i.area.interfaces, i.ref)
	if i.ref.Virtual() {
		in.virtuals = without(in.virtuals, i)
		in.touchArea(in.areaByID(i.ref.TransitArea))
	}
	in.touch(i)
}

// SetLink reports the state of one of the router's links, whether or not the instance
// runs on it. A link with Index 0 has gone.
func (in *Instance) SetLink(link network.Link) {
	in.lent = nil
	if link.Index == 0 {
		delete(in.links, link.Name)
	} else {
		in.links[link.Name] = link
	}
	if i := in.interfaces[InterfaceRef{Name: link.Name}]; i != nil {
		i.link = link
		i.rebind()
		in.touch(i)
	}
	for _, i := range slices.Clone(in.borrowers) {
		i.rebind()
	}
}

// ClearNeighbors resets the adjacencies of one interface, or of all if name is empty.
// It reports whether there is such an interface.
func (in *Instance) ClearNeighbors(name string) bool {
	if name != "" {
		i := in.interfaces[InterfaceRef{Name: name}]
		if i != nil {
			i.clearNeighbors()
		}
		return i != nil
	}
	for _, a := range in.areas {
		for _, i := range a.up {
			i.clearNeighbors()
		}
	}
	return true
}

// ClearDatabase resets every adjacency, drops every learned LSA and originates the
// instance's own anew.
func (in *Instance) ClearDatabase() {
	in.ClearNeighbors("")
	for d := range in.domains() {
		in.forgetLearned(d)
		for e := range d.db.All() {
			in.refresh(d, e)
		}
	}
}

// Shutdown starts to flush the instance's LSAs. The owner goes on calling Run until
// Acknowledged is true or its patience ends, and then calls Stop.
func (in *Instance) Shutdown() {
	in.endRestart(RestartTopologyChanged)
	in.leaving = true
	for d := range in.domains() {
		in.flushOwn(d)
	}
}

// Acknowledged reports whether every neighbor has acknowledged all that was flooded.
func (in *Instance) Acknowledged() bool {
	for _, a := range in.areas {
		for _, i := range a.flooding {
			if slices.ContainsFunc(i.neighbors, func(n *neighbor) bool { return len(n.unacknowledged) > 0 }) {
				return false
			}
		}
	}
	return true
}

// Stop ends the instance. One more Run returns its last packets, and withdraws its routes.
func (in *Instance) Stop() {
	in.leaving = true
	in.stop()
	in.segments.allocator.Close()
}

func without[T comparable](list []T, item T) []T {
	return slices.DeleteFunc(list, func(other T) bool { return other == item })
}
