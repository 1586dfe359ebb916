package packet

import "net/netip"

// The Traffic Engineering LSA: RFC 3630.

const (
	tlvTERouterAddress = 1
	tlvTELink          = 2
)

const (
	subTELinkType = iota + 1
	subTELinkID
	subTELocal
	subTERemote
	subTEMetric
	subTEMaxBandwidth
	subTEMaxReservable
	subTEUnreserved
	subTEAdminGroup
)

func (d *decoder) te(r *reader) *TELSA {
	l := &TELSA{}
	for tlv := range d.tlvs(r) {
		switch {
		case tlv.Type == tlvTERouterAddress && len(tlv.Value) == 4 && !l.RouterAddress.IsValid():
			l.RouterAddress = Addr(be.Uint32(tlv.Value))
		case tlv.Type == tlvTELink && l.Link == nil:
			l.Link = d.teLink(&reader{b: tlv.Value})
		default:
			l.UnknownTLVs = append(l.UnknownTLVs, tlv)
		}
	}
	return l
}

func (d *decoder) teLink(r *reader) *TELink {
	link := &TELink{}
	var id *uint32
	single := map[uint16]**uint32{
		subTELinkID: &id, subTEMetric: &link.Metric, subTEMaxBandwidth: &link.MaxBandwidth,
		subTEMaxReservable: &link.MaxReservableBandwidth, subTEAdminGroup: &link.AdminGroup,
	}
	for sub := range d.tlvs(r) {
		v, n := &reader{b: sub.Value}, len(sub.Value)
		switch field := single[sub.Type]; {
		case field != nil && *field == nil && n == 4:
			*field = new(v.u32())
		case sub.Type == subTELinkType && n == 1 && link.Type == 0:
			link.Type = v.u8()
		case sub.Type == subTELocal && n%4 == 0:
			link.Local = appendAddresses(link.Local, v)
		case sub.Type == subTERemote && n%4 == 0:
			link.Remote = appendAddresses(link.Remote, v)
		case sub.Type == subTEUnreserved && n == 32 && link.UnreservedBandwidth == nil:
			link.UnreservedBandwidth = words[uint32](v)
		default:
			link.UnknownSubTLVs = append(link.UnknownSubTLVs, sub)
		}
	}
	if id == nil || link.Type == 0 {
		d.unusable("the Link TLV lacks its type or ID") // RFC 3630 2.4.2
		return link
	}
	link.ID = *id
	return link
}

func appendAddresses(list []netip.Addr, v *reader) []netip.Addr {
	for v.more() {
		list = append(list, Addr(v.u32()))
	}
	return list
}

func (l *TELSA) encode(e *encoder) {
	e.expect(KindTE)
	if l.RouterAddress.IsValid() {
		e.wordsTLV(tlvTERouterAddress, Uint32(l.RouterAddress))
	}
	if l.Link != nil {
		e.tlv(tlvTELink, func() { e.teLink(l.Link) })
	}
	e.unknown(l.UnknownTLVs)
}

func (e *encoder) teLink(link *TELink) {
	optional := func(t uint16, v *uint32) {
		if v != nil {
			e.wordsTLV(t, *v)
		}
	}
	addresses := func(t uint16, list []netip.Addr) {
		var values []uint32
		for _, a := range list {
			values = append(values, Uint32(a))
		}
		e.wordsTLV(t, values...)
	}
	e.tlv(subTELinkType, func() { e.u8(link.Type) })
	e.wordsTLV(subTELinkID, link.ID)
	addresses(subTELocal, link.Local)
	addresses(subTERemote, link.Remote)
	optional(subTEMetric, link.Metric)
	optional(subTEMaxBandwidth, link.MaxBandwidth)
	optional(subTEMaxReservable, link.MaxReservableBandwidth)
	e.wordsTLV(subTEUnreserved, link.UnreservedBandwidth...)
	optional(subTEAdminGroup, link.AdminGroup)
	e.unknown(link.UnknownSubTLVs)
}
