package packet

import (
	"math"
	"net/netip"
)

// Encode returns the IP payload of a packet that goes from src to dst, with its
// checksum or signature. It does not read p.Auth.
func Encode(f Format, p *Packet, src, dst netip.Addr, auth Auth) ([]byte, error) {
	if err := auth.Check(f); err != nil {
		return nil, err
	}
	length := f.Len(p.Body)
	total := length + len(p.LLS) + auth.Overhead()
	if total > math.MaxUint16 {
		return nil, errorf(TooLong, "%s of %d bytes", p.Body.Type(), total)
	}
	e := encoder{format: f, b: make([]byte, 0, total)}
	e.u8(f.Version(), uint8(p.Body.Type()))
	e.u16(uint16(length))
	e.id(p.RouterID)
	e.u32(uint32(p.AreaID))
	e.u8(0, 0, p.InstanceID, 0)
	if f == V2 {
		e.b[15] = uint8(auth.Type)
		e.u8(zeros[:8]...)
	}
	var trailer Options
	if auth.Type == AuthTrailer {
		trailer = OptionAT
	}
	e.message(p.Body, trailer)
	if !auth.Type.Cryptographic() {
		be.PutUint16(e.b[12:], f.packetChecksum(e.b, src, dst))
	}
	return auth.sign(e.b, p.LLS, src), nil
}

// Len returns the size of a packet without IP header and authentication.
func (f Format) Len(m Message) int {
	n := f.EmptyLen(m.Type())
	switch m := m.(type) {
	case *Hello:
		n += 4 * len(m.Neighbors)
	case *DatabaseDescription:
		n += LSAHeaderLen * len(m.Headers)
	case *LinkStateRequest:
		n += RequestLen * len(m.Keys)
	case *LinkStateUpdate:
		for _, l := range m.LSAs {
			n += len(l.LSA.raw)
		}
	case *LinkStateAck:
		n += LSAHeaderLen * len(m.Headers)
	}
	return n
}

func (e *encoder) message(m Message, extra Options) {
	switch m := m.(type) {
	case *Hello:
		e.hello(m, m.Options|extra)
	case *DatabaseDescription:
		if e.format == V2 {
			e.u16(m.MTU)
			e.u8(uint8(m.Options), uint8(m.Flags))
		} else {
			e.u8u24(0, uint32(m.Options|extra))
			e.u16(m.MTU)
			e.u8(0, uint8(m.Flags))
		}
		e.u32(m.Sequence)
		e.headers(m.Headers)
	case *LinkStateRequest:
		for _, k := range m.Keys {
			e.u32(uint32(k.Type))
			e.u32(k.ID)
			e.id(k.AdvRouter)
		}
	case *LinkStateUpdate:
		e.u32(uint32(len(m.LSAs)))
		for _, l := range m.LSAs {
			e.b = l.LSA.AppendTo(e.b, l.Age)
		}
	case *LinkStateAck:
		e.headers(m.Headers)
	}
}

func (e *encoder) hello(h *Hello, options Options) {
	if e.format == V2 {
		e.u32(h.NetworkMask)
		e.u16(h.HelloInterval)
		e.u8(uint8(options), h.Priority)
		e.u32(h.DeadInterval)
	} else {
		e.u32(h.InterfaceID)
		e.u8u24(h.Priority, uint32(options))
		e.u16(h.HelloInterval)
		e.u16(uint16(min(h.DeadInterval, math.MaxUint16)))
	}
	e.u32(h.DR)
	e.u32(h.BDR)
	putWords(e, h.Neighbors)
}

func (e *encoder) headers(list []Header) {
	for _, h := range list {
		e.b = e.format.appendHeader(e.b, h)
	}
}
