package packet

import (
	"net/netip"
	"slices"
)

// EncodeBody returns the bytes of a body in the encoding that the key selects.
func (f Format) EncodeBody(key Key, body Body) ([]byte, error) {
	e := encoder{format: f, key: f.Key(key.Type, key.ID, key.AdvRouter), b: make([]byte, 0, 64)}
	body.encode(&e)
	if e.err != nil {
		return nil, e.err
	}
	if err := checkBodyLen(key, e.b); err != nil {
		return nil, err
	}
	return e.b, nil
}

// encoder builds an LSA's body or a packet, and keeps the first error.
type encoder struct {
	format Format
	key    Key
	b      []byte
	err    *Error
}

func (e *encoder) fail(format string, args ...any) {
	if e.err == nil {
		e.err = errorf(MalformedLSA, format, args...).in(e.key)
	}
}

// expect checks that the key is of a kind that the body can describe.
func (e *encoder) expect(kinds ...Kind) {
	if !slices.Contains(kinds, e.key.Kind) {
		e.fail("the body is that of a %s LSA", kinds[0])
	}
}

func (e *encoder) u8(v ...uint8)  { e.b = append(e.b, v...) }
func (e *encoder) u16(v uint16)   { e.b = be.AppendUint16(e.b, v) }
func (e *encoder) u32(v uint32)   { e.b = be.AppendUint32(e.b, v) }
func (e *encoder) id(id RouterID) { e.u32(uint32(id)) }

// u8u24 writes a word that is split after its first byte.
func (e *encoder) u8u24(first uint8, rest uint32) { e.u32(uint32(first)<<24 | rest&0xffffff) }

// metric writes a byte and a 24-bit metric, which saturates at LSInfinity.
func (e *encoder) metric(first uint8, metric uint32) { e.u8u24(first, min(metric, LSInfinity)) }

func putWords[T ~uint32](e *encoder, list []T) {
	for _, v := range list {
		e.u32(uint32(v))
	}
}

// tlv writes a TLV whose value is what the function writes. A value too long
// for the length field makes the LSA too long as well, which is caught later.
func (e *encoder) tlv(t uint16, value func()) {
	e.u16(t)
	e.u16(0)
	start := len(e.b)
	value()
	n := len(e.b) - start
	be.PutUint16(e.b[start-2:], uint16(n))
	e.u8(zeros[:-n&3]...)
}

// wordsTLV writes a TLV of 32-bit values, unless there are none.
func (e *encoder) wordsTLV(t uint16, list ...uint32) {
	if len(list) > 0 {
		e.tlv(t, func() { putWords(e, list) })
	}
}

func (e *encoder) unknown(list []TLV) {
	for _, tlv := range list {
		e.tlv(tlv.Type, func() { e.u8(tlv.Value...) })
	}
}

// prefixLen returns the length of a prefix, which must be of the given family.
func (e *encoder) prefixLen(p netip.Prefix, ipv4 bool) uint8 {
	if !p.IsValid() || p.Addr().Is4() != ipv4 {
		e.fail("%s cannot carry prefix %s", e.format, p)
		return 0
	}
	return uint8(p.Bits())
}

// wordPrefix writes as many 32-bit words as the prefix needs (RFC 5340 A.4.1).
func (e *encoder) wordPrefix(p netip.Prefix) {
	if p.IsValid() {
		e.u8(p.Masked().Addr().AsSlice()[:(p.Bits()+31)/32*4]...)
	}
}

// address writes a 128-bit field, with IPv4 in its first 32 bits.
func (e *encoder) address(a netip.Addr) {
	var field [16]byte
	copy(field[:], a.AsSlice())
	e.u8(field[:]...)
}

func bit(set bool, mask uint8) uint8 {
	if set {
		return mask
	}
	return 0
}

// pick runs the function for the encoding that the key selects.
func (e *encoder) pick(v2, v3, extended func(*encoder)) {
	switch {
	case e.err != nil:
	case e.format == V2:
		v2(e)
	case e.key.Type.Extended():
		extended(e)
	default:
		v3(e)
	}
}

func (l *UnknownLSA) encode(e *encoder) { e.u8(l.Data...) }

func (l *RouterLSA) encode(e *encoder) {
	e.expect(KindRouter)
	e.pick(l.encodeV2, l.encodeV3, l.encodeExtended)
}

func (l *NetworkLSA) encode(e *encoder) {
	e.expect(KindNetwork)
	e.pick(l.encodeV2, l.encodeV3, l.encodeExtended)
}

func (l *InterAreaPrefixLSA) encode(e *encoder) {
	e.expect(KindInterAreaPrefix)
	e.pick(l.encodeV2, l.encodeV3, l.encodeExtended)
}

func (l *InterAreaRouterLSA) encode(e *encoder) {
	e.expect(KindInterAreaRouter)
	e.pick(l.encodeV2, l.encodeV3, l.encodeExtended)
}

func (l *ExternalLSA) encode(e *encoder) {
	e.expect(KindExternal, KindNSSA)
	e.pick(l.encodeV2, l.encodeV3, l.encodeExtended)
}

func (l *LinkLSA) encode(e *encoder) {
	e.expect(KindLink) // which no OSPFv2 key is
	e.pick(nil, l.encodeV3, l.encodeExtended)
}

func (l *IntraAreaPrefixLSA) encode(e *encoder) {
	e.expect(KindIntraAreaPrefix) // which no OSPFv2 key is
	e.pick(nil, l.encodeV3, l.encodeExtended)
}
