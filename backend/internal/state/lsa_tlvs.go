package state

import (
	"strings"
	"unicode"

	"github.com/yospf/yospf/backend/internal/packet"
)

// The TLVs that both versions share.

func (w *writer) rawTLV(tlv packet.TLV) {
	number(w, "type", tlv.Type)
	number(w, "length", len(tlv.Value))
	w.hex("value", tlv.Value)
}

func (w *writer) unknownTLVs(tlvs []packet.TLV) {
	eachIn(w, "unknown-tlvs", "unknown-tlv", tlvs, w.rawTLV)
}

func (w *writer) tags(tags []uint32) {
	if len(tags) > 0 {
		w.in("prefix-admin-tag-sub-tlv", func() { number(w, "admin-tag", tags...) })
	}
}

func (w *writer) sid(value uint32, label bool) {
	if label {
		number(w, "label-value", value)
	} else {
		number(w, "index-value", value)
	}
}

func (w *writer) prefixSIDs(sids []packet.PrefixSID) {
	eachIn(w, "prefix-sid-sub-tlvs", "prefix-sid-sub-tlv", sids, func(s packet.PrefixSID) {
		prefixSIDFlags.write(w, s.Flags)
		prefixSIDFlags.writeAs(w, "ospfv3-prefix-sid-flags", s.Flags)
		number(w, "mt-id", s.MTID)
		w.leaf("algorithm", algorithm(s.Algorithm))
		w.sid(s.SID, s.IsLabel())
	})
}

func (w *writer) adjSIDs(sids []packet.AdjSID) {
	write := func(stem string, lan bool) {
		w.in(stem+"-sub-tlvs", func() {
			for _, s := range sids {
				if s.LAN != lan {
					continue
				}
				w.in(stem+"-sub-tlv", func() {
					adjSIDFlags.writeAs(w, stem+"-flags", s.Flags)
					number(w, "mt-id", s.MTID)
					number(w, "weight", s.Weight)
					quad(w, "neighbor-router-id", s.Neighbor)
					w.sid(s.SID, s.IsLabel())
				})
			}
		})
	}
	write("adj-sid", false)
	write("lan-adj-sid", true)
}

func (w *writer) prefixRanges(container string, ranges []packet.PrefixRange) {
	eachIn(w, container, "extended-prefix-range-tlv", ranges, func(r packet.PrefixRange) {
		number(w, "prefix-length", r.Prefix.Bits())
		w.leaf("af", addressFamily(r.Prefix.Addr().Is4()))
		number(w, "range-size", r.Size)
		rangeFlags.write(w, r.Flags)
		w.prefix("prefix", r.Prefix)
		w.prefixSIDs(r.SIDs)
		w.unknownTLVs(r.UnknownSubTLVs)
	})
}

func (w *writer) depths(list []packet.MSD) {
	eachIn(w, "maximum-sid-depth-tlv", "msd-type", list, func(m packet.MSD) {
		number(w, "msd-type", m.Type)
		number(w, "msd-value", m.Value)
	})
}

func (w *writer) routerInfo(b *packet.RouterInfoLSA) {
	w.in("router-capabilities-tlv", func() {
		capabilities.write(w, b.Capabilities)
		w.eachBit("informational-capabilities-flags", "informational-flag", uint32(b.Capabilities))
		if len(b.Functional) > 0 {
			w.eachBit("functional-capabilities", "functional-flag", b.Functional[0])
		}
	})
	eachIn(w, "node-tag-tlvs", "node-tag-tlv", b.NodeTags, func(tags []uint32) {
		each(w, "node-tag", tags, func(tag uint32) { number(w, "tag", tag) })
	})
	w.in("dynamic-hostname-tlv", func() { w.leaf("hostname", printableHostname(b.Hostname)) })
	eachIn(w, "sbfd-discriminator-tlv", "sbfd-discriminators", b.Discriminators, func(d uint32) { number(w, "sbfd-discriminator", d) })
	w.depths(b.MSDs)
	w.unknownTLVs(b.UnknownTLVs)
	w.in("sr-algorithm-tlv", func() {
		for _, a := range b.Algorithms {
			w.leaf("sr-algorithm", algorithm(a))
		}
	})
	eachIn(w, "sid-range-tlvs", "sid-range-tlv", b.SRGB, w.labelRange)
	eachIn(w, "local-block-tlvs", "local-block-tlv", b.SRLB, w.labelRange)
	if b.HasSRMSPreference {
		w.in("srms-preference-tlv", func() { number(w, "preference", b.SRMSPreference) })
	}
}

// eachBit writes a list entry with the value of each bit that is set.
func (w *writer) eachBit(list, leaf string, bits uint32) {
	for bit := uint32(1 << 31); bit != 0; bit >>= 1 {
		if bits&bit != 0 {
			w.in(list, func() { number(w, leaf, bit) })
		}
	}
}

func (w *writer) labelRange(r packet.LabelRange) {
	number(w, "range-size", r.Size)
	w.sid(r.First, !r.Index)
}

// printableHostname makes a YANG string of whatever bytes a peer sent.
func printableHostname(name string) string {
	const limit = 255 // RFC 5642 3.1
	name = strings.TrimRight(name[:min(len(name), limit)], "\x00")
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, name)
}

func (w *writer) grace(b *packet.GraceLSA) bool {
	return w.in("grace", func() {
		number(w, "grace-period", b.Period)
		w.leaf("reason", nameAt(b.Reason, "unknown", "software-restart", "software-upgrade", "switchover"))
		w.address("interface-address", b.Address)
		w.unknownTLVs(b.UnknownTLVs)
	})
}
