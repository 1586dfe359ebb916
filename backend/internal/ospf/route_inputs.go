package ospf

import (
	"maps"
	"net/netip"
	"reflect"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/routing"
)

// This file gives the route calculation its other inputs: settings, interfaces, and the
// routes of other protocols.

type routeInputs struct {
	// routeLinks has every configured interface, with nil for one that is down.
	routeLinks      map[*iface]*routing.Link
	routeLinksStale bool

	// offers outlast the calculator, which has only those of the protocols in offered.
	offers  map[policy.Protocol]map[netip.Prefix]routing.Source
	offered map[policy.Protocol]config.Redistribution
}

// Offer makes a connected or static route available for redistribution, in place of any
// earlier one of that prefix and protocol. The settings decide what becomes of it.
func (in *Instance) Offer(prefix netip.Prefix, source routing.Source) {
	if in.offers == nil {
		in.offers = map[policy.Protocol]map[netip.Prefix]routing.Source{}
	}
	if in.offers[source.Protocol] == nil {
		in.offers[source.Protocol] = map[netip.Prefix]routing.Source{}
	}
	in.offers[source.Protocol][prefix] = source
	if _, wanted := in.offered[source.Protocol]; wanted {
		in.calculator.Offer(prefix, source)
		in.calculateIfPending()
	}
}

// Retract takes back an offered route.
func (in *Instance) Retract(prefix netip.Prefix, protocol policy.Protocol) {
	delete(in.offers[protocol], prefix)
	if _, wanted := in.offered[protocol]; wanted {
		in.calculator.Retract(prefix, protocol)
		in.calculateIfPending()
	}
}

func (in *Instance) calculateIfPending() {
	if in.calculator.Pending() {
		in.scheduleCalculation()
	}
}

// routeConfigChanged follows Configure.
func (in *Instance) routeConfigChanged() {
	if in.calculator == nil {
		return
	}
	for protocol, offers := range in.offers {
		_, had := in.offered[protocol]
		_, wanted := in.config.Redistribute[protocol]
		if had == wanted {
			continue
		}
		for _, prefix := range slices.SortedFunc(maps.Keys(offers), netip.Prefix.Compare) {
			if wanted {
				in.calculator.Offer(prefix, offers[prefix])
			} else {
				in.calculator.Retract(prefix, protocol)
			}
		}
	}
	in.offered = in.config.Redistribute
	in.configureCalculator()
	in.calculateIfPending()
}

// routeAreaChanged follows SetArea.
func (in *Instance) routeAreaChanged(*area) {
	if in.calculator != nil {
		in.configureCalculator()
		in.widenToInterArea()
		in.calculateIfPending()
	}
}

// routeAreaRemoved follows RemoveArea, which has removed the area's LSAs and interfaces.
func (in *Instance) routeAreaRemoved(a *area) {
	delete(in.areaCounters, a.id)
	in.routeAreaChanged(a)
}

func (in *Instance) configureCalculator() {
	settings := routing.Settings{MaxPaths: in.config.MaxPaths, Extended: in.config.ExtendedLSAs && !in.v2(), Routing: in.config.Routing, SR: in.config.SR}
	for _, a := range in.areas {
		c := &a.config
		settings.Areas = append(settings.Areas, routing.AreaSettings{
			ID: a.id, Stub: c.Type == config.StubArea, NotSoStubby: c.Type == config.NSSAArea,
			NoSummary: c.NoSummary, DefaultCost: c.DefaultCost, Extended: c.ExtendedLSAs && !in.v2(),
			HasInterfaces:   len(a.interfaces) > 0,
			HasVirtualLinks: slices.ContainsFunc(in.virtuals, func(i *iface) bool { return i.ref.TransitArea == a.id }),
			AreaRouting:     c.AreaRouting, SR: c.SR,
		})
	}
	in.calculator.Configure(settings)
}

// routeInterfaceChanged is called once Run has settled an interface whose settings, link,
// state or neighbors may have changed, or that has been removed.
func (in *Instance) routeInterfaceChanged(i *iface) {
	link := in.routeLink(i)
	old, known := in.routeLinks[i]
	switch {
	case i.removed:
		delete(in.routeLinks, i)
	case known && reflect.DeepEqual(old, link):
		return
	case in.routeLinks == nil:
		in.routeLinks = map[*iface]*routing.Link{i: link}
	default:
		in.routeLinks[i] = link
	}
	in.routeLinksStale = true
	if in.running {
		in.scheduleCalculation()
	}
}

func (in *Instance) routeLink(i *iface) *routing.Link {
	if i.state == InterfaceDown {
		return nil
	}
	link := &routing.Link{
		Name: i.ref.Name, Index: i.index, Area: i.area.id, InterfaceID: i.id,
		Loopback: i.loopback, MultiAccess: i.elects(),
		Virtual: i.ref.Virtual(), Transit: i.ref.TransitArea, FastReroute: i.config.SR.FastReroute,
	}
	for _, address := range i.link.Addresses {
		if in.routable(address.Addr()) {
			link.Addresses = append(link.Addresses, address)
		}
	}
	if i.borrows {
		link.Borrowed = i.address.Addr()
	}
	for _, n := range i.neighbors {
		if n.state >= TwoWay || n.helping {
			link.Neighbors = append(link.Neighbors, routing.Neighbor{ID: n.id, Address: n.address, Full: n.advertised(), AdjSIDs: n.adjSIDs})
		}
	}
	return link
}

// syncRouteLinks hands the calculator all interfaces at once, however many have changed.
func (in *Instance) syncRouteLinks() {
	if !in.routeLinksStale {
		return
	}
	in.routeLinksStale = false
	var links []routing.Link
	for _, a := range in.areas {
		for _, i := range a.up {
			if link := in.routeLinks[i]; link != nil {
				links = append(links, *link)
			}
		}
	}
	in.configureCalculator()
	in.calculator.SetLinks(links)
}
