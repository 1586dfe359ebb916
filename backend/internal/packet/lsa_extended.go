package packet

import "net/netip"

// OSPFv3's Extended LSAs: RFC 8362.

const (
	tlvRouterLink      = 1
	tlvAttachedRouters = 2
	tlvInterAreaPrefix = 3
	tlvInterAreaRouter = 4
	tlvExternalPrefix  = 5
	tlvIntraAreaPrefix = 6
	tlvIPv6LinkLocal   = 7
	tlvIPv4LinkLocal   = 8

	subIPv6Forwarding = 1
	subIPv4Forwarding = 2
	subRouteTag       = 3
)

func (d *decoder) extended(r *reader) Body {
	switch d.key.Kind {
	case KindRouter:
		return d.eRouter(r)
	case KindNetwork:
		l := &NetworkLSA{Options: optionsWord(r)}
		l.UnknownTLVs = d.single(r, tlvAttachedRouters, nil, func(v *reader) { l.Routers = words[RouterID](v) })
		return l
	case KindInterAreaPrefix:
		l := d.newSummary()
		l.UnknownTLVs = d.single(r, tlvInterAreaPrefix, &l.Ranges, func(v *reader) { l.PrefixInfo = d.prefixTLV(v) })
		return l
	case KindInterAreaRouter:
		l := &InterAreaRouterLSA{}
		unknown := d.single(r, tlvInterAreaRouter, nil, func(v *reader) {
			l = interAreaRouter(v)
			l.UnknownSubTLVs = d.unknown(v)
		})
		l.UnknownTLVs = unknown
		return l
	case KindLink:
		return d.eLink(r)
	case KindIntraAreaPrefix:
		return d.eIntraAreaPrefix(r)
	}
	l := d.newExternal()
	l.UnknownTLVs = d.single(r, tlvExternalPrefix, &l.Ranges, func(v *reader) { d.externalPrefixTLV(v, l) })
	return l
}

// single decodes an LSA that needs one TLV, and ignores further instances of
// it. Where prefix ranges are allowed (RFC 8666 5) they may stand in its place.
func (d *decoder) single(r *reader, t uint16, ranges *[]PrefixRange, decode func(*reader)) (unknown []TLV) {
	found := false
	for tlv := range d.tlvs(r) {
		switch {
		case tlv.Type == t && !found:
			found = true
			v := &reader{b: tlv.Value}
			decode(v)
			d.need(v, "the main TLV")
		case ranges == nil || !d.prefixRange(tlv, ranges):
			unknown = append(unknown, tlv)
		}
	}
	if !found && (ranges == nil || len(*ranges) == 0) {
		d.malformed("TLV %d is missing", t)
	}
	return unknown
}

func (d *decoder) eRouter(r *reader) *RouterLSA {
	l := &RouterLSA{Flags: RouterFlags(r.u8()), Options: Options(r.u24())}
	for tlv := range d.tlvs(r) {
		if tlv.Type != tlvRouterLink {
			l.UnknownTLVs = append(l.UnknownTLVs, tlv)
			continue
		}
		v := &reader{b: tlv.Value}
		link := linkV3(v)
		d.need(v, "a Router-Link TLV")
		for sub := range d.tlvs(v) {
			if !d.adjSID(sub, &link.AdjSIDs) {
				link.UnknownSubTLVs = append(link.UnknownSubTLVs, sub)
			}
		}
		l.Links = append(l.Links, link)
	}
	return l
}

func (l *RouterLSA) encodeExtended(e *encoder) {
	e.u8u24(uint8(l.Flags), uint32(l.Options))
	for i := range l.Links {
		link := &l.Links[i]
		e.tlv(tlvRouterLink, func() {
			e.linkV3(link)
			e.adjSIDs(link.AdjSIDs)
			e.unknown(link.UnknownSubTLVs)
		})
	}
	e.unknown(l.UnknownTLVs)
}

func (l *NetworkLSA) encodeExtended(e *encoder) {
	e.u8u24(0, uint32(l.Options))
	e.tlv(tlvAttachedRouters, func() { putWords(e, l.Routers) })
	e.unknown(l.UnknownTLVs)
}

// prefixTLV decodes an Inter-Area-Prefix or Intra-Area-Prefix TLV.
func (d *decoder) prefixTLV(v *reader) (p PrefixInfo) {
	d.metricAndPrefix(v, &p)
	d.need(v, "a prefix TLV")
	for sub := range d.tlvs(v) {
		d.prefixAttribute(sub, &p.PrefixAttributes)
	}
	return p
}

func (e *encoder) prefixTLV(t uint16, p *PrefixInfo) {
	e.tlv(t, func() {
		e.metric(0, p.Metric)
		e.prefixV3(p, 0)
		e.prefixAttributes(&p.PrefixAttributes)
	})
}

func (l *InterAreaPrefixLSA) encodeExtended(e *encoder) {
	if l.Prefix.IsValid() || len(l.Ranges) == 0 {
		e.prefixTLV(tlvInterAreaPrefix, &l.PrefixInfo)
	}
	e.prefixRanges(l.Ranges)
	e.unknown(l.UnknownTLVs)
}

