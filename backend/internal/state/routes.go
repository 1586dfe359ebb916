package state

import (
	"net/netip"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/internal/yang/data"
)

func (src source) localRIB(w *writer) {
	var table routing.Table
	src.inspect(func(in *ospf.Instance) { table = in.Routes() })
	s := w.child("route")
	entry := func(r *routing.Route) *data.Node {
		if r == nil {
			return nil
		}
		return lazyEntry(s, r.Prefix.String(), func(w *writer) { w.route(r) })
	}
	all := func(yield func(*data.Node) bool) {
		for r := range table.All() {
			if !yield(entry(r)) {
				return
			}
		}
	}
	w.add(data.LazyCollection(s, all, func(key string) *data.Node {
		prefix, err := netip.ParsePrefix(key)
		if err != nil {
			return nil
		}
		return entry(table.Lookup(prefix))
	}))
}

func (w *writer) route(r *routing.Route) {
	w.prefix("prefix", r.Prefix)
	eachIn(w, "next-hops", "next-hop", r.NextHops, func(hop routing.NextHop) {
		w.leaf("outgoing-interface", hop.Interface)
		w.address("next-hop", hop.Address)
		number(w, "admin-tag", r.TagsVia(hop)...)
	})
	number(w, "metric", r.Metric())
	w.leaf("route-type", r.Type.String())
	if tag, ok := r.RouteTag(); ok {
		number(w, "route-tag", tag)
	}
}
