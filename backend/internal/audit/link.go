package audit

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/internal/lab/labfile"
)

// labMTU is the MTU of a lab's link when none is configured.
const labMTU = 1500

// end is a router's link on a segment.
type end struct {
	router *router
	network.LinkConfig
}

// speaker is an OSPF interface that sends Hellos.
type speaker struct {
	instance *instance
	link     end
	settings.AreaInterface
}

func (e end) String() string { return e.router.name + ":" + e.Name }

func (a *auditor) checkSegment(segment labfile.Segment) {
	var ends []end
	var speakers []speaker
	for _, endpoint := range segment.Endpoints {
		r := a.byName[endpoint.Node]
		if r == nil {
			continue
		}
		if i := slices.IndexFunc(r.links, func(l network.LinkConfig) bool { return l.Name == endpoint.Interface }); i >= 0 {
			e := end{r, r.links[i]}
			ends, speakers = append(ends, e), append(speakers, e.speakers()...)
		}
	}
	for i, e := range ends {
		a.checkAddressing(e, ends[:i])
	}
	for i, s := range speakers {
		a.checkAgainstEarlier(s, speakers, i)
		if a.complete {
			a.checkNeighborIDs(s, speakers)
		}
	}
}

func (e end) speakers() []speaker {
	var all []speaker
	for _, in := range e.router.instances {
		for _, i := range in.Interfaces {
			if i.Name == e.Name && i.Enabled && !i.Passive {
				all = append(all, speaker{in, e, i})
			}
		}
	}
	return all
}

// subnets leaves out link-local addresses, and the host addresses of unnumbered links.
func (e end) subnets(family network.Family) []netip.Prefix {
	return slices.DeleteFunc(slices.Clone(e.Addresses), func(p netip.Prefix) bool {
		return network.FamilyOf(p.Addr()) != family || !e.Uses(p.Addr()) || p.IsSingleIP() || p.Addr().Is6() && p.Addr().IsLinkLocalUnicast()
	})
}

func (a *auditor) checkAddressing(e end, earlier []end) {
	for _, p := range e.Addresses {
		for _, other := range earlier {
			if p.Addr().IsLinkLocalUnicast() && other.has(p.Addr()) {
				a.conflict(e.router.addressAt(e.Name, p.Addr()), other.router.addressAt(other.Name, p.Addr()), "address %s is on %s too", p.Addr(), other)
			}
		}
	}
	// OSPFv3 runs on link-local addresses, so IPv6 subnets that differ do not stop it.
	for family, report := range []func(at, other spot, format string, args ...any){
		network.IPv4: a.conflict,
		network.IPv6: a.doubt,
	} {
		ours := e.subnets(network.Family(family))
		first := slices.IndexFunc(earlier, func(other end) bool { return len(other.subnets(network.Family(family))) > 0 })
		if len(ours) == 0 || first < 0 {
			continue
		}
		other := earlier[first]
		theirs := other.subnets(network.Family(family))
		if !slices.ContainsFunc(ours, func(p netip.Prefix) bool {
			return slices.ContainsFunc(theirs, func(q netip.Prefix) bool { return p.Masked() == q.Masked() })
		}) {
			report(e.router.addressAt(e.Name, ours[0].Addr()), other.router.addressAt(other.Name, theirs[0].Addr()),
				"the subnet is %s, but %s at %s on the same link", ours[0].Masked(), theirs[0].Masked(), other)
		}
	}
}

func (e end) has(address netip.Addr) bool {
	return slices.ContainsFunc(e.Addresses, func(p netip.Prefix) bool { return p.Addr() == address })
}

// hears reports whether two interfaces take each other's packets for their own protocol.
func (s speaker) hears(other speaker) bool {
	return s.instance != other.instance && s.instance.Config.Format == other.instance.Config.Format && s.InstanceID == other.InstanceID
}

// checkAgainstEarlier compares a speaker with the first that it hears, so that
// one odd router on a LAN makes one finding.
func (a *auditor) checkAgainstEarlier(s speaker, all []speaker, position int) {
	earlier := all[:position]
	meets := func(other speaker) bool { return s.hears(other) && s.Area == other.Area }
	if i := slices.IndexFunc(earlier, meets); i >= 0 {
		a.adjacent = append(a.adjacent, [2]speaker{s, earlier[i]})
	}
	if i := slices.IndexFunc(earlier, func(other speaker) bool { return meets(other) && s.link.Enabled && other.link.Enabled }); i >= 0 {
		a.adjacentNow = append(a.adjacentNow, [2]speaker{s, earlier[i]})
	}
	if i := slices.IndexFunc(earlier, s.hears); i >= 0 {
		a.compare(s, earlier[i])
		return
	}
	for _, other := range earlier {
		if other.instance.Config.Format == s.instance.Config.Format && other.link.router != s.link.router &&
			!slices.ContainsFunc(all, s.hears) && !slices.ContainsFunc(all, other.hears) {
			a.conflict(s.at("instance-id"), other.at("instance-id"), "instance-id is %d, but %d at %s on the same link", s.InstanceID, other.InstanceID, other.link)
			return
		}
	}
}

