package packet

// The Router Information LSA: RFC 7770. Both versions share its TLVs.

const (
	tlvCapabilities   = 1
	tlvFunctional     = 2
	tlvHostname       = 7
	tlvAlgorithms     = 8
	tlvSRGB           = 9
	tlvNodeTags       = 10
	tlvDiscriminators = 11
	tlvNodeMSD        = 12
	tlvSRLB           = 14
	tlvSRMSPreference = 15

	subSIDLabel = 1
	// RFC 8666 3.1 gives the sub-TLV another number in Extended LSAs, which some
	// routers use here as well.
	subSIDLabelV3 = 7
)

func (d *decoder) routerInfo(r *reader) *RouterInfoLSA {
	l := &RouterInfoLSA{}
	for tlv := range d.tlvs(r) {
		if !d.routerInfoTLV(tlv, l) {
			l.UnknownTLVs = append(l.UnknownTLVs, tlv)
		}
	}
	return l
}

// routerInfoTLV reports whether it took the TLV. Of those that may appear once,
// it takes the first.
func (d *decoder) routerInfoTLV(tlv TLV, l *RouterInfoLSA) bool {
	v := &reader{b: tlv.Value}
	whole := len(tlv.Value)%4 == 0
	switch t := tlv.Type; {
	case !v.more():
		return false
	case t == tlvCapabilities && whole && !l.HasCapabilities:
		l.HasCapabilities, l.Capabilities, l.MoreCapabilities = true, Capabilities(v.u32()), words[uint32](v)
	case t == tlvFunctional && whole && l.Functional == nil:
		l.Functional = words[uint32](v)
	case t == tlvHostname && l.Hostname == "":
		l.Hostname = string(tlv.Value)
	case t == tlvNodeTags && whole:
		l.NodeTags = append(l.NodeTags, words[uint32](v))
	case t == tlvDiscriminators && whole:
		l.Discriminators = append(l.Discriminators, words[uint32](v)...)
	case t == tlvNodeMSD:
		return msds(tlv, &l.MSDs)
	case t == tlvAlgorithms && l.Algorithms == nil:
		l.Algorithms = append(l.Algorithms, tlv.Value...)
	case t == tlvSRGB:
		return d.labelRange(v, &l.SRGB)
	case t == tlvSRLB:
		return d.labelRange(v, &l.SRLB)
	case t == tlvSRMSPreference && len(tlv.Value) == 4 && !l.HasSRMSPreference:
		l.HasSRMSPreference, l.SRMSPreference = true, v.u8()
	default:
		return false
	}
	return true
}

func (l *RouterInfoLSA) encode(e *encoder) {
	e.expect(KindRouterInfo)
	if l.HasCapabilities || l.Capabilities != 0 {
		e.tlv(tlvCapabilities, func() {
			e.u32(uint32(l.Capabilities))
			putWords(e, l.MoreCapabilities)
		})
	}
	e.wordsTLV(tlvFunctional, l.Functional...)
	if l.Hostname != "" {
		e.tlv(tlvHostname, func() { e.b = append(e.b, l.Hostname...) })
	}
	for _, tags := range l.NodeTags {
		e.wordsTLV(tlvNodeTags, tags...)
	}
	e.wordsTLV(tlvDiscriminators, l.Discriminators...)
	if len(l.Algorithms) > 0 {
		e.tlv(tlvAlgorithms, func() { e.u8(l.Algorithms...) })
	}
	e.labelRanges(tlvSRGB, l.SRGB)
	e.labelRanges(tlvSRLB, l.SRLB)
	if l.HasSRMSPreference {
		e.wordsTLV(tlvSRMSPreference, uint32(l.SRMSPreference)<<24)
	}
	e.msds(tlvNodeMSD, l.MSDs)
	e.unknown(l.UnknownTLVs)
}

// labelRange takes a range that has exactly one SID/Label sub-TLV (RFC 8665 3.2).
func (d *decoder) labelRange(v *reader, list *[]LabelRange) bool {
	block, count := LabelRange{Size: v.u32() >> 8}, 0
	d.need(v, "a label range")
	for sub := range d.tlvs(v) {
		if sub.Type == subSIDLabel || sub.Type == subSIDLabelV3 && d.format != V2 {
			first, label := d.sid(&reader{b: sub.Value})
			block.First, block.Index = first, !label
			count++
		} else {
			block.UnknownSubTLVs = append(block.UnknownSubTLVs, sub)
		}
	}
	if count == 1 {
		*list = append(*list, block)
	}
	return count == 1
}

func (e *encoder) labelRanges(t uint16, list []LabelRange) {
	for _, block := range list {
		e.tlv(t, func() {
			e.u32(block.Size << 8)
			e.tlv(subSIDLabel, func() { e.sid(block.First, !block.Index) })
			e.unknown(block.UnknownSubTLVs)
		})
	}
}

// msds takes the first well-formed MSD TLV (RFC 8476 2, 3).
func msds(tlv TLV, list *[]MSD) bool {
	if *list != nil || len(tlv.Value) == 0 || len(tlv.Value)%2 != 0 {
		return false
	}
	for v := (&reader{b: tlv.Value}); v.more(); {
		*list = append(*list, MSD{Type: v.u8(), Value: v.u8()})
	}
	return true
}

func (e *encoder) msds(t uint16, list []MSD) {
	if len(list) == 0 {
		return
	}
	e.tlv(t, func() {
		for _, m := range list {
			e.u8(m.Type, m.Value)
		}
	})
}
