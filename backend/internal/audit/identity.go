package audit

import (
	"net/netip"

	"github.com/yospf/yospf/backend/internal/packet"
)

func (a *auditor) checkRouterIDs() {
	type identity struct {
		format packet.Format
		id     packet.RouterID
	}
	owners := map[identity]*instance{}
	for _, in := range a.instances() {
		key := identity{in.Config.Format, in.Config.RouterID}
		if owner := owners[key]; owner == nil {
			owners[key] = in
		} else if owner.router != in.router {
			a.conflict(in.routerIDAt(), owner.routerIDAt(), "%s has the router ID %s, and so has %s", in.router.name, key.id, owner.router.name)
		}
	}
}

// checkAddresses leaves link-local addresses to checkSegment.
func (a *auditor) checkAddresses() {
	type use struct {
		router   *router
		link     string
		loopback bool
	}
	owners := map[netip.Addr]use{}
	for _, r := range a.routers {
		for _, link := range r.links {
			for _, prefix := range link.Addresses {
				address := prefix.Addr()
				if !link.Enabled || !link.Uses(address) || address.IsLinkLocalUnicast() || address.IsLoopback() {
					continue
				}
				owner, taken := owners[address]
				switch {
				case !taken:
					owners[address] = use{r, link.Name, link.Loopback}
				case owner.router == r:
				case owner.loopback && link.Loopback:
					a.doubt(r.addressAt(link.Name, address), owner.router.addressAt(owner.link, address),
						"address %s is on a loopback of %s too, which is right only for anycast", address, owner.router.name)
				default:
					a.conflict(r.addressAt(link.Name, address), owner.router.addressAt(owner.link, address),
						"address %s is on %s of %s too", address, owner.link, owner.router.name)
				}
			}
		}
	}
}