func (l *InterAreaRouterLSA) encodeExtended(e *encoder) {
	e.tlv(tlvInterAreaRouter, func() {
		l.encodeV3(e)
		e.unknown(l.UnknownSubTLVs)
	})
	e.unknown(l.UnknownTLVs)
}

func (d *decoder) externalPrefixTLV(v *reader, l *ExternalLSA) {
	flags, _ := d.metricAndPrefix(v, &l.PrefixInfo)
	l.Type2 = flags&externalBitE != 0
	for sub := range d.tlvs(v) {
		s := &reader{b: sub.Value}
		// RFC 8362 3.10 to 3.12: the first instance counts, and only in its family.
		switch {
		case sub.Type == subIPv6Forwarding && !d.format.IPv4() && !l.Forwarding.IsValid():
			l.Forwarding = s.ipv6()
		case sub.Type == subIPv4Forwarding && d.format.IPv4() && !l.Forwarding.IsValid():
			l.Forwarding = Addr(s.u32())
		case sub.Type == subRouteTag && !l.HasTag:
			l.Tag, l.HasTag = s.u32(), true
		default:
			d.prefixAttribute(sub, &l.PrefixAttributes)
		}
		d.need(s, "a forwarding address or route tag")
	}
}

func (l *ExternalLSA) encodeExtended(e *encoder) {
	if l.Prefix.IsValid() || len(l.Ranges) == 0 {
		e.tlv(tlvExternalPrefix, func() {
			e.metric(bit(l.Type2, externalBitE), l.Metric)
			e.prefixV3(&l.PrefixInfo, 0)
			e.addressTLV(l.Forwarding, subIPv4Forwarding, subIPv6Forwarding, nil)
			if l.tagged() {
				e.wordsTLV(subRouteTag, l.Tag)
			}
			e.prefixAttributes(&l.PrefixAttributes)
		})
	}
	e.prefixRanges(l.Ranges)
	e.unknown(l.UnknownTLVs)
}

// addressTLV writes an address, if there is one, in the TLV of its family.
func (e *encoder) addressTLV(a netip.Addr, ipv4, ipv6 uint16, subs []TLV) {
	if !a.IsValid() {
		return
	}
	t := ipv6
	if a.Is4() {
		t = ipv4
	}
	e.tlv(t, func() {
		e.u8(a.AsSlice()...)
		e.unknown(subs)
	})
}

func (d *decoder) eLink(r *reader) *LinkLSA {
	l := &LinkLSA{Priority: r.u8(), Options: Options(r.u24())}
	for tlv := range d.tlvs(r) {
		v := &reader{b: tlv.Value}
		address, subs := &l.Address, &l.UnknownSubTLVs
		if (tlv.Type == tlvIPv4LinkLocal) != d.format.IPv4() {
			address, subs = &l.OtherAddress, &l.OtherUnknownSubTLVs
		}
		switch {
		case tlv.Type == tlvIntraAreaPrefix:
			l.Prefixes = append(l.Prefixes, d.prefixTLV(v))
		case tlv.Type == tlvIPv6LinkLocal && !address.IsValid():
			*address, *subs = v.ipv6(), d.unknown(v)
		case tlv.Type == tlvIPv4LinkLocal && !address.IsValid():
			*address, *subs = Addr(v.u32()), d.unknown(v)
		default:
			l.UnknownTLVs = append(l.UnknownTLVs, tlv)
		}
		d.need(v, "a Link-Local Address TLV")
	}
	if !l.Address.IsValid() {
		d.malformed("the Link-Local Address TLV of its address family is missing")
	}
	return l
}

func (l *LinkLSA) encodeExtended(e *encoder) {
	e.u8u24(l.Priority, uint32(l.Options))
	address := l.Address
	switch { // The TLV is required, so no address is written as in RFC 5340: zeros.
	case address.IsValid():
	case e.format.IPv4():
		address = netip.IPv4Unspecified()
	default:
		address = netip.IPv6Unspecified()
	}
	e.addressTLV(address, tlvIPv4LinkLocal, tlvIPv6LinkLocal, l.UnknownSubTLVs)
	e.addressTLV(l.OtherAddress, tlvIPv4LinkLocal, tlvIPv6LinkLocal, l.OtherUnknownSubTLVs)
	for i := range l.Prefixes {
		e.prefixTLV(tlvIntraAreaPrefix, &l.Prefixes[i])
	}
	e.unknown(l.UnknownTLVs)
}

func (d *decoder) eIntraAreaPrefix(r *reader) *IntraAreaPrefixLSA {
	_, l := intraAreaReference(r)
	for tlv := range d.tlvs(r) {
		if tlv.Type == tlvIntraAreaPrefix {
			l.Prefixes = append(l.Prefixes, d.prefixTLV(&reader{b: tlv.Value}))
		} else if !d.prefixRange(tlv, &l.Ranges) {
			l.UnknownTLVs = append(l.UnknownTLVs, tlv)
		}
	}
	return l
}

func (l *IntraAreaPrefixLSA) encodeExtended(e *encoder) {
	l.encodeReference(e, 0)
	for i := range l.Prefixes {
		e.prefixTLV(tlvIntraAreaPrefix, &l.Prefixes[i])
	}
	e.prefixRanges(l.Ranges)
	e.unknown(l.UnknownTLVs)
}
