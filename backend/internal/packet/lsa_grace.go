package packet

// The Grace LSA: RFC 3623 A and RFC 5187 2.2.

const (
	tlvGracePeriod  = 1
	tlvGraceReason  = 2
	tlvGraceAddress = 3
)

func (d *decoder) grace(r *reader) *GraceLSA {
	l := &GraceLSA{}
	var hasPeriod, hasReason bool
	for tlv := range d.tlvs(r) {
		switch n := len(tlv.Value); {
		case tlv.Type == tlvGracePeriod && n == 4 && !hasPeriod:
			l.Period, hasPeriod = be.Uint32(tlv.Value), true
		case tlv.Type == tlvGraceReason && n == 1 && !hasReason:
			l.Reason, hasReason = GraceReason(tlv.Value[0]), true
		case tlv.Type == tlvGraceAddress && n == 4 && d.format == V2 && !l.Address.IsValid():
			l.Address = Addr(be.Uint32(tlv.Value))
		default:
			l.UnknownTLVs = append(l.UnknownTLVs, tlv)
		}
	}
	if !hasPeriod {
		d.unusable("the grace period is missing")
	}
	return l
}

func (l *GraceLSA) encode(e *encoder) {
	e.expect(KindGrace)
	e.wordsTLV(tlvGracePeriod, l.Period)
	e.tlv(tlvGraceReason, func() { e.u8(uint8(l.Reason)) })
	if e.format == V2 && l.Address.IsValid() {
		e.wordsTLV(tlvGraceAddress, Uint32(l.Address))
	}
	e.unknown(l.UnknownTLVs)
}
