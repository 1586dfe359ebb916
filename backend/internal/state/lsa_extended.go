package state

import (
	"net/netip"

	"github.com/yospf/yospf/backend/internal/packet"
)

// extendedBody writes the body of one of RFC 8362's LSAs as RFC 9587 models it,
// with an entry of a list for each TLV, and reports whether it has a place there.
func (w *writer) extendedBody(kind packet.Kind, body packet.Body) bool {
	switch b := body.(type) {
	case *packet.RouterLSA:
		return w.in("e-router", func() { w.eRouter(b) })
	case *packet.NetworkLSA:
		return w.in("e-network", func() {
			optionsV3.write(w, b.Options)
			w.tlv("e-network-tlvs", "attached-router-tlv", func() { quad(w, "adjacent-neighbor-router-id", b.Routers...) })
			w.unknownEntries("e-network-tlvs", b.UnknownTLVs)
		})
	case *packet.InterAreaPrefixLSA:
		return w.in("e-inter-area-prefix", func() {
			w.prefixTLVs("e-inter-prefix-tlvs", "inter-prefix-tlv", b.PrefixInfo)
			w.prefixLSATail("e-inter-prefix-tlvs", b.UnknownTLVs, b.Ranges)
		})
	case *packet.InterAreaRouterLSA:
		return w.in("e-inter-area-router", func() {
			w.tlv("e-inter-router-tlvs", "inter-router-tlv", func() {
				w.interAreaRouter(b)
				w.unknownSubTLVs(b.UnknownSubTLVs)
			})
			w.unknownEntries("e-inter-router-tlvs", b.UnknownTLVs)
		})
	case *packet.ExternalLSA:
		if kind == packet.KindNSSA {
			return w.in("e-nssa", func() { w.eExternal(b) })
		}
		return w.in("e-as-external", func() { w.eExternal(b) })
	case *packet.LinkLSA:
		return w.in("e-link", func() { w.eLink(b) })
	case *packet.IntraAreaPrefixLSA:
		return w.in("e-intra-area-prefix", func() {
			number(w, "referenced-ls-type", b.ReferencedType)
			number(w, "referenced-link-state-id", b.ReferencedID)
			quad(w, "referenced-adv-router", b.ReferencedRouter)
			w.prefixTLVs("e-intra-prefix-tlvs", "intra-prefix-tlv", b.Prefixes...)
			w.prefixLSATail("e-intra-prefix-tlvs", b.UnknownTLVs, b.Ranges)
		})
	}
	return false
}

// tlv writes a list entry that holds one container.
func (w *writer) tlv(list, container string, fill func()) {
	w.in(list, func() { w.in(container, fill) })
}

func (w *writer) unknownEntries(list string, tlvs []packet.TLV) {
	for _, tlv := range tlvs {
		w.tlv(list, "unknown-tlv", func() { w.rawTLV(tlv) })
	}
}

func (w *writer) unknownSubTLVs(tlvs []packet.TLV) {
	for _, tlv := range tlvs {
		w.tlv("sub-tlvs", "unknown-sub-tlv", func() { w.rawTLV(tlv) })
	}
}

func (w *writer) prefixLSATail(list string, unknown []packet.TLV, ranges []packet.PrefixRange) {
	w.unknownEntries(list, unknown)
	w.prefixRanges("ospfv3-extended-prefix-range-tlvs", ranges)
}

func (w *writer) eRouter(b *packet.RouterLSA) {
	routerBits.write(w, b.Flags)
	optionsV3.write(w, b.Options)
	for _, link := range b.Links {
		w.tlv("e-router-tlvs", "link-tlv", func() {
			w.linkV3(link)
			if len(link.AdjSIDs) > 0 {
				w.in("sub-tlvs", func() { w.adjSIDs(link.AdjSIDs) })
			}
			w.unknownSubTLVs(link.UnknownSubTLVs)
		})
	}
	w.unknownEntries("e-router-tlvs", b.UnknownTLVs)
}

func (w *writer) prefixTLVs(list, container string, prefixes ...packet.PrefixInfo) {
	for _, p := range prefixes {
		if p.Prefix.IsValid() {
			w.tlv(list, container, func() { w.prefixTLV(p) })
		}
	}
}

func (w *writer) prefixTLV(p packet.PrefixInfo) {
	number(w, "metric", p.Metric)
	w.prefix("prefix", p.Prefix)
	extendedPrefixOptions.write(w, p.Options)
	if len(p.SIDs) > 0 {
		w.in("sub-tlvs", func() { w.prefixSIDs(p.SIDs) })
	}
	w.unknownSubTLVs(p.UnknownSubTLVs)
	w.tags(p.Tags)
}

func (w *writer) eExternal(b *packet.ExternalLSA) {
	if b.Prefix.IsValid() {
		w.tlv("e-external-tlvs", "external-prefix-tlv", func() {
			if b.Type2 {
				w.in("flags", func() { w.leaf("ospfv3-e-external-prefix-bits", extended+"e-bit") })
			}
			if a := b.Forwarding; a.IsValid() {
				w.tlv("sub-tlvs", addressFamily(a.Is4())+"-fwd-addr-sub-tlv", func() { w.address("forwarding-address", a) })
			}
			if b.HasTag {
				w.tlv("sub-tlvs", "route-tag-sub-tlv", func() { number(w, "route-tag", b.Tag) })
			}
			w.prefixTLV(b.PrefixInfo)
		})
	}
	w.prefixLSATail("e-external-tlvs", b.UnknownTLVs, b.Ranges)
}

func (w *writer) eLink(b *packet.LinkLSA) {
	linkLocal := func(a netip.Addr, unknown []packet.TLV) {
		if a.IsValid() {
			w.tlv("e-link-tlvs", addressFamily(a.Is4())+"-link-local-addr-tlv", func() {
				w.address("link-local-address", a)
				w.unknownSubTLVs(unknown)
			})
		}
	}
	number(w, "rtr-priority", b.Priority)
	optionsV3.write(w, b.Options)
	linkLocal(b.Address, b.UnknownSubTLVs)
	linkLocal(b.OtherAddress, b.OtherUnknownSubTLVs)
	w.prefixTLVs("e-link-tlvs", "intra-prefix-tlv", b.Prefixes...)
	w.unknownEntries("e-link-tlvs", b.UnknownTLVs)
}
