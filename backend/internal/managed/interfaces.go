package managed

import (
	"net/netip"
	"slices"
	"strconv"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// interfaces lists the configured interfaces, and then the host's others.
func (r *Router) interfaces(configured *data.Node) build.Field {
	return build.With("interface", func(s *schema.Node) *data.Node {
		entry := func(name string, link *network.Link) *data.Node {
			config := configured.Entry(name)
			if config == nil && link == nil {
				return nil
			}
			return bySystem(config == nil, data.LazyEntry(s, name, func() []*data.Node {
				return build.Node(s, r.interfaceFields(name, link, config)...).Children()
			}))
		}
		all := func(yield func(*data.Node) bool) {
			links := r.driver.Links()
			byName := make(map[string]*network.Link, len(links))
			for _, link := range links {
				byName[link.Name] = link
			}
			for config := range configured.Entries() {
				if !yield(entry(config.Key(), byName[config.Key()])) {
					return
				}
			}
			for _, link := range links {
				if configured.Entry(link.Name) == nil && !yield(entry(link.Name, link)) {
					return
				}
			}
		}
		return data.LazyCollection(s, all, func(name string) *data.Node { return entry(name, r.driver.Link(name)) })
	})
}

func bySystem(unconfigured bool, n *data.Node) *data.Node {
	if unconfigured {
		return n.WithOrigin(data.OriginSystem)
	}
	return n
}

// system is a node of the configuration that may be in use without being configured.
func system(unconfigured bool, field build.Field) build.Field {
	return func(parent *schema.Node) *data.Node {
		if n := field(parent); n != nil {
			return bySystem(unconfigured, n)
		}
		return nil
	}
}

func upOrDown(up bool) string {
	if up {
		return "up"
	}
	return "down"
}

func (r *Router) interfaceFields(name string, link *network.Link, config *data.Node) []build.Field {
	if link == nil {
		return []build.Field{
			build.Leaf("name", name),
			build.Leaf("admin-status", upOrDown(config.Get("enabled").Value() != "false")),
			build.Leaf("oper-status", "not-present"),
			build.Inner("statistics", build.Time("discontinuity-time", r.started)),
			build.Leaf("yospf-status:fault", "there is no such interface; the configuration applies once it appears"),
		}
	}
	return []build.Field{
		build.Leaf("name", name),
		build.If(config == nil, build.Leaf("type", typeOf(link))),
		build.If(config == nil, build.Leaf("enabled", strconv.FormatBool(link.Enabled))),
		build.Leaf("admin-status", upOrDown(link.Enabled)),
		build.Leaf("oper-status", upOrDown(link.Up)),
		build.If(!link.LastChange.IsZero(), build.Time("last-change", link.LastChange)),
		build.Uint("if-index", uint32(link.Index)),
		build.Optional("phys-address", link.Hardware.String()),
		build.If(link.Speed != 0, build.Uint("speed", link.Speed)),
		build.Lazy("statistics", func() []build.Field { return r.statistics(name) }),
		ipState("ietf-ip:ipv4", network.IPv4, link, config),
		ipState("ietf-ip:ipv6", network.IPv6, link, config),
		build.Optional("yospf-status:fault", link.Fault),
	}
}

func typeOf(link *network.Link) string {
	switch {
	case link.Loopback:
		return "iana-if-type:softwareLoopback"
	case len(link.Hardware) == 6:
		return "iana-if-type:ethernetCsmacd"
	case link.PointToPoint:
		return "iana-if-type:tunnel"
	}
	return "iana-if-type:other"
}

// statistics counts as unicast whatever the kernel does not tell apart.
func (r *Router) statistics(name string) []build.Field {
	fields := []build.Field{build.Time("discontinuity-time", r.started)}
	if c, found := r.network.Counters(name); found {
		fields = append(fields,
			build.Uint("in-octets", c.InOctets),
			build.Uint("in-unicast-pkts", c.InPackets-min(c.InMulticast, c.InPackets)),
			build.Uint("in-multicast-pkts", c.InMulticast),
			build.Uint("in-discards", uint32(c.InDiscards)),
			build.Uint("in-errors", uint32(c.InErrors)),
			build.Uint("out-octets", c.OutOctets),
			build.Uint("out-unicast-pkts", c.OutPackets),
			build.Uint("out-discards", uint32(c.OutDiscards)),
			build.Uint("out-errors", uint32(c.OutErrors)),
		)
	}
	return fields
}

func ipState(container string, family network.Family, link *network.Link, config *data.Node) build.Field {
	config = config.Get(container)
	var addresses []netip.Prefix
	for _, p := range link.Addresses {
		// Linux allows one address with two lengths, and the model does not.
		repeated := slices.ContainsFunc(addresses, func(q netip.Prefix) bool { return q.Addr() == p.Addr() })
		if network.FamilyOf(p.Addr()) == family && !repeated {
			addresses = append(addresses, p)
		}
	}
	if addresses == nil {
		return nil
	}
	mtu := uint32(link.MTU)
	if family == network.IPv4 {
		mtu = min(mtu, 65535)
	}
	fields := []build.Field{system(config.Get("mtu").Value() != strconv.Itoa(link.MTU), build.Uint("mtu", mtu))}
	for _, p := range addresses {
		origin := "static"
		if config.Get("address").Entry(p.Addr().String()) == nil {
			if origin = "other"; family == network.IPv6 && p.Addr().IsLinkLocalUnicast() {
				origin = "link-layer"
			}
		}
		fields = append(fields, system(origin != "static", build.Inner("address",
			build.Leaf("ip", p.Addr().String()), build.Uint("prefix-length", uint32(p.Bits())),
			build.Leaf("origin", origin), build.Leaf("status", "preferred"))))
	}
	return system(config == nil, build.Inner(container, fields...))
}

// Applied implements store.Backend.
func (r *Router) Applied(config *data.Node) *data.Node {
	interfaces := config.Get("ietf-interfaces:interfaces")
	if interfaces == nil {
		return config
	}
	return config.Map(func(top *data.Node) *data.Node {
		if top.Schema != interfaces.Schema {
			return top
		}
		return top.Map(func(list *data.Node) *data.Node { return list.Map(r.appliedInterface) })
	})
}

// appliedInterface leaves out the addresses that the link lacks. Of an absent
// link it keeps what the model demands of an entry, which is there to say so.
func (r *Router) appliedInterface(config *data.Node) *data.Node {
	return config.View(func() []*data.Node {
		link := r.driver.Link(config.Key())
		if link == nil {
			return []*data.Node{config.Get("name"), config.Get("type")}
		}
		inUse := func(address *data.Node) *data.Node {
			ip, _ := netip.ParseAddr(address.Key())
			if slices.ContainsFunc(link.Addresses, func(p netip.Prefix) bool { return p.Addr() == ip }) {
				return address
			}
			return nil
		}
		return config.Map(func(family *data.Node) *data.Node {
			return family.Map(func(n *data.Node) *data.Node {
				if n.Schema.Module.Name == "ietf-ip" && n.Schema.Name == "address" {
					return n.Map(inUse)
				}
				return n
			})
		}).Children()
	})
}
