package settings

import (
	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/rib"
)

// Change is the difference between two Settings.
type Change struct {
	// Links are those added or changed.
	Links        []network.LinkConfig
	RemovedLinks []string
	// Static are the routes added or changed, and those deleted, as network.Withdraw.
	Static []rib.StaticRoute
	// Removed comes before Instances: one whose address family changes is in both.
	Removed   []InstanceKey
	Instances []InstanceChange
}

// InstanceChange is a new or changed OSPF instance.
type InstanceChange struct {
	Key InstanceKey
	// Config is always filled in; Reconfigured says whether it may have changed.
	Config       config.Instance
	Reconfigured bool

	// The interfaces and virtual links of a removed area are listed too.
	RemovedInterfaces   []InterfaceKey
	RemovedVirtualLinks []VirtualLinkKey
	RemovedAreas        []packet.AreaID

	Areas        []config.Area
	Interfaces   []AreaInterface
	VirtualLinks []config.VirtualLink
}

// InterfaceKey names an interface of an area.
type InterfaceKey struct {
	Area packet.AreaID
	Name string
}

// VirtualLinkKey names a virtual link.
type VirtualLinkKey struct {
	TransitArea packet.AreaID
	Peer        packet.RouterID
}

// AreaInterface is an interface with its area.
type AreaInterface struct {
	Area packet.AreaID
	config.Interface
}

// Engine is the part of an OSPF instance that takes configuration.
type Engine interface {
	Configure(config.Instance)
	SetArea(config.Area)
	RemoveArea(packet.AreaID)
	SetInterface(packet.AreaID, config.Interface)
	RemoveInterface(area packet.AreaID, name string)
	SetVirtualLink(config.VirtualLink)
	RemoveVirtualLink(transit packet.AreaID, peer packet.RouterID)
}

// ApplyTo makes the change. Removals come first, so that an interface can move
// from one area to another.
func (c *InstanceChange) ApplyTo(engine Engine) {
	for _, link := range c.RemovedVirtualLinks {
		engine.RemoveVirtualLink(link.TransitArea, link.Peer)
	}
	for _, i := range c.RemovedInterfaces {
		engine.RemoveInterface(i.Area, i.Name)
	}
	for _, id := range c.RemovedAreas {
		engine.RemoveArea(id)
	}
	if c.Reconfigured {
		engine.Configure(c.Config)
	}
	for _, area := range c.Areas {
		engine.SetArea(area)
	}
	for _, i := range c.Interfaces {
		engine.SetInterface(i.Area, i.Interface)
	}
	for _, link := range c.VirtualLinks {
		engine.SetVirtualLink(link)
	}
}

func (c *InstanceChange) empty() bool {
	return !c.Reconfigured && len(c.RemovedInterfaces)+len(c.RemovedVirtualLinks)+len(c.RemovedAreas)+
		len(c.Areas)+len(c.Interfaces)+len(c.VirtualLinks) == 0
}
