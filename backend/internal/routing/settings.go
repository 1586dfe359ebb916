package routing

import (
	"net/netip"
	"reflect"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// Settings is the part of an instance's configuration that bears on routes.
type Settings struct {
	MaxPaths int  // 0 for no limit
	Extended bool // AS-external routes use RFC 8362's LSAs alone
	config.Routing
	SR    config.SegmentRouting
	Areas []AreaSettings
}

// AreaSettings is the part of an area's configuration that bears on routes.
type AreaSettings struct {
	ID packet.AreaID
	// Stub and NotSoStubby exclude each other; a normal area has neither.
	Stub, NotSoStubby bool
	NoSummary         bool
	DefaultCost       uint32
	Extended          bool // RFC 8362's full mode, rather than sparse mode
	HasInterfaces     bool // whether up or not
	HasVirtualLinks   bool // through this area, whether up or not
	SR                bool
	config.AreaRouting
}

// normal reports whether the area carries AS-external LSAs.
func (a *AreaSettings) normal() bool { return !a.Stub && !a.NotSoStubby }

// Link is an OSPF interface that is not down.
type Link struct {
	Name        string
	Index       int
	Area        packet.AreaID
	InterfaceID uint32 // OSPFv3
	// Addresses are those of the instance's family, with their host bits.
	Addresses   []netip.Prefix
	Borrowed    netip.Addr // the source address of a link that has none of its own
	Loopback    bool
	MultiAccess bool // broadcast or NBMA
	Virtual     bool
	Transit     packet.AreaID // of a virtual link
	// Neighbors are those in state 2-Way or beyond.
	Neighbors   []Neighbor
	FastReroute config.FastReroute
}

// Neighbor is a router on a link.
type Neighbor struct {
	ID      packet.RouterID
	Address netip.Addr // the source of its packets
	Full    bool
	AdjSIDs []packet.AdjSID
}

func (l *Link) neighbor(id packet.RouterID) *Neighbor {
	if i := slices.IndexFunc(l.Neighbors, func(n Neighbor) bool { return n.ID == id }); i >= 0 {
		return &l.Neighbors[i]
	}
	return nil
}

func (l *Link) adjacent() bool {
	return slices.ContainsFunc(l.Neighbors, func(n Neighbor) bool { return n.Full })
}

func (l *Link) directHop() NextHop { return NextHop{Interface: l.Name, Index: l.Index, Area: l.Area} }

// Configure replaces the settings. A change of ranges alone costs only what they cover.
func (c *Calculator) Configure(settings Settings) {
	old := c.settings
	settings.Areas = slices.Clone(settings.Areas)
	slices.SortFunc(settings.Areas, func(a, b AreaSettings) int { return int(int64(a.ID) - int64(b.ID)) })
	c.settings = settings

	known := c.areaByID
	c.areas, c.areaByID = nil, map[packet.AreaID]*area{}
	for _, s := range settings.Areas {
		a := known[s.ID]
		if a == nil {
			a = newArea()
		}
		delete(known, s.ID)
		c.rangesChanged(a.Ranges, s.Ranges)
		c.rangesChanged(a.NSSA.Ranges, s.NSSA.Ranges)
		a.AreaSettings = s
		c.areas, c.areaByID[s.ID] = append(c.areas, a), a
	}
	c.rangesChanged(old.Summaries, settings.Summaries)
	if len(known) > 0 {
		c.forgetAreas(known)
	}
	if !reflect.DeepEqual(old.withoutRanges(), settings.withoutRanges()) {
		c.cache = pathCache{}
		c.assignLinks()
		c.Invalidate()
	}
}

func (s Settings) withoutRanges() Settings {
	s.Summaries = config.Ranges{}
	s.Areas = slices.Clone(s.Areas)
	for i := range s.Areas {
		s.Areas[i].Ranges, s.Areas[i].NSSA.Ranges = config.Ranges{}, config.Ranges{}
	}
	return s
}

// SetLinks replaces the interfaces that are up. The calculator keeps the slice.
func (c *Calculator) SetLinks(links []Link) {
	if reflect.DeepEqual(c.links, links) {
		return
	}
	c.links = links
	c.assignLinks()
}

// assignLinks indexes the links, and finds the router's role that follows from them.
func (c *Calculator) assignLinks() {
	c.linkByName, c.linkByAddress = map[string]*Link{}, map[netip.Addr]*Link{}
	for _, a := range c.areas {
		a.links, a.stale = nil, true
	}
	for i := range c.links {
		link := &c.links[i]
		a := c.areaByID[link.Area]
		if a == nil {
			continue
		}
		a.links = append(a.links, link)
		if link.Virtual {
			continue
		}
		c.linkByName[link.Name] = link
		for _, address := range link.Addresses {
			c.linkByAddress[address.Addr()] = link
		}
	}
	c.treesStale, c.linksChanged = true, true
	if role := c.findRole(); role != c.role {
		c.role = role
		c.Invalidate()
	}
}

// role is the router's place among its areas.
type role struct {
	border bool
	// onBackbone is RFC 3509's Active Backbone Connection.
	onBackbone bool
	// floodsExternals says that some active area carries AS-external LSAs.
	floodsExternals bool
}

// findRole follows RFC 3509 2.1: a border router has several active areas and the
// backbone configured. A configured virtual link counts as an active backbone, or two
// routers whose backbone is only virtual would wait for each other (section 3).
func (c *Calculator) findRole() role {
	var r role
	var others int
	var backboneConfigured, backboneActive bool
	for _, a := range c.areas {
		active := len(a.links) > 0
		r.floodsExternals = r.floodsExternals || active && a.normal()
		if a.ID == packet.Backbone {
			backboneConfigured = backboneConfigured || a.HasInterfaces
			backboneActive = backboneActive || active
			r.onBackbone = slices.ContainsFunc(a.links, (*Link).adjacent)
		} else if active {
			others++
			backboneActive = backboneActive || a.HasVirtualLinks
		}
	}
	r.border = others > 0 && backboneActive || others > 1 && backboneConfigured
	r.onBackbone = r.onBackbone && r.border
	return r
}

// Flags returns the B, E and Nt bits for the router-LSA of an area. They follow
// from the settings and the links alone.
func (c *Calculator) Flags(id packet.AreaID) packet.RouterFlags {
	a := c.areaByID[id]
	if a == nil {
		return 0
	}
	var flags packet.RouterFlags
	if c.role.border {
		flags |= packet.RouterB
	}
	// RFC 3101 3.1: every border router of an NSSA is a potential translator.
	bordersNSSA := c.role.border && slices.ContainsFunc(c.areas, func(a *area) bool { return a.NotSoStubby && len(a.links) > 0 })
	if !a.Stub && (bordersNSSA || len(c.settings.Redistribute) > 0) {
		flags |= packet.RouterE
	}
	if c.role.border && a.NotSoStubby && a.NSSA.AlwaysTranslate {
		flags |= packet.RouterNt
	}
	return flags
}
