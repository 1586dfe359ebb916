// Package packet encodes, decodes and authenticates OSPFv2 and OSPFv3 packets
// and LSAs. It does no I/O and keeps no state.
//
// Both versions share one model. A [Format] selects the bytes, and a field that
// only one version carries says so. An [LSA] is immutable and keeps the bytes
// it arrived in, so that it is flooded untouched; its body is decoded on
// demand.
package packet

import (
	"encoding/binary"
	"fmt"
	"net/netip"
)

var be = binary.BigEndian

// Format is an OSPF version together with the address family that it routes.
// OSPFv3 prefixes do not say which family they belong to (RFC 5838 2.3).
type Format uint8

// The formats.
const (
	V2     Format = iota + 1 // RFC 2328
	V3                       // RFC 5340
	V3IPv4                   // RFC 5838
)

// Version returns 2 or 3.
func (f Format) Version() uint8 {
	if f == V2 {
		return 2
	}
	return 3
}

// IPv4 reports whether the format's prefixes are IPv4.
func (f Format) IPv4() bool { return f != V3 }

func (f Format) String() string {
	if f == V3IPv4 {
		return "OSPFv3/IPv4"
	}
	return fmt.Sprintf("OSPFv%d", f.Version())
}

// Protocol is OSPF's IP protocol number.
const Protocol = 89

// AllSPFRouters returns the group that every router joins.
func (f Format) AllSPFRouters() netip.Addr { return f.group(5) }

// AllDRouters returns the group that the DR and its backup join.
func (f Format) AllDRouters() netip.Addr { return f.group(6) }

func (f Format) group(last byte) netip.Addr {
	if f == V2 {
		return netip.AddrFrom4([4]byte{224, 0, 0, last})
	}
	return netip.AddrFrom16([16]byte{0: 0xff, 1: 2, 15: last})
}

// RouterID identifies a router.
type RouterID uint32

func (id RouterID) String() string { return Addr(uint32(id)).String() }

// AreaID identifies an area.
type AreaID uint32

// Backbone is area 0.0.0.0.
const Backbone AreaID = 0

func (id AreaID) String() string { return Addr(uint32(id)).String() }

// Addr returns the IPv4 address with the given bits.
func Addr(v uint32) netip.Addr {
	return netip.AddrFrom4([4]byte{byte(v >> 24), byte(v >> 16), byte(v >> 8), byte(v)})
}

// Uint32 returns the bits of an IPv4 address, and 0 for any other.
func Uint32(a netip.Addr) uint32 {
	if !a.Is4() {
		return 0
	}
	b := a.As4()
	return be.Uint32(b[:])
}

// ParseID reads a router, area or link state ID in dotted-quad form.
func ParseID(s string) (uint32, error) {
	a, err := netip.ParseAddr(s)
	if err != nil || !a.Is4() {
		return 0, fmt.Errorf("%q is not a dotted quad", s)
	}
	return Uint32(a), nil
}

// Mask returns the IPv4 network mask of a prefix length.
func Mask(length int) uint32 { return ^(^uint32(0) >> max(length, 0)) }

// Options is the Options field: 8 bits in OSPFv2 and 24 in OSPFv3. E and N have
// the same place in both.
type Options uint32

// The option bits (RFC 2328 A.2, RFC 5340 A.2).
const (
	OptionE  Options = 0x02 // AS-external LSAs are flooded
	OptionN  Options = 0x08 // NSSA, in a Hello (RFC 3101)
	OptionDC Options = 0x20

	OptionMT    Options = 0x01 // OSPFv2
	OptionMC    Options = 0x04 // OSPFv2
	OptionP     Options = 0x08 // OSPFv2: propagate, in an NSSA-LSA's header
	OptionLLSv2 Options = 0x10 // OSPFv2 (RFC 5613)
	OptionO     Options = 0x40 // OSPFv2: opaque LSAs (RFC 5250)
	OptionDN    Options = 0x80 // OSPFv2

	OptionV6    Options = 0x001 // OSPFv3
	OptionR     Options = 0x010 // OSPFv3
	OptionAF    Options = 0x100 // OSPFv3 (RFC 5838)
	OptionLLSv3 Options = 0x200 // OSPFv3 (RFC 5613)
	OptionAT    Options = 0x400 // OSPFv3 (RFC 7166); Encode sets it when it signs
)
