package state

import (
	"cmp"
	"maps"
	"slices"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/routing"
	"github.com/yospf/yospf/backend/internal/sr"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// SegmentRouting returns the state that a router's instances share, as a lazy sr-mpls container of
// which s is the schema node. Each instance comes with its name.
func SegmentRouting(s *schema.Node, instances []NamedInstance) *data.Node {
	return lazyEntry(s, "", func(w *writer) {
		var states []namedSegments
		for _, instance := range instances {
			instance.Inspect(func(in *ospf.Instance) {
				if state := in.Segments(); state.Bindings != nil {
					states = append(states, namedSegments{instance.Name, state})
				}
			})
		}
		w.labelBlocks(states)
		w.later("sid-db", func(w *writer) { w.sidDatabase(states) })
	})
}

// NamedInstance is an instance with the name of its control-plane-protocol.
type NamedInstance struct {
	Name    string
	Inspect Inspect
}

type namedSegments struct {
	name string
	routing.SegmentState
}

func scopeName(local bool) string {
	if local {
		return "local"
	}
	return "global"
}

// labelBlocks lists each block once, however many instances use it.
func (w *writer) labelBlocks(states []namedSegments) {
	inUse := map[uint32]bool{}
	var global, local sr.Blocks
	for _, state := range states {
		global, local = append(global, state.Settings.SRGB...), append(local, state.Settings.SRLB...)
		for label := range state.Labels {
			inUse[label] = true
		}
	}
	labels, blocks := slices.Sorted(maps.Keys(inUse)), slices.Concat(global, local)
	for i, block := range blocks {
		if slices.Index(blocks, block) < i {
			continue
		}
		first, _ := slices.BinarySearch(labels, block.Lower)
		end, _ := slices.BinarySearch(labels, block.Upper+1)
		size, used := blocks[i:i+1].Size(), uint32(end-first)
		w.in("label-blocks", func() {
			number(w, "lower-bound", block.Lower)
			number(w, "upper-bound", block.Upper)
			number(w, "size", size)
			number(w, "free", size-used)
			number(w, "used", used)
			w.leaf("scope", scopeName(i >= len(global)))
		})
	}
}

func (w *writer) sidDatabase(states []namedSegments) {
	type entry struct {
		sr.Binding
		protocol string
		used     bool
	}
	var entries []entry
	for _, state := range states {
		for binding, chosen := range state.Bindings.Heard() {
			in, _ := state.Bindings.InLabel(binding)
			entries = append(entries, entry{binding, state.name, chosen && (state.Labels[in] != nil || binding.SID.IsLabel)})
		}
	}
	// A border router hears one binding in several areas, and the list's key has no room for that.
	compareKeys := func(a, b entry) int {
		return cmp.Or(sr.ComparePrefixes(a.Prefix, b.Prefix), cmp.Compare(a.SID.Value, b.SID.Value), cmp.Compare(a.Source, b.Source),
			cmp.Compare(a.protocol, b.protocol), cmp.Compare(bindingType(a.Binding), bindingType(b.Binding)))
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(compareKeys(a, b), cmp.Compare(a.Algorithm, b.Algorithm)) })
	each(w, "sid", slices.CompactFunc(entries, func(a, b entry) bool { return compareKeys(a, b) == 0 }), func(e entry) {
		w.prefix("target", e.Prefix)
		number(w, "sid", e.SID.Value)
		quad(w, "source", e.Source)
		w.leaf("source-protocol", e.protocol)
		w.leaf("binding-type", bindingType(e.Binding))
		number(w, "algorithm", e.Algorithm)
		w.boolean("used", e.used)
		w.leaf("scope", scopeName(e.SID.IsLabel))
	})
}

func bindingType(b sr.Binding) string {
	if b.Mapped {
		return "binding-tlv"
	}
	return "prefix-sid"
}

// labelTable writes the segment-routing container of an instance.
func (src source) labelTable(w *writer) {
	var labels map[uint32]*routing.Label
	src.inspect(func(in *ospf.Instance) { labels = in.Segments().Labels })
	each(w, "label", slices.Sorted(maps.Keys(labels)), func(in uint32) {
		label := labels[in]
		number(w, "in-label", in)
		if w.prefix("prefix", label.Target.Prefix); !label.Target.Prefix.IsValid() {
			quad(w, "adjacency-of", label.Target.Router)
		}
		path := func(hop routing.LabelledHop, repair bool) {
			w.in("path", func() {
				w.address("next-hop", hop.Address)
				w.boolean("repair", repair)
				w.labelledHop(hop)
			})
		}
		for _, hop := range label.Hops {
			path(hop, false)
		}
		for _, alternate := range label.Alternates {
			if alternate.Best {
				path(alternate.LabelledHop, true)
			}
		}
	})
}

func (w *writer) labelledHop(hop routing.LabelledHop) {
	w.leaf("outgoing-interface", hop.Interface)
	for i, label := range hop.Labels {
		w.in("label-stack", func() {
			number(w, "position", i+1)
			number(w, "label", label)
		})
	}
}

func (w *writer) adjacencySIDs(sids []packet.AdjSID) {
	each(w, "adjacency-sid", sids, func(sid packet.AdjSID) {
		number(w, "value", sid.SID)
		number(w, "weight", sid.Weight)
		w.boolean("protection-requested", sr.IsProtected(sid))
	})
}

// faultNotification returns one of the notifications of RFC 9020.
func faultNotification(s *schema.Schema, instance string, f sr.Fault) *data.Node {
	notification := func(name string, fill func(*writer)) *data.Node {
		return build(s.Root.MustFind("ietf-segment-routing-mpls:segment-routing-"+name), fill)
	}
	switch f.Kind {
	case sr.SRGBCollision:
		return notification("srgb-collision", func(w *writer) {
			for _, block := range f.Blocks {
				w.in("srgb-collisions", func() {
					number(w, "lower-bound", block.Lower)
					number(w, "upper-bound", block.Upper)
					w.leaf("routing-protocol", instance)
					quad(w, "originating-rtr-id", f.Router)
				})
			}
		})
	case sr.SIDCollision:
		return notification("global-sid-collision", func(w *writer) {
			w.leaf("received-target", f.Target.String())
			quad(w, "new-sid-rtr-id", f.Target.Router)
			w.leaf("original-target", f.Winner.String())
			quad(w, "original-sid-rtr-id", f.Winner.Router)
			number(w, "index", f.Index)
			w.leaf("routing-protocol", instance)
		})
	}
	return notification("index-out-of-range", func(w *writer) {
		w.leaf("received-target", f.Target.String())
		number(w, "received-index", f.Index)
		w.leaf("routing-protocol", instance)
	})
}
