package packet

// OSPFv2's Extended Prefix and Extended Link LSAs: RFC 7684.

const (
	tlvExtendedPrefix = 1
	tlvExtendedLink   = 1
	subLinkMSD        = 6 // RFC 8476 3
)

func (d *decoder) extendedPrefixLSA(r *reader) *ExtendedPrefixLSA {
	l := &ExtendedPrefixLSA{}
	for tlv := range d.tlvs(r) {
		if !d.extendedPrefix(tlv, &l.Prefixes) && !d.prefixRange(tlv, &l.Ranges) {
			l.UnknownTLVs = append(l.UnknownTLVs, tlv)
		}
	}
	return l
}

func (d *decoder) extendedPrefix(tlv TLV, list *[]ExtendedPrefix) bool {
	if tlv.Type != tlvExtendedPrefix {
		return false
	}
	v := &reader{b: tlv.Value}
	routeType, length, family, flags := v.u8(), v.u8(), v.u8(), v.u8()
	if family != familyIPv4 {
		return false
	}
	p := ExtendedPrefix{RouteType: RouteType(routeType), Flags: ExtendedPrefixFlags(flags), Prefix: d.ipv4Prefix(v, length)}
	d.need(v, "an Extended Prefix TLV")
	for sub := range d.tlvs(v) {
		d.prefixAttribute(sub, &p.PrefixAttributes)
	}
	*list = append(*list, p)
	return true
}

func (l *ExtendedPrefixLSA) encode(e *encoder) {
	e.expect(KindExtendedPrefix)
	for i := range l.Prefixes {
		p := &l.Prefixes[i]
		e.tlv(tlvExtendedPrefix, func() {
			e.u8(uint8(p.RouteType), e.prefixLen(p.Prefix, true), familyIPv4, uint8(p.Flags))
			e.u32(Uint32(p.Prefix.Masked().Addr()))
			e.prefixAttributes(&p.PrefixAttributes)
		})
	}
	e.prefixRanges(l.Ranges)
	e.unknown(l.UnknownTLVs)
}

func (d *decoder) extendedLinkLSA(r *reader) *ExtendedLinkLSA {
	l := &ExtendedLinkLSA{}
	for tlv := range d.tlvs(r) {
		// RFC 7684 3.1: only the first instance is used. Link type 0 is reserved.
		if tlv.Type != tlvExtendedLink || l.Type != 0 || len(tlv.Value) > 0 && tlv.Value[0] == 0 {
			l.UnknownTLVs = append(l.UnknownTLVs, tlv)
			continue
		}
		v := &reader{b: tlv.Value}
		l.Type, l.ID, l.Data = LinkType(v.u32()>>24), v.u32(), v.u32()
		d.need(v, "the Extended Link TLV")
		for sub := range d.tlvs(v) {
			known := sub.Type == subLinkMSD && msds(sub, &l.MSDs) || d.adjSID(sub, &l.AdjSIDs)
			if !known {
				l.UnknownSubTLVs = append(l.UnknownSubTLVs, sub)
			}
		}
	}
	return l
}

func (l *ExtendedLinkLSA) encode(e *encoder) {
	e.expect(KindExtendedLink)
	if l.Type != 0 {
		e.tlv(tlvExtendedLink, func() {
			e.u8u24(uint8(l.Type), 0)
			e.u32(l.ID)
			e.u32(l.Data)
			e.adjSIDs(l.AdjSIDs)
			e.msds(subLinkMSD, l.MSDs)
			e.unknown(l.UnknownSubTLVs)
		})
	}
	e.unknown(l.UnknownTLVs)
}
