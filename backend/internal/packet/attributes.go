package packet

// The TLVs that both versions attach to prefixes and links: administrative tags
// (RFC 9825) and segment routing (RFC 8665, RFC 8666).

// codePoints are the numbers that those TLVs have in one version.
type codePoints struct {
	tags, prefixSID, adjSID, lanAdjSID, prefixRange uint16
}

func (f Format) codes() codePoints {
	if f == V2 {
		return codePoints{tags: 13, prefixSID: 2, adjSID: 2, lanAdjSID: 3, prefixRange: 2}
	}
	return codePoints{tags: 39, prefixSID: 4, adjSID: 5, lanAdjSID: 6, prefixRange: 9}
}

const (
	labelMask = 1<<20 - 1

	familyIPv4 = 0
	familyIPv6 = 1
)

// The decoders here report whether they took the TLV. If not, the caller keeps
// it as unknown.

func (d *decoder) tags(sub TLV, tags *[]uint32) bool {
	if n := len(sub.Value); n == 0 || n%4 != 0 {
		if len(d.warnings) == 0 { // One for each LSA is enough for a log.
			d.warnings = append(d.warnings, errorf(BadTagLength, "ignored an Administrative Tag sub-TLV of length %d", n).in(d.key))
		}
		return false
	}
	*tags = append(*tags, words[uint32](&reader{b: sub.Value})...)
	return true
}

func (d *decoder) prefixAttribute(sub TLV, a *PrefixAttributes) {
	if sub.Type == d.format.codes().tags && d.tags(sub, &a.Tags) || d.prefixSID(sub, &a.SIDs) {
		return
	}
	a.UnknownSubTLVs = append(a.UnknownSubTLVs, sub)
}

func (e *encoder) prefixAttributes(a *PrefixAttributes) {
	e.prefixSIDs(a.SIDs)
	e.wordsTLV(e.format.codes().tags, a.Tags...)
	e.unknown(a.UnknownSubTLVs)
}

// sid reads the label or index that ends a sub-TLV. Any other length makes the
// LSA one to ignore (RFC 8665 9).
func (d *decoder) sid(v *reader) (sid uint32, label bool) {
	switch len(v.b) {
	case 3:
		return v.u24() & labelMask, true
	case 4:
		return v.u32(), false
	}
	d.unusable("a SID is neither 3 nor 4 bytes long")
	return 0, false
}

func (e *encoder) sid(sid uint32, label bool) {
	if !label {
		e.u32(sid)
		return
	}
	if sid > labelMask {
		e.fail("label %d does not fit 20 bits", sid)
	}
	e.u8(uint8(sid >> 16))
	e.u16(uint16(sid))
}

// sidHead reads the first word of a Prefix-SID or Adj-SID. The parameter is the
// algorithm of the one and the weight of the other.
func (d *decoder) sidHead(v *reader) (flags, topology, parameter uint8) {
	b := v.take(4)
	if d.format == V2 {
		return b[0], b[2], b[3]
	}
	return b[0], 0, b[1]
}

func (e *encoder) sidHead(flags, topology, parameter uint8) {
	if e.format == V2 {
		e.u8(flags, 0, topology, parameter)
	} else {
		e.u8(flags, parameter, 0, 0)
	}
}

func (d *decoder) prefixSID(sub TLV, list *[]PrefixSID) bool {
	if sub.Type != d.format.codes().prefixSID {
		return false
	}
	v := &reader{b: sub.Value}
	flags, topology, algorithm := d.sidHead(v)
	sid, label := d.sid(v)
	s := PrefixSID{Flags: PrefixSIDFlags(flags), MTID: topology, Algorithm: algorithm, SID: sid}
	if s.IsLabel() != label || (s.Flags&PrefixSIDLocal != 0) != label {
		return false
	}
	*list = append(*list, s)
	return true
}

func (e *encoder) prefixSIDs(list []PrefixSID) {
	for _, s := range list {
		e.tlv(e.format.codes().prefixSID, func() {
			e.sidHead(uint8(s.Flags), s.MTID, s.Algorithm)
			e.sid(s.SID, s.IsLabel())
		})
	}
}

func (d *decoder) adjSID(sub TLV, list *[]AdjSID) bool {
	codes := d.format.codes()
	if sub.Type != codes.adjSID && sub.Type != codes.lanAdjSID {
		return false
	}
	v := &reader{b: sub.Value}
	flags, topology, weight := d.sidHead(v)
	s := AdjSID{Flags: AdjSIDFlags(flags), MTID: topology, Weight: weight, LAN: sub.Type == codes.lanAdjSID}
	if s.LAN {
		s.Neighbor = v.id()
	}
	var label bool
	s.SID, label = d.sid(v)
	if s.IsLabel() != label || (s.Flags&AdjSIDLocal != 0) != label {
		return false
	}
	*list = append(*list, s)
	return true
}

func (e *encoder) adjSIDs(list []AdjSID) {
	for _, s := range list {
		t := e.format.codes().adjSID
		if s.LAN {
			t = e.format.codes().lanAdjSID
		}
		e.tlv(t, func() {
			e.sidHead(uint8(s.Flags), s.MTID, s.Weight)
			if s.LAN {
				e.id(s.Neighbor)
			}
			e.sid(s.SID, s.IsLabel())
		})
	}
}

func (d *decoder) prefixRange(tlv TLV, list *[]PrefixRange) bool {
	if tlv.Type != d.format.codes().prefixRange {
		return false
	}
	v := &reader{b: tlv.Value}
	length, family := v.u8(), v.u8()
	pr := PrefixRange{Size: v.u16(), Flags: RangeFlags(v.u32() >> 24)}
	switch {
	case family == familyIPv4:
		pr.Prefix = d.ipv4Prefix(v, length)
	case family == familyIPv6 && d.format != V2:
		pr.Prefix = d.wordPrefix(v, length, false)
	default:
		return false
	}
	d.need(v, "an Extended Prefix Range TLV")
	for sub := range d.tlvs(v) {
		if !d.prefixSID(sub, &pr.SIDs) {
			pr.UnknownSubTLVs = append(pr.UnknownSubTLVs, sub)
		}
	}
	*list = append(*list, pr)
	return true
}

func (e *encoder) prefixRanges(list []PrefixRange) {
	for _, pr := range list {
		ipv4 := e.format == V2 || pr.Prefix.Addr().Is4()
		e.tlv(e.format.codes().prefixRange, func() {
			e.u8(e.prefixLen(pr.Prefix, ipv4), bit(!ipv4, familyIPv6))
			e.u16(pr.Size)
			e.u8u24(uint8(pr.Flags), 0)
			if ipv4 {
				e.u32(Uint32(pr.Prefix.Masked().Addr()))
			} else {
				e.wordPrefix(pr.Prefix)
			}
			e.prefixSIDs(pr.SIDs)
			e.unknown(pr.UnknownSubTLVs)
		})
	}
}
