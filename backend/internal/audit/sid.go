package audit

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/sr"
)

// binding is a run of indices that an instance advertises.
type binding struct {
	instance *instance
	config.PrefixSID
	mapped bool
}

func (b binding) end() uint64 { return uint64(b.Start.Value) + uint64(b.Count) }

func (b binding) at() spot {
	bindings := b.instance.router.at("routing/segment-routing/sr-mpls/bindings")
	lists := []spot{bindings.child("connected-prefix-sid-map/connected-prefix-sid"), bindings.child("local-prefix-sid/local-prefix-sid")}
	if b.mapped {
		lists = nil
		for _, policy := range bindings.child("mapping-server/policy").entries() {
			lists = append(lists, policy.child("entries/mapping-entry"))
		}
	}
	for _, list := range lists {
		for _, entry := range list.entries() {
			if entry.node().Get("prefix").Value() == b.Prefix.String() {
				return entry.child("start-sid")
			}
		}
	}
	return bindings
}

func (in *instance) srgbAt() spot {
	if own := in.at().child("protocol-srgb"); own.node() != nil {
		return own
	}
	return in.router.at("routing/segment-routing/sr-mpls/srgb")
}

func (in *instance) srgbSize() (size uint64) {
	for _, block := range in.Config.SR.SRGB {
		size += uint64(block.Upper-block.Lower) + 1
	}
	return size
}

// checkPrefixSIDs leaves out absolute labels, which mean something only where they are set.
func (a *auditor) checkPrefixSIDs() {
	var bindings []binding
	// Each protocol floods its indices to its own routers only.
	smallest := map[packet.Format]*instance{}
	for _, in := range a.instances() {
		if !in.Config.SR.Enabled {
			continue
		}
		if least := smallest[in.Config.Format]; in.srgbSize() > 0 && (least == nil || in.srgbSize() < least.srgbSize()) {
			smallest[in.Config.Format] = in
		}
		for i, sid := range slices.Concat(in.Config.SR.PrefixSIDs, in.Config.SR.Mappings) {
			if !sid.Start.IsLabel {
				bindings = append(bindings, binding{in, sid, i >= len(in.Config.SR.PrefixSIDs)})
			}
		}
	}
	for _, b := range bindings {
		if least := smallest[b.instance.Config.Format]; least != nil && least.router != b.instance.router && b.end() > least.srgbSize() {
			a.conflict(b.at(), least.srgbAt(), "index %d lies outside the SRGB of %s, which has %d labels", b.end()-1, least.router.name, least.srgbSize())
		}
	}
	a.checkOneIndexPerPrefix(bindings)
	a.checkOnePrefixPerIndex(bindings)
}

// checkOneIndexPerPrefix leaves out mappings, which give way to a prefix's own SID (RFC 8661 3.2.3).
func (a *auditor) checkOneIndexPerPrefix(bindings []binding) {
	type destination struct {
		prefix    netip.Prefix
		algorithm uint8
	}
	first := map[destination]binding{}
	for _, b := range bindings {
		key := destination{b.Prefix, b.Algorithm}
		switch other, seen := first[key]; {
		case b.mapped:
		case !seen:
			first[key] = b
		case other.Start != b.Start && other.instance.router != b.instance.router:
			a.conflict(b.at(), other.at(), "prefix %s has the index %d, but %d at %s", b.Prefix, b.Start.Value, other.Start.Value, other.instance.router.name)
		}
	}
}

// checkOnePrefixPerIndex finds the collisions of RFC 8660 2.5.
func (a *auditor) checkOnePrefixPerIndex(bindings []binding) {
	slices.SortStableFunc(bindings, func(x, y binding) int { return cmp.Compare(x.Start.Value, y.Start.Value) })
	var open []binding
	for _, b := range bindings {
		open = slices.DeleteFunc(open, func(other binding) bool { return other.end() <= uint64(b.Start.Value) })
		for _, other := range open {
			holder, _ := sr.NthPrefix(other.Prefix, b.Start.Value-other.Start.Value)
			if other.instance.router != b.instance.router && (holder != b.Prefix || other.Algorithm != b.Algorithm) {
				a.conflict(b.at(), other.at(), "index %d is given to %s, and by %s to %s", b.Start.Value, b.Prefix, other.instance.router.name, holder)
				break
			}
		}
		open = append(open, b)
	}
}
