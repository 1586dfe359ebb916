package simulated

import (
	"log/slog"
	"maps"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
)

// Router runs one instance. It remembers the configuration that it is given, to apply
// it again after a restart.
type Router struct {
	*ospf.Instance // nil while the router is off
	Ports          []*Port
	Config         config.Instance
	Events         []ospf.Event
	// Log serves the next start.
	Log *slog.Logger
	// OnOutput, if set, sees everything that the instance puts out.
	OnOutput func(ospf.Output)

	net          *Network
	number       int
	areas        map[packet.AreaID]config.Area
	interfaces   map[string]areaInterface
	virtuals     []config.VirtualLink
	deadline     time.Time
	bootCount    uint32
	restartUntil time.Time
}

type areaInterface struct {
	area packet.AreaID
	config.Interface
}

// AddRouter adds a router and starts it.
func (n *Network) AddRouter(c config.Instance) *Router {
	r := &Router{
		Config: c, net: n, number: len(n.Routers) + 1,
		areas: map[packet.AreaID]config.Area{}, interfaces: map[string]areaInterface{},
	}
	n.Routers = append(n.Routers, r)
	r.Start()
	return r
}

// ID returns the router ID.
func (r *Router) ID() packet.RouterID { return r.Config.RouterID }

// Start runs a new instance with the remembered configuration.
func (r *Router) Start() {
	r.Crash()
	r.bootCount++
	in := ospf.New(ospf.Options{Now: r.net.now, BootCount: r.bootCount, RestartUntil: r.restartUntil, Log: r.Log, RoutesPerTurn: routesPerTurn})
	r.Instance, r.restartUntil = in, time.Time{}
	for _, p := range r.Ports {
		in.SetLink(p.state)
	}
	in.Configure(r.Config)
	for _, id := range slices.Sorted(maps.Keys(r.areas)) {
		in.SetArea(r.areas[id])
	}
	for _, name := range slices.Sorted(maps.Keys(r.interfaces)) {
		in.SetInterface(r.interfaces[name].area, r.interfaces[name].Interface)
	}
	for _, v := range r.virtuals {
		in.SetVirtualLink(v)
	}
}

// Crash turns the router off without a word to its neighbors.
func (r *Router) Crash() {
	r.Instance, r.deadline = nil, time.Time{}
	for _, p := range r.Ports {
		p.groups = 0
	}
}

// patience is how long a router that is leaving waits for acknowledgments.
const patience = 15 * time.Second

// Shutdown flushes the router's LSAs and turns it off. It lets time pass.
func (r *Router) Shutdown() {
	r.Instance.Shutdown()
	r.net.RunUntil(patience, r.Acknowledged)
	r.Stop()
	r.run()
	r.Crash()
}

// StopGracefully announces a graceful restart, which Start completes, and turns the
// router off. It lets time pass.
func (r *Router) StopGracefully() {
	r.restartUntil, _ = r.PrepareRestart()
	r.net.RunUntil(patience, r.Acknowledged)
	r.Crash()
}

func (r *Router) run() {
	if r.Instance == nil {
		return
	}
	out := r.Run()
	r.deadline, r.bootCount = out.Deadline, max(r.bootCount, out.BootCount)
	r.Events = append(r.Events, out.Events...)
	for _, l := range out.Listen {
		r.Ports[l.Link-1].groups = l.Groups
	}
	for _, p := range out.Packets {
		r.net.transmit(r, p)
	}
	if r.OnOutput != nil {
		r.OnOutput(out)
	}
}

// apply passes a change on, unless the router is off.
func (r *Router) apply(change func(*ospf.Instance)) {
	if r.Instance != nil {
		change(r.Instance)
	}
}

// Configure replaces the instance's settings.
func (r *Router) Configure(c config.Instance) {
	r.Config = c
	r.apply(func(in *ospf.Instance) { in.Configure(c) })
}

// Edit changes the instance's settings.
func (r *Router) Edit(edit func(*config.Instance)) {
	c := r.Config
	edit(&c)
	r.Configure(c)
}

// SetArea adds an area or replaces its settings.
func (r *Router) SetArea(c config.Area) {
	r.areas[c.ID] = c
	r.apply(func(in *ospf.Instance) { in.SetArea(c) })
}

// EditArea changes an area's settings, which start from the defaults.
func (r *Router) EditArea(id packet.AreaID, edit func(*config.Area)) {
	c, exists := r.areas[id]
	if !exists {
		c = config.NewArea(id)
		c.ExtendedLSAs = r.Config.ExtendedLSAs
	}
	edit(&c)
	r.SetArea(c)
}

func (r *Router) ensureArea(id packet.AreaID) {
	if _, exists := r.areas[id]; !exists {
		r.EditArea(id, func(*config.Area) {})
	}
}

// RemoveArea removes an area with its interfaces.
func (r *Router) RemoveArea(id packet.AreaID) {
	delete(r.areas, id)
	maps.DeleteFunc(r.interfaces, func(_ string, i areaInterface) bool { return i.area == id })
	if id == packet.Backbone {
		r.virtuals = nil
	}
	r.apply(func(in *ospf.Instance) { in.RemoveArea(id) })
}

// SetInterface adds an interface or replaces its settings, and adds its area if need be.
func (r *Router) SetInterface(area packet.AreaID, c config.Interface) {
	r.ensureArea(area)
	r.interfaces[c.Name] = areaInterface{area, c}
	r.apply(func(in *ospf.Instance) { in.SetInterface(area, c) })
}

// RemoveInterface removes an interface from its area.
func (r *Router) RemoveInterface(area packet.AreaID, name string) {
	if r.interfaces[name].area == area {
		delete(r.interfaces, name)
	}
	r.apply(func(in *ospf.Instance) { in.RemoveInterface(area, name) })
}

// SetVirtualLink adds a virtual link or replaces its settings.
func (r *Router) SetVirtualLink(c config.VirtualLink) {
	r.ensureArea(packet.Backbone)
	r.forgetVirtualLink(c.TransitArea, c.Peer)
	r.virtuals = append(r.virtuals, c)
	r.apply(func(in *ospf.Instance) { in.SetVirtualLink(c) })
}

// RemoveVirtualLink removes a virtual link.
func (r *Router) RemoveVirtualLink(transit packet.AreaID, peer packet.RouterID) {
	r.forgetVirtualLink(transit, peer)
	r.apply(func(in *ospf.Instance) { in.RemoveVirtualLink(transit, peer) })
}

func (r *Router) forgetVirtualLink(transit packet.AreaID, peer packet.RouterID) {
	r.virtuals = slices.DeleteFunc(r.virtuals, func(v config.VirtualLink) bool { return v.TransitArea == transit && v.Peer == peer })
}

// routesPerTurn is so low that small networks too have their routes calculated in parts.
const routesPerTurn = 4
