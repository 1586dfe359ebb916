package packet

import (
	"iter"
	"math/bits"
	"net/netip"
)

// reader consumes bytes. Reading past the end yields zeros and sets short, so
// that a run of fields needs one check after it.
type reader struct {
	b     []byte
	short bool
}

var zeros [16]byte

func (r *reader) more() bool { return len(r.b) > 0 }

// take returns the next n bytes, n being at most 16.
func (r *reader) take(n int) []byte {
	if len(r.b) < n {
		r.b, r.short = nil, true
		return zeros[:n]
	}
	v := r.b[:n]
	r.b = r.b[n:]
	return v
}

func (r *reader) u8() uint8    { return r.take(1)[0] }
func (r *reader) u16() uint16  { return be.Uint16(r.take(2)) }
func (r *reader) u24() uint32  { return uint32(r.u8())<<16 | uint32(r.u16()) }
func (r *reader) u32() uint32  { return be.Uint32(r.take(4)) }
func (r *reader) id() RouterID { return RouterID(r.u32()) }

func (r *reader) ipv6() netip.Addr { return netip.AddrFrom16([16]byte(r.take(16))) }

// words reads the remaining bytes as 32-bit values.
func words[T ~uint32](r *reader) []T {
	if !r.more() {
		return nil
	}
	list := make([]T, 0, (len(r.b)+3)/4)
	for r.more() {
		list = append(list, T(r.u32()))
	}
	return list
}

// decoder decodes one LSA's body and keeps its gravest error.
type decoder struct {
	format   Format
	key      Key
	err      *Error
	warnings []*Error
	buffer   *BodyBuffer // may be nil
}

// BodyBuffer is room for the bodies of which a database may hold millions, for a
// reader that is done with each before it decodes the next.
type BodyBuffer struct {
	external ExternalLSA
	summary  InterAreaPrefixLSA
}

func (d *decoder) newExternal() *ExternalLSA {
	if d.buffer == nil {
		return &ExternalLSA{}
	}
	d.buffer.external = ExternalLSA{}
	return &d.buffer.external
}

func (d *decoder) newSummary() *InterAreaPrefixLSA {
	if d.buffer == nil {
		return &InterAreaPrefixLSA{}
	}
	d.buffer.summary = InterAreaPrefixLSA{}
	return &d.buffer.summary
}

// malformed notes a broken structure. Where the LSA's specification does not
// ask for more, such an LSA is flooded like any opaque data.
func (d *decoder) malformed(format string, args ...any) {
	switch d.key.Kind {
	case KindRouterInfo, KindTE, KindGrace, KindSRv6Locator:
		d.unusable(format, args...)
	default:
		if d.err == nil || d.err.Reason != MalformedLSA {
			d.err = errorf(MalformedLSA, format, args...).in(d.key)
		}
	}
}

// unusable notes content that has no meaning. Refusing the LSA would keep an
// adjacency in Loading for ever, since other routers accept it.
func (d *decoder) unusable(format string, args ...any) {
	if d.err == nil {
		d.err = errorf(UnusableLSA, format, args...).in(d.key)
	}
}

// need notes an error if r ran out of bytes.
func (d *decoder) need(r *reader, what string) {
	if r.short {
		d.malformed("%s is cut short", what)
	}
}

// tlvs consumes the rest of r as TLVs (RFC 3630 2.3.2). The last one may lack
// its padding, which some routers leave out of the enclosing length.
func (d *decoder) tlvs(r *reader) iter.Seq[TLV] {
	return func(yield func(TLV) bool) {
		for r.more() {
			t, n := r.u16(), int(r.u16())
			if r.short || n > len(r.b) {
				d.malformed("TLV %d runs past the end of what contains it", t)
				r.b = nil
				return
			}
			tlv := TLV{Type: t, Value: r.b[:n:n]}
			r.b = r.b[min((n+3)&^3, len(r.b)):]
			if !yield(tlv) {
				return
			}
		}
	}
}

// unknown consumes the rest of r as TLVs that are not interpreted.
func (d *decoder) unknown(r *reader) (list []TLV) {
	for tlv := range d.tlvs(r) {
		list = append(list, tlv)
	}
	return list
}

func (d *decoder) body(b []byte) Body {
	r := &reader{b: b}
	body := d.dispatch(r)
	d.need(r, "the body")
	return body
}

func (d *decoder) dispatch(r *reader) Body {
	switch d.key.Kind {
	case KindUnknown:
		return &UnknownLSA{Data: r.b}
	case KindRouterInfo:
		return d.routerInfo(r)
	case KindExtendedPrefix:
		return d.extendedPrefixLSA(r)
	case KindExtendedLink:
		return d.extendedLinkLSA(r)
	case KindTE:
		return d.te(r)
	case KindGrace:
		return d.grace(r)
	case KindSRv6Locator:
		return d.srv6LocatorLSA(r)
	}
	switch {
	case d.format == V2:
		return d.fixedV2(r)
	case d.key.Type.Extended():
		return d.extended(r)
	}
	return d.fixedV3(r)
}

// maskedPrefix makes an OSPFv2 prefix of the link state ID and a mask.
func (d *decoder) maskedPrefix(mask uint32) netip.Prefix {
	length := bits.OnesCount32(mask)
	if mask != Mask(length) {
		d.unusable("mask %s is not contiguous", Addr(mask))
	}
	return netip.PrefixFrom(Addr(d.key.ID&mask), length)
}

// wordPrefix reads a prefix of as many 32-bit words as it needs (RFC 5340 A.4.1).
func (d *decoder) wordPrefix(r *reader, length uint8, ipv4 bool) netip.Prefix {
	if length > 128 || ipv4 && length > 32 {
		d.malformed("prefix length %d is too long", length)
		r.b = nil
		return netip.Prefix{}
	}
	var a [16]byte
	copy(a[:], r.take((int(length)+31)/32*4))
	addr := netip.AddrFrom16(a)
	if ipv4 {
		addr = netip.AddrFrom4([4]byte(a[:4]))
	}
	return netip.PrefixFrom(addr, int(length)).Masked()
}

// ipv4Prefix reads a prefix that takes 32 bits at any length (RFC 7684 2.1).
func (d *decoder) ipv4Prefix(r *reader, length uint8) netip.Prefix {
	// Some routers read "a prefix of length 0" as no bytes at all.
	if length == 0 && !r.more() {
		return netip.PrefixFrom(netip.IPv4Unspecified(), 0)
	}
	if length > 32 {
		d.unusable("prefix length %d is too long", length)
	}
	return netip.PrefixFrom(Addr(r.u32()), int(length)).Masked()
}

// address reads a 128-bit field, which holds IPv4 in its first 32 bits
// (RFC 5838 2.5, 2.6).
func (d *decoder) address(r *reader) netip.Addr {
	if d.format.IPv4() {
		return Addr(be.Uint32(r.take(16)))
	}
	return r.ipv6()
}