var (
	areaTypeNames    = [...]string{config.NormalArea: "normal-area", config.StubArea: "stub-area", config.NSSAArea: "nssa-area"}
	networkTypeNames = [...]string{
		config.Automatic: "broadcast", config.Broadcast: "broadcast", config.NonBroadcast: "non-broadcast",
		config.PointToMultipoint: "point-to-multipoint", config.PointToPoint: "point-to-point", config.Hybrid: "hybrid",
	}
)

func (a *auditor) compare(s, other speaker) {
	differ := func(at, otherAt spot, what string, ours, theirs any) {
		if ours != theirs {
			a.conflict(at, otherAt, "%s is %v, but %v at %s on the same link", what, ours, theirs, other.link)
		}
	}
	if s.Area != other.Area {
		differ(s.at("name"), other.at("name"), "the area", s.Area, other.Area)
	} else {
		differ(s.instance.areaAt(s.Area).child("area-type"), other.instance.areaAt(s.Area).child("area-type"), "area-type",
			areaTypeNames[s.instance.area(s.Area).Type], areaTypeNames[other.instance.area(s.Area).Type])
	}
	// RFC 2328 12.4.1.4: point-to-multipoint is a set of point-to-point links.
	if !isMultipointPair(s.Type, other.Type) && !isMultipointPair(other.Type, s.Type) {
		differ(s.at("interface-type"), other.at("interface-type"), "interface-type", networkTypeNames[s.Type], networkTypeNames[other.Type])
	}
	if !s.MTUIgnore || !other.MTUIgnore {
		differ(s.link.router.linkAt(s.Name), other.link.router.linkAt(other.Name), "the MTU", cmp.Or(s.link.MTU, labMTU), cmp.Or(other.link.MTU, labMTU))
	}
	a.compareCommon(s.Common, other.Common, s.at, other.at, other.link.String()+" on the same link")
}

func isMultipointPair(hub, spoke config.NetworkType) bool {
	return hub == config.PointToMultipoint && spoke == config.PointToPoint
}

// compareCommon serves interfaces and virtual links. It never shows a key.
func (a *auditor) compareCommon(ours, theirs config.Common, at, otherAt func(leaf string) spot, other string) {
	differ := func(leaf string, x, y any) bool {
		if x != y {
			a.conflict(at(leaf), otherAt(leaf), "%s is %v, but %v at %s", leaf, x, y, other)
		}
		return x != y
	}
	dead := func(c config.Common) float64 { return cmp.Or(c.DeadInterval, 4*c.HelloInterval).Seconds() }
	if !differ("hello-interval", ours.HelloInterval.Seconds(), theirs.HelloInterval.Seconds()) || ours.DeadInterval+theirs.DeadInterval > 0 {
		differ("dead-interval", dead(ours), dead(theirs))
	}
	if !differ("authentication", ours.Authentication.Type, theirs.Authentication.Type) {
		a.compareKeys(&ours.Authentication, &theirs.Authentication, at("authentication"), otherAt("authentication"), other)
	}
}

func (a *auditor) checkNeighborIDs(s speaker, all []speaker) {
	others := slices.DeleteFunc(slices.Clone(all), func(other speaker) bool { return !s.hears(other) })
	for _, entry := range s.at("segment-routing/adjacency-sid/adj-sids").entries() {
		leaf := entry.child("neighbor-id")
		id, err := netip.ParseAddr(leaf.node().Value())
		// A link-local address may be one that the lab makes up.
		if err != nil || id.Is6() && id.IsLinkLocalUnicast() || slices.ContainsFunc(others, func(other speaker) bool {
			return other.instance.Config.RouterID.String() == id.String() || other.link.has(id)
		}) {
			continue
		}
		if len(others) == 0 {
			a.conflict(leaf, s.at("name"), "neighbor-id %s is nobody on this link, where no other router runs this protocol", id)
			continue
		}
		a.conflict(leaf, others[0].instance.routerIDAt(), "neighbor-id %s is nobody on this link, where %s has the router ID %s",
			id, others[0].link.router.name, others[0].instance.Config.RouterID)
	}
}
