package settings

import (
	"net/netip"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/prefixmap"
	"github.com/yospf/yospf/internal/model"
)

var areaTypes = map[model.E_IETFOspf_AreaType]config.AreaType{
	model.IETFOspf_AreaType_normal_area: config.NormalArea,
	model.IETFOspf_AreaType_stub_area:   config.StubArea,
	model.IETFOspf_AreaType_nssa_area:   config.NSSAArea,
}

func (u *instanceUpdate) readAreas() {
	ownsAreas := false
	for p := range u.ospf.child("areas/area").changes(u.delta.Reconfigured || u.changedChains != nil) {
		id := packet.AreaID(dottedQuad(p.key))
		if u.delta.Reconfigured || p.changed("interfaces", "virtual-links") {
			if !ownsAreas {
				u.after.areas, ownsAreas = cloned(u.before.areas), true
			}
			if p.node == nil {
				delete(u.after.areas, id)
				u.delta.RemovedAreas = append(u.delta.RemovedAreas, id)
			} else {
				u.after.areas[id] = u.area(p, id)
				u.delta.Areas = append(u.delta.Areas, u.after.areas[id])
			}
		}
		u.readInterfaces(p, id)
		u.readVirtualLinks(p)
	}
}

func (u *instanceUpdate) area(p *place, id packet.AreaID) config.Area {
	in := read[model.OspfArea](u.update, p, "interfaces", "virtual-links", "ranges", "nssa/range")
	area := config.NewArea(id)
	var concrete bool
	switch area.Type, concrete = areaTypes[in.AreaType]; {
	case !concrete:
		u.refuse(p.child("area-type"), "area-type %s is only the base of other types: choose stub-area or nssa-area", in.AreaType)
	case id == packet.Backbone && area.Type != config.NormalArea:
		u.refuse(p.child("area-type"), "area-type of the backbone must be normal-area (RFC 2328 3.6)")
	}
	area.SR = in.SegmentRouting != nil
	area.NoSummary = !valueOr(in.Summary, true)
	area.DefaultCost = valueOr(in.DefaultCost, area.DefaultCost)
	area.ExtendedLSAs = valueOr(in.ExtendedLsaSupport, u.after.config.ExtendedLSAs)
	area.Ranges = u.ranges(p.child("ranges/range"), u.before.areas[id].Ranges, u.areaRange)
	u.readBorder(p, in, &area)
	return area
}

func (u *instanceUpdate) areaRange(p *place) config.Range {
	in := read[model.OspfAreaRange](u.update, p)
	r := config.Range{Hide: !valueOr(in.Advertise, true), HasCost: in.Cost != nil, Cost: value(in.Cost)}
	if in.AdminTags != nil {
		r.Tags = in.AdminTags.AdminTag
	}
	return r
}

// ranges brings the ranges of a list that is keyed by prefix up to date.
func (u *instanceUpdate) ranges(list *place, ranges config.Ranges, readRange func(*place) config.Range) config.Ranges {
	switch {
	case list.node == nil:
		return config.Ranges{}
	case list.old == nil:
		return prefixmap.Collect(func(yield func(netip.Prefix, config.Range) bool) {
			for p := range list.entries() {
				if !yield(u.routedPrefix(p), readRange(p)) {
					return
				}
			}
		})
	}
	for p := range list.changes(false) {
		if p.node == nil {
			ranges = ranges.Delete(parsePrefix(p.key))
		} else {
			ranges = ranges.Set(u.routedPrefix(p), readRange(p))
		}
	}
	return ranges
}

// routedPrefix returns the prefix that is an entry's key, which must be of the instance's family.
func (u *instanceUpdate) routedPrefix(p *place) netip.Prefix {
	prefix := parsePrefix(p.key)
	if routesIPv6 := u.format == packet.V3; prefix.Addr().Is6() != routesIPv6 {
		family := map[bool]string{false: "IPv4", true: "IPv6"}
		u.refuse(p, "%s %s is an %s prefix, but this instance routes %s", p.schema.Name, p.key, family[!routesIPv6], family[routesIPv6])
	}
	return prefix
}
