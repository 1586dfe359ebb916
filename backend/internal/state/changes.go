package state

import (
	"strings"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// place is a path that is extended by names.
type place data.Path

func (p place) at(names ...string) place {
	for _, name := range names {
		p = place(data.Path(p).Append(data.Step{Schema: p[len(p)-1].Schema.MustFind(name)}))
	}
	return p
}

func (p place) entry(list, key string) place {
	p = p.at(list)
	p[len(p)-1].Key, p[len(p)-1].Entry = key, true
	return p
}

func (p place) area(id packet.AreaID) place { return p.at("areas").entry("area", id.String()) }

func (p place) iface(area packet.AreaID, ref ospf.InterfaceRef) place {
	if ref.Virtual() {
		return p.area(packet.Backbone).at("virtual-links").entry("virtual-link", interfaceKey(ref))
	}
	return p.area(area).at("interfaces").entry("interface", ref.Name)
}

func (p place) lsa(f packet.Format, c ospf.LSAChange) place {
	switch c.Key.Scope {
	case packet.ScopeArea:
		p = p.area(c.Area)
	case packet.ScopeLink:
		p = p.iface(c.Area, c.Interface)
	}
	stem := scopeStems[c.Key.Scope]
	return p.at("database").entry(stem+"-type", decimal(c.Key.Type)).
		at(stem+"s").entry(stem, data.JoinKey(lsaID(f, c.Key.ID), c.Key.AdvRouter.String()))
}

// Changed returns the paths at or below which state may differ after a run of
// an instance that watches its changes. The instance's ospf container is at root.
func Changed(root data.Path, f packet.Format, out *ospf.Output) []data.Path {
	var paths []data.Path
	add := func(p place) { paths = append(paths, data.Path(p)) }
	p := place(root)
	for _, c := range out.LSAChanges {
		add(p.lsa(f, c))
	}
	for _, c := range out.Routes {
		add(p.at("local-rib").entry("route", c.Prefix.String()))
	}
	for _, c := range out.Labels {
		add(p.at("segment-routing").entry("label", decimal(c.In)))
	}
	for _, c := range out.Interfaces {
		add(p.iface(c.Area, c.Interface))
	}
	if len(out.Events) > 0 {
		add(p.at("router-id"))
		add(p.at("idle-reason"))
		add(p.at("restarting"))
	}
	return paths
}

// Volatile reports whether a node of an OSPF instance changes without Changed
// saying so: ages, timers, statistics and logs. They are left out of on-change
// updates (RFC 8641 3.10).
func Volatile(n *schema.Node) bool {
	if n.Config || !inInstance(n) {
		return false
	}
	switch n.Name {
	case "age", "hello-timer", "wait-timer", "dead-timer", "statistics", "spf-log", "lsa-log":
		return true
	}
	return n.DataParent.Name == "ietf-spf-delay"
}

// Whole reports whether n is a list of LSAs, routes or labels, whose entries change as one.
func Whole(n *schema.Node) bool {
	return n.Kind == schema.List && inInstance(n) &&
		(strings.HasSuffix(n.Name, "-scope-lsa") || n.Name == "route" && n.DataParent.Name == "local-rib" || n.Name == "label")
}

func inInstance(n *schema.Node) bool {
	for n = n.DataParent; n != nil; n = n.DataParent {
		if n.Name == "ospf" && n.Module.Name == "ietf-ospf" {
			return true
		}
	}
	return false
}
