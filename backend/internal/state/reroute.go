package state

import (
	"math"
	"net/netip"
	"slices"
	"strings"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/spf"
	"github.com/yospf/yospf/internal/yang/data"
)

// methodNames are the values of alternate-type.
var methodNames = [...]string{spf.EqualCost: "equal-cost", spf.LFA: "lfa", spf.RemoteLFA: "remote-lfa", spf.TILFA: "ti-lfa"}

// protectionNames are the bits of protection-available, in their order.
var protectionNames = []flag[spf.Protection]{
	{spf.ProtectsNode, "node-protect"}, {spf.ProtectsLink, "link-protect"}, {spf.ProtectsSRLG, "srlg-protect"},
	{spf.Downstream, "downstream-protect"}, {spf.ProtectsPort | spf.ProtectsFarPort, "other"},
}

// fastReroute writes the three parts of an instance's statistics that concern repairs. They
// count the routes that have a next hop to lose, and only while some interface has fast reroute.
func (src source) fastReroute(w *writer) {
	var table routing.Table
	src.inspect(func(in *ospf.Instance) {
		if in.Segments().Protecting {
			table = in.Routes()
		}
	})
	family := addressFamily(src.format.IPv4())
	routes := func(yield func(*routing.Route) bool) {
		for r := range table.All() {
			if !r.Attached() && !yield(r) {
				return
			}
		}
	}
	// stream writes a list whose entries are made from one route at a time.
	stream := func(container string, fill func(*writer, *routing.Route)) {
		w.later(container, func(w *writer) {
			list := w.child("address-family-stats")
			entries := func(r *routing.Route) (made []*data.Node) {
				return children(list.Parent, func(w *writer) { fill(w, r) })
			}
			w.add(data.LazyCollection(list, func(yield func(*data.Node) bool) {
				for r := range routes {
					for _, entry := range entries(r) {
						if !yield(entry) {
							return
						}
					}
				}
			}, func(key string) *data.Node {
				prefix, _ := netip.ParsePrefix(data.SplitKey(key)[1])
				if r := table.Lookup(prefix); r != nil && !r.Attached() {
					for _, entry := range entries(r) {
						if entry.Key() == key {
							return entry
						}
					}
				}
				return nil
			}))
		})
	}
	stream("protected-routes", func(w *writer, r *routing.Route) { w.alternates(family, r) })
	stream("unprotected-routes", func(w *writer, r *routing.Route) {
		if len(r.Alternates()) == 0 {
			w.in("address-family-stats", func() {
				w.leaf("address-family", family)
				w.prefix("prefix", r.Prefix)
			})
		}
	})
	if table.Len() == 0 {
		return
	}
	for _, method := range append([]string{"all"}, methodNames[:]...) {
		w.in("protection-statistics", func() {
			w.leaf("frr-protection-method", method)
			s := w.child("address-family-stats")
			w.add(lazyEntry(s, family, func(w *writer) {
				w.leaf("address-family", family)
				w.protectionCounts(routes, method)
			}))
		})
	}
}

// alternates writes a route's repairs. The model has one entry for each alternate next hop, so
// it shows the first repair through each, and one that is in use before any other.
func (w *writer) alternates(family string, r *routing.Route) {
	var shown []netip.Addr
	for _, best := range [...]bool{true, false} {
		for _, a := range r.Alternates() {
			if a.Best != best || slices.Contains(shown, a.Address) {
				continue
			}
			shown = append(shown, a.Address)
			w.in("address-family-stats", func() {
				w.leaf("address-family", family)
				w.prefix("prefix", r.Prefix)
				w.address("alternate", a.Address)
				w.alternate(a, r.Alternates())
			})
		}
	}
}

func (w *writer) alternate(a routing.Alternate, all []routing.Alternate) {
	w.leaf("alternate-type", methodNames[a.Method])
	w.boolean("best", a.Best)
	if !a.Best {
		best := all[slices.IndexFunc(all, func(other routing.Alternate) bool { return other.Primary == a.Primary })]
		if lacks := protectionBits(best.Protection &^ a.Protection); lacks != "" {
			w.leaf("non-best-reason", "the best alternate also gives "+strings.ReplaceAll(lacks, " ", ", "))
		} else {
			w.leaf("non-best-reason", "the best alternate ranks higher by tie-breaker or cost")
		}
	}
	w.leaf("protection-available", protectionBits(a.Protection))
	number(w, "alternate-metric-1", min(uint64(a.ToRelease)+uint64(a.FromRelease), math.MaxUint32))
	number(w, "alternate-metric-2", a.ToRelease)
	number(w, "alternate-metric-3", a.FromRelease)
	var primaries []netip.Addr
	for _, other := range all {
		if other.NextHop == a.NextHop && other.Best == a.Best && slices.Equal(other.Labels, a.Labels) && !slices.Contains(primaries, other.Primary.Address) {
			primaries = append(primaries, other.Primary.Address)
		}
	}
	w.address("protected-next-hop", primaries...)
	w.labelledHop(a.LabelledHop)
}

func protectionBits(p spf.Protection) string {
	var names []string
	for _, f := range protectionNames {
		if p&f.bit != 0 {
			names = append(names, f.identity)
		}
	}
	return strings.Join(names, " ")
}

// protectionCounts counts a route as protected by a method if one of its repairs in use is of
// that method.
func (w *writer) protectionCounts(routes func(func(*routing.Route) bool), method string) {
	var total, protected, link, node int
	for r := range routes {
		total++
		found, common := false, ^spf.Protection(0)
		for _, a := range r.Alternates() {
			if a.Best && (method == "all" || method == methodNames[a.Method]) {
				found, common = true, common&a.Protection
			}
		}
		if !found {
			continue
		}
		protected++
		if common&spf.ProtectsLink != 0 {
			link++
		}
		if common&spf.ProtectsNode != 0 {
			node++
		}
	}
	number(w, "total-routes", total)
	number(w, "unprotected-routes", total-protected)
	number(w, "protected-routes", protected)
	number(w, "linkprotected-routes", link)
	number(w, "nodeprotected-routes", node)
}
