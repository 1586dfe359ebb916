package managed

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/backend/internal/state"
	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

func (r *Router) routing(config *data.Node) []build.Field {
	return []build.Field{
		build.Lazy("interfaces", r.routedInterfaces),
		build.Lazy("control-plane-protocols", func() []build.Field { return r.protocols(config.Get(protocolList)) }),
		build.Lazy("ribs", r.ribs),
		build.Inner("ietf-segment-routing:segment-routing", build.With("ietf-segment-routing-mpls:sr-mpls", r.segmentRouting)),
		build.Leaves("yospf-status:fault", r.driver.Faults()),
	}
}

func (r *Router) segmentRouting(s *schema.Node) *data.Node {
	var instances []state.NamedInstance
	for _, key := range slices.SortedFunc(maps.Keys(r.applied.Load().settings.Instances()), func(a, b settings.InstanceKey) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Name, b.Name))
	}) {
		instances = append(instances, state.NamedInstance{Name: key.Name, Inspect: func(use func(*ospf.Instance)) { r.driver.Use(key, use) }})
	}
	return state.SegmentRouting(s, instances)
}

func (r *Router) routedInterfaces() []build.Field {
	var names []string
	for _, link := range r.driver.Links() {
		if len(link.Addresses) > 0 {
			names = append(names, link.Name)
		}
	}
	return []build.Field{build.Leaves("interface", names)}
}

func (r *Router) protocols(configured *data.Node) (fields []build.Field) {
	for entry := range configured.Entries() {
		key := settings.InstanceKey{Type: entry.Get("type").Value(), Name: entry.Get("name").Value()}
		if key.Type != settings.OSPFv2 && key.Type != settings.OSPFv3 {
			continue
		}
		fields = append(fields, build.Inner("control-plane-protocol", build.Leaf("type", key.Type), build.Leaf("name", key.Name),
			build.With("ietf-ospf:ospf", func(s *schema.Node) *data.Node {
				return state.Tree(s, entry.Child(s), func(use func(*ospf.Instance)) { r.driver.Use(key, use) })
			})))
	}
	return fields
}

func (a *applied) keyChains() []build.Field {
	chains, now := a.settings.KeyChains(), time.Now()
	return []build.Field{build.List("key-chain", slices.Sorted(maps.Keys(chains)), func(name string) []build.Field {
		return []build.Field{
			build.Leaf("name", name),
			build.Time("last-modified-timestamp", a.chainModified[name]),
			build.List("key", chains[name], func(key config.Key) []build.Field {
				return []build.Field{
					build.Uint("key-id", key.ID),
					build.Leaf("send-lifetime-active", strconv.FormatBool(key.Send.Contains(now))),
					build.Leaf("accept-lifetime-active", strconv.FormatBool(key.Accept.Contains(now))),
				}
			}),
		}
	})}
}
