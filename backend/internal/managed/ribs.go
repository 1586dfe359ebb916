package managed

import (
	"iter"
	"slices"
	"sync"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/rib"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// The system makes a RIB for each IP version, and one for the label table.
var ipRIBs = [...]string{network.IPv4: "ipv4", network.IPv6: "ipv6"}

const labelRIB = "mpls"

// familyModules qualify the names that the modules of the two families share.
var familyModules = [...]string{network.IPv4: "ietf-ipv4-unicast-routing:", network.IPv6: "ietf-ipv6-unicast-routing:"}

var sourceProtocols = [...]string{
	policy.Connected: "ietf-routing:direct",
	policy.Static:    "ietf-routing:static",
	policy.OSPFv2:    settings.OSPFv2,
	policy.OSPFv3:    settings.OSPFv3,
}

var specialNextHops = [...]string{
	network.Blackhole:   "blackhole",
	network.Unreachable: "unreachable",
	network.Prohibit:    "prohibit",
	network.Receive:     "receive",
}

func (r *Router) ribs() (fields []build.Field) {
	routes := sync.OnceValue(r.driver.Routes)
	for family, name := range ipRIBs {
		fields = append(fields, ribEntry(name, familyModules[family]+name+"-unicast",
			func() iter.Seq[rib.Route] { return routes().All(network.Family(family)) }, routeFields))
	}
	return append(fields, ribEntry(labelRIB, "ietf-mpls:mpls-unicast",
		func() iter.Seq[rib.Label] { return slices.Values(r.driver.Labels()) }, labelFields))
}

// ribEntry builds each route as it is read, and keeps none.
func ribEntry[T any](name, family string, snapshot func() iter.Seq[T], fields func(T) []build.Field) build.Field {
	return build.Inner("rib", build.Leaf("name", name), build.Leaf("address-family", family), build.Lazy("routes", func() []build.Field {
		routes := snapshot()
		return []build.Field{build.With("route", func(s *schema.Node) *data.Node {
			return data.LazyCollection(s, func(yield func(*data.Node) bool) {
				for route := range routes {
					if !yield(build.Node(s, fields(route)...)) {
						return
					}
				}
			}, nil)
		})}
	}))
}

func routeFields(route rib.Route) []build.Field {
	hops, labelled := make([]routing.LabelledHop, len(route.NextHops)), route.InLabel() != 0
	for i, hop := range route.NextHops {
		hops[i] = routing.LabelledHop{NextHop: hop, Labels: route.LabelsVia(hop)}
		labelled = labelled || len(hops[i].Labels) > 0
	}
	module := familyModules[network.FamilyOf(route.Prefix.Addr())]
	fields := []build.Field{
		build.Leaf(module+"destination-prefix", route.Prefix.String()),
		build.Uint("route-preference", route.Preference),
		build.Leaf("source-protocol", sourceProtocols[route.Protocol]),
		build.If(route.Active, build.Leaf("active", "")),
		nextHop(module, route.Action, hops),
		build.If(labelled, build.Leaf("ietf-mpls:mpls-enabled", "true")),
		build.If(route.InLabel() != 0, labelLeaf("ietf-mpls:mpls-local-label", route.InLabel())),
	}
	if r := route.OSPF; r != nil && r.Type != routing.Discard {
		tag, tagged := r.RouteTag()
		fields = append(fields, build.Uint("ietf-ospf:metric", r.Metric()), build.Leaf("ietf-ospf:route-type", r.Type.String()),
			build.If(tagged, build.Uint("ietf-ospf:tag", tag)))
	}
	return fields
}

func labelFields(label rib.Label) []build.Field {
	action, context := network.Forward, "adjacency of "+label.Target.Router.String()
	if len(label.Hops) == 0 {
		action = network.Receive
	}
	if label.Target.Prefix.IsValid() {
		context = label.Target.Prefix.String()
	}
	return []build.Field{
		build.Leaf("source-protocol", sourceProtocols[label.Instance.Protocol]),
		build.Leaf("active", ""),
		nextHop("", action, label.Hops),
		build.Leaf("ietf-mpls:mpls-enabled", "true"),
		labelLeaf("ietf-mpls:mpls-local-label", label.In),
		labelLeaf("ietf-mpls:destination-prefix", label.In),
		build.Leaf("ietf-mpls:route-context", context),
	}
}

// nextHop shows an address only where the model has a place for it: in a RIB
// of its own family, whose module is given.
func nextHop(module string, action network.Action, hops []routing.LabelledHop) build.Field {
	hopFields := func(hop routing.LabelledHop, addressLeaf string) []build.Field {
		fields := []build.Field{build.Optional("outgoing-interface", hop.Interface), labelStack(hop.Labels)}
		if hop.Address.IsValid() && module == familyModules[network.FamilyOf(hop.Address)] {
			address := hop.Address.String()
			// In active-route's output, the leaf of a list's entry has the longer name too.
			fields = append(fields, func(parent *schema.Node) *data.Node {
				if n := build.Leaf(module+addressLeaf, address)(parent); n != nil {
					return n
				}
				return build.Leaf(module+"next-hop-address", address)(parent)
			})
		}
		return fields
	}
	switch {
	case action != network.Forward:
		return build.Inner("next-hop", build.Leaf("special-next-hop", specialNextHops[action]))
	case len(hops) == 1:
		return build.Inner("next-hop", hopFields(hops[0], "next-hop-address")...)
	}
	return build.Inner("next-hop", build.Inner("next-hop-list",
		build.List("next-hop", hops, func(hop routing.LabelledHop) []build.Field { return hopFields(hop, "address") })))
}

func labelStack(labels []uint32) build.Field {
	if len(labels) == 0 {
		return nil
	}
	entries := make([]build.Field, len(labels))
	for i, label := range labels {
		entries[i] = build.Inner("entry", build.Uint("id", uint32(i)), labelLeaf("label", label))
	}
	return build.Inner("ietf-mpls:mpls-label-stack", entries...)
}

// labelLeaf writes the reserved labels as the identities that RFC 8294 requires.
func labelLeaf(name string, label uint32) build.Field {
	switch label {
	case 0:
		return build.Leaf(name, "ietf-routing-types:ipv4-explicit-null-label")
	case 2:
		return build.Leaf(name, "ietf-routing-types:ipv6-explicit-null-label")
	case 3:
		return build.Leaf(name, "ietf-routing-types:implicit-null-label")
	}
	return build.If(label >= 16, build.Uint(name, label))
}
