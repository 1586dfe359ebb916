package packet

// The SRv6 Locator LSA: RFC 9513 7.

const (
	tlvSRv6Locator = 1
	subLocatorTags = 6 // RFC 9825
)

func (d *decoder) srv6LocatorLSA(r *reader) *SRv6LocatorLSA {
	l := &SRv6LocatorLSA{}
	for tlv := range d.tlvs(r) {
		if tlv.Type != tlvSRv6Locator {
			l.UnknownTLVs = append(l.UnknownTLVs, tlv)
			continue
		}
		v := &reader{b: tlv.Value}
		locator := SRv6Locator{RouteType: v.u8(), Algorithm: v.u8()}
		length := v.u8()
		locator.Options, locator.Metric = PrefixOptions(v.u8()), v.u32()
		locator.Prefix = d.wordPrefix(v, length, false)
		d.need(v, "an SRv6 Locator TLV")
		for sub := range d.tlvs(v) {
			if sub.Type != subLocatorTags || !d.tags(sub, &locator.Tags) {
				locator.UnknownSubTLVs = append(locator.UnknownSubTLVs, sub)
			}
		}
		l.Locators = append(l.Locators, locator)
	}
	return l
}

func (l *SRv6LocatorLSA) encode(e *encoder) {
	e.expect(KindSRv6Locator)
	for _, locator := range l.Locators {
		e.tlv(tlvSRv6Locator, func() {
			e.u8(locator.RouteType, locator.Algorithm, e.prefixLen(locator.Prefix, false), uint8(locator.Options))
			e.u32(locator.Metric)
			e.wordPrefix(locator.Prefix)
			e.wordsTLV(subLocatorTags, locator.Tags...)
			e.unknown(locator.UnknownSubTLVs)
		})
	}
	e.unknown(l.UnknownTLVs)
}
