package scenario

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// A plan is a network with all its configuration and the state of its links.
type plan struct {
	routers  []*router // the router with ID n is at n-1
	segments []*segment
	types    map[packet.AreaID]config.AreaType
	virtuals []*virtualLink
}

type router struct {
	id       packet.RouterID
	off      bool
	maxPaths int
	borders  map[packet.AreaID]*border
	ports    []*port

	statics      map[netip.Prefix]netip.Addr // to a gateway, which may be absent
	redistribute *redistribution
	summaries    ranges
	installFirst []uint32
}

type ranges map[netip.Prefix]config.Range

// border is a router's settings for one area.
type border struct {
	noSummary, alwaysTranslate, defaultType1 bool
	defaultCost                              uint32
	ranges, nssaRanges                       ranges
	export, imports, translation             *filter
}

type redistribution struct {
	metric uint32
	type1  bool
	tags   []uint32
	filter *filter
}

// A filter rejects routes with one tag, and strips and adds one on the rest; 0 is none.
type filter struct{ reject, strip, add uint32 }

type segmentKind int

const (
	lan segmentKind = iota
	pointToPoint
	loopback
)

type segment struct {
	kind   segmentKind
	area   packet.AreaID
	prefix netip.Prefix
	ports  []*port
}

type port struct {
	router  *router
	segment *segment
	name    string
	down    bool
	cost    uint16
	tags    []uint32
}

type virtualLink struct {
	transit packet.AreaID
	ends    [2]*router
	removed bool
}

func newPlan(routers int) *plan {
	p := &plan{types: map[packet.AreaID]config.AreaType{}}
	for n := range routers {
		p.routers = append(p.routers, &router{
			id: packet.RouterID(n + 1), borders: map[packet.AreaID]*border{},
			statics: map[netip.Prefix]netip.Addr{}, summaries: ranges{},
		})
	}
	return p
}

func (p *plan) r(id int) *router { return p.routers[id-1] }

// add joins routers by a segment on which each has cost 10, or 0 on a loopback.
func (p *plan) add(kind segmentKind, area packet.AreaID, prefix string, ids ...int) *segment {
	s := &segment{kind: kind, area: area, prefix: netip.MustParsePrefix(prefix)}
	for _, id := range ids {
		r := p.r(id)
		pt := &port{router: r, segment: s, name: fmt.Sprintf("eth%d", len(r.ports)+1), cost: 10}
		if kind == loopback {
			pt.name, pt.cost = fmt.Sprintf("lo%d", len(r.ports)+1), 0
		}
		r.border(area)
		r.ports, s.ports = append(r.ports, pt), append(s.ports, pt)
	}
	p.segments = append(p.segments, s)
	return s
}

// link adds a point-to-point link whose prefix is of no interest.
func (p *plan) link(area packet.AreaID, a, b int) *segment {
	return p.add(pointToPoint, area, fmt.Sprintf("100.64.%d.0/24", len(p.segments)), a, b)
}

func (p *plan) virtual(transit packet.AreaID, a, b int) *virtualLink {
	v := &virtualLink{transit: transit, ends: [2]*router{p.r(a), p.r(b)}}
	p.r(a).border(packet.Backbone)
	p.r(b).border(packet.Backbone)
	p.virtuals = append(p.virtuals, v)
	return v
}

func (s *segment) costs(costs ...uint16) *segment {
	for i, cost := range costs {
		s.ports[i].cost = cost
	}
	return s
}

func (s *segment) tagged(tags ...uint32) *segment {
	s.ports[0].tags = tags
	return s
}

func (s *segment) setDown(down bool) {
	for _, pt := range s.ports {
		pt.down = down
	}
}

// live returns the ports that work, in ascending order of router ID.
func (s *segment) live() []*port {
	ports := slices.DeleteFunc(slices.Clone(s.ports), func(pt *port) bool { return !pt.live() })
	slices.SortFunc(ports, func(a, b *port) int { return int(a.router.id) - int(b.router.id) })
	return ports
}

func (pt *port) live() bool { return !pt.down && !pt.router.off }

// address has the router's ID as its host number.
func (pt *port) address() netip.Addr {
	if prefix := pt.segment.prefix; prefix.IsSingleIP() {
		return prefix.Addr()
	}
	return packet.Addr(packet.Uint32(pt.segment.prefix.Addr()) + uint32(pt.router.id))
}

func (r *router) border(area packet.AreaID) *border {
	if r.borders[area] == nil {
		r.borders[area] = &border{defaultCost: 1, ranges: ranges{}, nssaRanges: ranges{}}
	}
	return r.borders[area]
}

// static gives the router a static route, and has it redistribute with metric 20 and these tags.
func (r *router) static(prefix string, tags ...uint32) *redistribution {
	r.statics[netip.MustParsePrefix(prefix)] = netip.Addr{}
	r.redistribute = &redistribution{metric: 20, tags: tags}
	return r.redistribute
}

func (rs ranges) set(prefix string, r config.Range) { rs[netip.MustParsePrefix(prefix)] = r }
