package ospf

import "github.com/yospf/yospf/backend/internal/packet"

// This file joins the core to the route calculation.

// routeState is the route calculation's part of an Instance.
type routeState struct{}

// RouteOutput is the route calculation's part of an Output.
type RouteOutput struct{}

// routeLSAChanged reports whether a change of content calls for a calculation. An LSA
// that is absent or at MaxAge is nil.
func (in *Instance) routeLSAChanged(d *domain, old, current *packet.LSA) bool { return true }

// routeConfigChanged follows Configure.
func (in *Instance) routeConfigChanged() {}

// routeAreaChanged follows SetArea.
func (in *Instance) routeAreaChanged(a *area) {}

// routeAreaRemoved follows RemoveArea, which has removed the area's LSAs and interfaces.
func (in *Instance) routeAreaRemoved(a *area) {}

// routeInterfaceChanged is called once Run has settled an interface whose settings, link,
// state or neighbors may have changed, or that has been removed.
func (in *Instance) routeInterfaceChanged(i *iface) {}

// calculateRoutes is called by the scheduler.
func (in *Instance) calculateRoutes() SPFType { return FullSPF }

// takeRoutes hands over the route changes, except during a graceful restart.
func (in *Instance) takeRoutes(out *Output) {}

// resetRoutes is called when the instance starts or stops (see in.running). The databases
// are empty, and whatever was originated has been forgotten.
func (in *Instance) resetRoutes() {}

// routerFlags returns the B, E and Nt bits. It is asked again after each calculation.
func (in *Instance) routerFlags(a *area) packet.RouterFlags { return 0 }

// virtualPath is asked after each calculation.
func (in *Instance) virtualPath(transit packet.AreaID, peer packet.RouterID) virtualPath {
	return virtualPath{}
}

func (in *Instance) routeCounts(a *area) AreaRouteCounts { return AreaRouteCounts{} }
