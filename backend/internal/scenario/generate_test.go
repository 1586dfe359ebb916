package scenario

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// A generator makes a random plan, and random changes to it. Its costs, tags and
// prefixes come from small sets, so that ties, overlaps and conflicts are common.
type generator struct {
	*rand.Rand
	*plan
}

var (
	tagPool      = []uint32{1, 2, 3, 4, 5, 4294967295}
	staticPool   = []string{"0.0.0.0/0", "172.16.0.0/16", "172.16.0.0/24", "172.16.0.0/32", "172.16.1.0/24", "172.17.1.0/24", "10.1.0.0/16"}
	externalPool = []string{"172.16.0.0/12", "172.16.0.0/16", "172.16.1.0/24"}
)

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func generate(seed uint64, d dialect) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.plan = newPlan(6 + g.IntN(5))
	everyone := g.Perm(len(g.routers))
	for i := range everyone {
		everyone[i]++
	}
	backbone, rest := everyone[:2+g.IntN(2)], everyone[3:]
	g.mesh(0, backbone)
	for area := packet.AreaID(1); area <= 3; area++ {
		g.types[area] = pick(g, config.NormalArea, config.NormalArea, config.StubArea, config.NSSAArea, config.NSSAArea)
		members := []int{pick(g, backbone...), pick(g, everyone...), pick(g, everyone...)}
		for i, id := range rest {
			if i%3 == int(area-1) {
				members = append(members, id)
			}
		}
		slices.Sort(members)
		members = slices.Compact(members)
		g.mesh(area, members)
		// RFC 5838 2.8: there are no virtual links for IPv4 in OSPFv3.
		if len(members) > 1 && g.types[area] == config.NormalArea && g.chance(60) && d.format != packet.V3IPv4 {
			g.virtual(area, members[0], members[len(members)-1])
		}
	}
	for range 40 {
		g.reconfigure()
	}
	return g
}

// mesh joins the routers of an area, and gives them loopbacks and stub networks.
func (g *generator) mesh(area packet.AreaID, members []int) {
	join := func(kind segmentKind, ids ...int) {
		for _, pt := range g.add(kind, area, fmt.Sprintf("10.%d.%d.0/24", area, len(g.segments)), ids...).ports {
			pt.cost = pick[uint16](g, 1, 1, 2, 3)
		}
	}
	for i, id := range members {
		g.add(loopback, area, fmt.Sprintf("10.%d.255.%d/32", area, id), id)
		if i > 0 {
			join(pick(g, lan, pointToPoint), id, pick(g, members[:i]...))
		}
		if i > 0 && g.chance(40) {
			join(pointToPoint, id, members[0])
		}
		anycast := fmt.Sprintf("10.9.%d.0/24", g.IntN(2))
		if g.chance(30) && !slices.ContainsFunc(g.r(id).ports, func(pt *port) bool { return pt.segment.prefix.String() == anycast }) {
			g.add(lan, area, anycast, id).costs(pick[uint16](g, 1, 2))
		}
	}
	if len(members) > 2 && g.chance(60) {
		join(lan, members[len(members)-3:]...)
	}
}

func (g *generator) tags() []uint32 {
	tags := slices.Clone(tagPool)
	g.Shuffle(len(tags), func(i, j int) { tags[i], tags[j] = tags[j], tags[i] })
	return tags[:g.IntN(4)]
}

func (g *generator) filter() *filter {
	if g.chance(40) {
		return nil
	}
	return &filter{reject: pick[uint32](g, 0, 1), strip: pick[uint32](g, 0, 2, 3), add: pick[uint32](g, 0, 3, 6)}
}

func (g *generator) editRange(rs ranges, prefixes ...string) {
	prefix := netip.MustParsePrefix(pick(g, prefixes...))
	if _, exists := rs[prefix]; exists && g.chance(50) {
		delete(rs, prefix)
		return
	}
	rs[prefix] = config.Range{Hide: g.chance(20), HasCost: g.chance(20), Cost: 30, Tags: g.tags()}
}

// reconfigure makes one change of configuration.
func (g *generator) reconfigure() {
	pt := pick(g, pick(g, g.segments...).ports...)
	r, area := pt.router, pt.segment.area
	b := r.borders[area]
	switch g.IntN(16) {
	case 0, 1, 2:
		pt.tags = g.tags()
	case 3:
		pt.cost = pick[uint16](g, 1, 2, 3, 9)
	case 4, 5:
		g.editRange(b.ranges, "10.0.0.0/8", fmt.Sprintf("10.%d.0.0/16", area), fmt.Sprintf("10.%d.0.0/17", area), pt.segment.prefix.String())
	case 6:
		*pick(g, &b.export, &b.imports, &b.translation) = g.filter()
	case 7:
		b.noSummary, b.alwaysTranslate, b.defaultType1, b.defaultCost = g.chance(30), g.chance(40), g.chance(50), pick[uint32](g, 1, 2)
	case 8:
		r.maxPaths = g.IntN(3)
	case 9:
		g.editRange(r.summaries, externalPool...)
	case 10, 11:
		g.editRange(b.nssaRanges, externalPool...)
	case 12:
		r.redistribute = nil
		delete(r.statics, netip.MustParsePrefix(pick(g, staticPool...)))
	default:
		r.redistribute = &redistribution{metric: pick[uint32](g, 20, 21), type1: g.chance(40), tags: g.tags(), filter: g.filter()}
		var gateway netip.Addr
		if pt.segment.kind != loopback && g.chance(50) {
			gateway = packet.Addr(packet.Uint32(pt.segment.prefix.Addr()) + 200)
		}
		r.statics[netip.MustParsePrefix(pick(g, staticPool...))] = gateway
	}
}

// disturb changes the topology, or else the configuration.
func (g *generator) disturb() {
	pt := pick(g, pick(g, g.segments...).ports...)
	area := pt.segment.area
	// A virtual link's ends keep their loopbacks, which are its addresses in OSPFv3.
	transit := slices.ContainsFunc(g.virtuals, func(v *virtualLink) bool { return v.transit == area })
	switch choice := g.IntN(20); {
	case choice < 4 && (pt.segment.kind != loopback || !transit):
		pt.down = !pt.down
	case choice == 4:
		pt.segment.setDown(false)
	case choice == 5:
		pt.router.off = !pt.router.off
	case choice == 6 && area != 0 && !transit:
		g.types[area] = pick(g, config.NormalArea, config.StubArea, config.NSSAArea)
	case choice == 7 && len(g.virtuals) > 0:
		v := pick(g, g.virtuals...)
		v.removed = !v.removed
	default:
		g.reconfigure()
	}
}
