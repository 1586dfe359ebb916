package managed

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"strconv"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/yang/data"
)

// Invoke implements store.Backend.
func (r *Router) Invoke(_ context.Context, path data.Path, input *data.Node) (*data.Node, error) {
	switch operation := input.Schema.Parent; operation.Module.Name + ":" + operation.Name {
	case "ietf-ospf:clear-neighbor":
		return nil, r.clearNeighbors(input)
	case "ietf-ospf:clear-database":
		return nil, r.inInstances(input, (*ospf.Instance).ClearDatabase)
	case "ietf-routing:active-route":
		route, err := r.activeRoute(path.Last().Key, input)
		if route == nil {
			return nil, err
		}
		return build.Node(operation.Output(), build.Inner("route", route...)), nil
	default:
		return nil, data.Errorf(data.OperationNotSupported, "yospf does not implement %s", operation.Name)
	}
}

// inInstances acts on both versions, since the input has a name but no type
// (RFC 9129, erratum 8759).
func (r *Router) inInstances(input *data.Node, act func(*ospf.Instance)) error {
	name, found := input.Get("routing-protocol-name").Value(), false
	for _, kind := range []string{settings.OSPFv2, settings.OSPFv3} {
		exists, err := r.driver.Act(settings.InstanceKey{Type: kind, Name: name}, act)
		if err != nil {
			return data.Errorf(data.OperationFailed, "%v", err)
		}
		found = found || exists
	}
	if !found {
		return missing("routing-protocol-instance-not-found", "there is no OSPF instance %s", data.Quote(name))
	}
	return nil
}

func (r *Router) clearNeighbors(input *data.Node) error {
	name, found := input.Get("interface").Value(), false
	err := r.inInstances(input, func(in *ospf.Instance) { found = in.ClearNeighbors(name) || found })
	if err == nil && !found {
		return missing("ospf-interface-not-found", "the instance has no interface %s", data.Quote(name))
	}
	return err
}

func missing(appTag, format string, args ...any) error {
	err := data.Errorf(data.DataMissing, format, args...)
	err.AppTag = appTag
	return err
}

// activeRoute returns nothing when there is no route (RFC 8349 5.2).
func (r *Router) activeRoute(name string, input *data.Node) ([]build.Field, error) {
	if name == labelRIB {
		wanted := cmp.Or(input.Get("ietf-mpls:mpls-local-label"), input.Get("ietf-mpls:destination-address"))
		if wanted == nil {
			return nil, data.Errorf(data.MissingElement, "active-route needs an mpls-local-label")
		}
		for _, label := range r.driver.Labels() {
			if strconv.Itoa(int(label.In)) == wanted.Value() {
				return labelFields(label), nil
			}
		}
		return nil, nil
	}
	family := slices.Index(ipRIBs[:], name)
	if family < 0 {
		return nil, data.Errorf(data.DataMissing, "there is no RIB %s: the RIBs are ipv4, ipv6 and mpls", data.Quote(name))
	}
	address, err := netip.ParseAddr(input.Get(familyModules[family] + "destination-address").Value())
	if err != nil {
		return nil, data.Errorf(data.MissingElement, "active-route needs an %s destination-address", name)
	}
	if route, found := r.driver.Routes().Match(address); found {
		return routeFields(route), nil
	}
	return nil, nil
}
