package scenario

import (
	"fmt"
	"maps"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// A dialect is a version of OSPF, with its address family and its kind of LSAs.
type dialect struct {
	name   string
	format packet.Format
	full   bool // RFC 8362's full mode
}

var dialects = []dialect{{"v2", packet.V2, false}, {"v3-sparse", packet.V3, false}, {"v3-full", packet.V3, true}, {"v3-ipv4", packet.V3IPv4, false}}

func eachDialect(t *testing.T, test func(*testing.T, dialect)) {
	for _, d := range dialects {
		t.Run(d.name, func(t *testing.T) { test(t, d) })
	}
}

// address puts a plan's address into 2001:db8::/96 for an IPv6 dialect.
func (d dialect) address(a netip.Addr) netip.Addr {
	if d.format.IPv4() || !a.IsValid() {
		return a
	}
	b := a.As4()
	return netip.AddrFrom16([16]byte{0x20, 0x01, 0x0d, 0xb8, 12: b[0], b[1], b[2], b[3]})
}

func (d dialect) prefix(p netip.Prefix) netip.Prefix {
	switch {
	case d.format.IPv4():
		return p
	case p.Bits() == 0:
		return netip.MustParsePrefix("::/0")
	}
	return netip.PrefixFrom(d.address(p.Addr()), 96+p.Bits())
}

func linkLocal(id packet.RouterID) netip.Addr {
	return netip.AddrFrom16([16]byte{0xfe, 0x80, 15: byte(id)})
}

// gateway is the next-hop address of a port.
func (d dialect) gateway(pt *port) netip.Addr {
	if d.format.IPv4() {
		return pt.address()
	}
	return linkLocal(pt.router.id)
}

// A world is a plan running on the simulated network.
type world struct {
	*plan
	dialect
	t     *testing.T
	net   *simulated.Network
	nodes []*node
}

type node struct {
	*simulated.Router
	// installed is the sum of the route changes that the instance has put out.
	installed map[netip.Prefix]*routing.Route
	changes   []routing.Change
	offered   map[netip.Prefix]netip.Addr
	ranges    map[string]config.Ranges
}

// start builds a plan's network, without letting time pass.
func start(t *testing.T, d dialect, p *plan, seed uint64) *world {
	w := &world{plan: p, dialect: d, t: t, net: simulated.New(seed)}
	for _, r := range p.routers {
		c := config.NewInstance(d.format, r.id)
		c.ExtendedLSAs, c.GracefulRestart.Enabled = d.full, true
		n := &node{Router: w.net.AddRouter(c), installed: map[netip.Prefix]*routing.Route{}, ranges: map[string]config.Ranges{}}
		n.OnOutput = func(out ospf.Output) {
			n.changes = append(n.changes, out.Routes...)
			for _, change := range out.Routes {
				if n.installed[change.Prefix] = change.Route; change.Route == nil {
					delete(n.installed, change.Prefix)
				}
			}
		}
		w.nodes = append(w.nodes, n)
	}
	for _, s := range p.segments {
		link := w.net.AddLink()
		for _, pt := range s.ports {
			n := w.node(pt.router)
			address := d.prefix(netip.PrefixFrom(pt.address(), s.prefix.Bits()))
			if s.kind == loopback {
				n.AddLoopback(s.area, address)
				continue
			}
			link.Attach(n.Router).Change(func(state *network.Link) {
				state.Addresses = []netip.Prefix{address, netip.PrefixFrom(linkLocal(pt.router.id), 64)}
			})
		}
	}
	w.apply()
	return w
}

// run builds a plan's network and lets it converge.
func run(t *testing.T, d dialect, p *plan) *world {
	w := start(t, d, p, 1)
	w.settle()
	return w
}

func (w *world) node(r *router) *node { return w.nodes[r.id-1] }

// settle applies the plan and waits out every timer but the refresh.
func (w *world) settle() {
	w.t.Helper()
	w.apply()
	w.net.Run(4 * time.Minute)
	if !w.net.RunUntil(time.Minute, func() bool { return w.net.Synchronized() == nil }) {
		w.t.Fatal(w.net.Synchronized())
	}
}

// apply brings the network in line with the plan.
func (w *world) apply() {
	for _, r := range w.routers {
		n := w.node(r)
		if r.off {
			n.Crash()
		} else if n.Instance == nil {
			n.Start()
			n.installed, n.offered = map[netip.Prefix]*routing.Route{}, nil
		}
		w.configure(r, n)
		for _, id := range slices.Sorted(maps.Keys(r.borders)) {
			w.configureArea(n, id, r.borders[id])
		}
		for i, pt := range r.ports {
			w.configurePort(n.Ports[i], pt)
		}
	}
	for _, v := range w.virtuals {
		for i, r := range v.ends {
			if n, peer := w.node(r), v.ends[1-i].id; v.removed {
				n.RemoveVirtualLink(v.transit, peer)
			} else {
				n.SetVirtualLink(config.NewVirtualLink(v.transit, peer))
			}
		}
	}
}

func (w *world) configure(r *router, n *node) {
	n.Edit(func(c *config.Instance) {
		c.MaxPaths, c.ExtendedLSAs = r.maxPaths, w.full
		c.Routing = config.Routing{Summaries: w.editRanges(n, "summaries", r.summaries), InstallFirst: r.installFirst}
		if s := r.redistribute; s != nil {
			c.Redistribute = map[policy.Protocol]config.Redistribution{
				policy.Static: {Metric: s.metric, Type1: s.type1, Tags: s.tags, Policy: s.filter.chain()},
			}
		}
	})
	if r.off {
		return
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(n.offered), netip.Prefix.Compare) {
		if _, kept := r.statics[prefix]; !kept {
			n.Retract(w.prefix(prefix), policy.Static)
		}
	}
	for _, prefix := range slices.SortedFunc(maps.Keys(r.statics), netip.Prefix.Compare) {
		n.Offer(w.prefix(prefix), routing.Source{Protocol: policy.Static, Gateway: w.address(r.statics[prefix])})
	}
	n.offered = maps.Clone(r.statics)
}

func (w *world) configureArea(n *node, id packet.AreaID, b *border) {
	n.EditArea(id, func(c *config.Area) {
		c.Type, c.NoSummary, c.DefaultCost, c.ExtendedLSAs = w.types[id], b.noSummary, b.defaultCost, w.full
		c.Ranges, c.Export, c.Import = w.editRanges(n, fmt.Sprint("area ", id), b.ranges), b.export.chain(), b.imports.chain()
		c.NSSA.Ranges, c.NSSA.Translation = w.editRanges(n, fmt.Sprint("nssa ", id), b.nssaRanges), b.translation.chain()
		c.NSSA.AlwaysTranslate, c.NSSA.DefaultType1 = b.alwaysTranslate, b.defaultType1
	})
}

func (w *world) configurePort(sim *simulated.Port, pt *port) {
	c := config.NewInterface(pt.name)
	c.Cost, c.HasCost, c.Tags = pt.cost, true, pt.tags
	if pt.segment.kind == pointToPoint {
		c.Type = config.PointToPoint
	}
	if w.format == packet.V3IPv4 {
		c.InstanceID = 64
	}
	sim.Router.SetInterface(pt.segment.area, c)
	sim.SetUp(!pt.down)
}

// editRanges changes only the entries that differ, as the settings do.
func (w *world) editRanges(n *node, list string, wanted ranges) config.Ranges {
	current, translated := n.ranges[list], ranges{}
	for prefix, r := range wanted {
		translated[w.prefix(prefix)] = r
		if old, ok := current.Get(w.prefix(prefix)); !ok || !reflect.DeepEqual(old, r) {
			current = current.Set(w.prefix(prefix), r)
		}
	}
	for prefix := range current.All() {
		if _, kept := translated[prefix]; !kept {
			current = current.Delete(prefix)
		}
	}
	n.ranges[list] = current
	return current
}

func (f *filter) chain() *policy.Chain {
	if f == nil {
		return nil
	}
	list := func(tag uint32) []uint32 {
		return slices.DeleteFunc([]uint32{tag}, func(t uint32) bool { return t == 0 })
	}
	return &policy.Chain{Policies: []*policy.Definition{{Statements: []policy.Statement{
		{Conditions: policy.Conditions{Tags: &policy.TagMatch{Set: slices.Sorted(slices.Values(list(f.reject)))}}, Actions: policy.Actions{Result: policy.Reject}},
		{Actions: policy.Actions{Result: policy.Accept, EditTags: policy.TagEdit{Strip: list(f.strip), Add: list(f.add)}}},
	}}}}
}

// inject delivers an LSA to a port as if its neighbor had flooded it.
func (w *world) inject(from, to *port, lsa *packet.LSA) {
	w.t.Helper()
	update := &packet.Packet{
		RouterID: from.router.id, AreaID: from.segment.area,
		Body: &packet.LinkStateUpdate{LSAs: []packet.AgedLSA{{LSA: lsa, Age: 1}}},
	}
	source, destination := linkLocal(from.router.id), w.format.AllSPFRouters()
	switch w.format {
	case packet.V2:
		source = from.address()
	case packet.V3IPv4:
		update.InstanceID = 64
	}
	data, err := packet.Encode(w.format, update, source, destination, packet.Auth{})
	if err != nil {
		w.t.Fatal(err)
	}
	link := slices.Index(to.router.ports, to) + 1
	w.node(to.router).Receive(network.Packet{Link: link, Source: source, Destination: destination, TTL: 1, Data: data})
}

// route returns a router's route to a prefix, as the instance put it out, or nil.
func (w *world) route(id int, prefix string) *routing.Route {
	return w.nodes[id-1].installed[w.prefix(netip.MustParsePrefix(prefix))]
}

// expect compares a route with a description such as "inter-area 20 via 2 3 tags 7",
// "discard" or "none". A next hop is a router's ID, or * for an attached network.
func (w *world) expect(id int, prefix, want string) {
	w.t.Helper()
	got := "none"
	if route := w.route(id, prefix); route != nil && route.Type == routing.Discard {
		got = "discard"
	} else if route != nil {
		var via []string
		for _, hop := range route.NextHops {
			via = append(via, strings.Replace(fmt.Sprintf(" %d", hop.Neighbor), " 0", " *", 1))
		}
		slices.Sort(via)
		got = fmt.Sprintf("%s %d via%s", route.Type, route.Metric(), strings.Join(via, ""))
		if len(route.Tags) > 0 {
			got += " tags " + strings.Trim(fmt.Sprint(route.Tags), "[]")
		}
	}
	if got != want {
		w.t.Errorf("router %d, %s: got %q, want %q", id, prefix, got, want)
	}
}

// An advert is an LSA that names a prefix, with its decoded body.
type advert struct {
	*packet.LSA
	body packet.Body
}

// adverts returns the live summary, external, NSSA and Extended Prefix LSAs for a prefix
// that a router holds in an area and in the AS, ordered by type.
func (w *world) adverts(id int, area packet.AreaID, prefix string) (found []advert) {
	n, wanted := w.nodes[id-1], w.prefix(netip.MustParsePrefix(prefix))
	for _, e := range slices.AppendSeq(slices.Collect(n.Database(area).All()), n.Status().Database.All()) {
		body, err := e.LSA.Body()
		if err != nil {
			w.t.Fatal(err)
		}
		if e.Live() && advertisedPrefix(body) == wanted {
			found = append(found, advert{e.LSA, body})
		}
	}
	slices.SortStableFunc(found, func(a, b advert) int { return a.Compare(b.Key) })
	return found
}

func advertisedPrefix(body packet.Body) netip.Prefix {
	switch body := body.(type) {
	case *packet.InterAreaPrefixLSA:
		return body.Prefix
	case *packet.ExternalLSA:
		return body.Prefix
	case *packet.ExtendedPrefixLSA:
		return body.Prefixes[0].Prefix
	}
	return netip.Prefix{}
}

// advertisers returns who originates the LSAs of a kind for a prefix, as a router sees it.
func (w *world) advertisers(id int, area packet.AreaID, kind packet.Kind, prefix string) (ids []int) {
	for _, ad := range w.adverts(id, area, prefix) {
		if ad.Kind == kind {
			ids = append(ids, int(ad.AdvRouter))
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
