package packet

import "net/netip"

// Summary is the part of a packet's header that says whom it is for.
type Summary struct {
	Version    uint8
	Type       Type
	RouterID   RouterID
	AreaID     AreaID
	InstanceID uint8
}

// Peek reads the header of a packet of either version, and checks nothing else.
func Peek(b []byte) (Summary, error) {
	if len(b) < V3.HeaderLen() {
		return Summary{}, errorf(Malformed, "%d bytes are too few for a header", len(b))
	}
	return Summary{
		Version: b[0], Type: Type(b[1]),
		RouterID: RouterID(be.Uint32(b[4:])), AreaID: AreaID(be.Uint32(b[8:])), InstanceID: b[14],
	}, nil
}

// Decode decodes an IP payload that went from src to dst, and checks its
// checksum. The packet is not authentic until Verify says so, which must be
// called before b is reused. Nothing else in the result refers to b.
func Decode(f Format, b []byte, src, dst netip.Addr) (*Packet, error) {
	s, err := Peek(b)
	if err != nil {
		return nil, err
	}
	length := int(be.Uint16(b[2:]))
	switch {
	case s.Version != f.Version():
		return nil, errorf(BadVersion, "version %d, expected %d", s.Version, f.Version())
	case s.Type < TypeHello || s.Type > TypeLinkStateAck:
		return nil, errorf(BadPacketType, "type %d", s.Type)
	case length < f.EmptyLen(s.Type) || length > len(b):
		return nil, errorf(Malformed, "%s of %d bytes has length field %d", s.Type, len(b), length)
	}
	p := &Packet{RouterID: s.RouterID, AreaID: s.AreaID, InstanceID: s.InstanceID, received: received{format: f, source: src}}
	if err := p.decodeTail(b, length, f.optionsOf(s.Type, b)); err != nil {
		return nil, err
	}
	if !p.Auth.Type.Cryptographic() && f.packetChecksum(b[:length], src, dst) != 0 {
		return nil, errorf(BadChecksum, "checksum %#04x is wrong", be.Uint16(b[12:]))
	}
	r := &reader{b: b[f.HeaderLen():length]}
	if p.Body = f.decodeMessage(s.Type, r); r.short {
		return nil, errorf(Malformed, "%s is cut short, or has a wrong count or LSA length", s.Type)
	}
	return p, nil
}

// optionsOf returns the options of a Hello or Database Description that is long
// enough to have them, and 0 for other types.
func (f Format) optionsOf(t Type, b []byte) Options {
	body := b[f.HeaderLen():]
	switch {
	case t == TypeHello && f == V2:
		return Options(body[6])
	case t == TypeHello:
		return optionsWord(&reader{b: body[4:]})
	case t == TypeDatabaseDescription && f == V2:
		return Options(body[2])
	case t == TypeDatabaseDescription:
		return optionsWord(&reader{b: body})
	}
	return 0
}

func (f Format) decodeMessage(t Type, r *reader) Message {
	switch t {
	case TypeHello:
		return f.decodeHello(r)
	case TypeDatabaseDescription:
		dd := &DatabaseDescription{}
		if f == V2 {
			dd.MTU, dd.Options, dd.Flags = r.u16(), Options(r.u8()), DDFlags(r.u8())
		} else {
			dd.Options, dd.MTU, dd.Flags = optionsWord(r), r.u16(), DDFlags(r.u16())
		}
		dd.Sequence = r.u32()
		dd.Headers = f.decodeHeaders(r)
		return dd
	case TypeLinkStateRequest:
		request := &LinkStateRequest{Keys: make([]Key, 0, len(r.b)/RequestLen)}
		for r.more() {
			request.Keys = append(request.Keys, f.Key(LSType(r.u32()), r.u32(), r.id()))
		}
		return request
	case TypeLinkStateUpdate:
		return f.decodeUpdate(r)
	}
	return &LinkStateAck{Headers: f.decodeHeaders(r)}
}

func (f Format) decodeHello(r *reader) *Hello {
	h := &Hello{}
	if f == V2 {
		h.NetworkMask, h.HelloInterval = r.u32(), r.u16()
		h.Options, h.Priority, h.DeadInterval = Options(r.u8()), r.u8(), r.u32()
	} else {
		h.InterfaceID, h.Priority, h.Options = r.u32(), r.u8(), Options(r.u24())
		h.HelloInterval, h.DeadInterval = r.u16(), uint32(r.u16())
	}
	h.DR, h.BDR = r.u32(), r.u32()
	h.Neighbors = words[RouterID](r)
	return h
}

func (f Format) decodeHeaders(r *reader) []Header {
	if !r.more() {
		return nil
	}
	headers := make([]Header, 0, len(r.b)/LSAHeaderLen)
	for ; len(r.b) >= LSAHeaderLen; r.b = r.b[LSAHeaderLen:] {
		headers = append(headers, f.decodeHeader(r.b))
	}
	r.short = r.more()
	return headers
}

func (f Format) decodeUpdate(r *reader) *LinkStateUpdate {
	count := r.u32()
	u := &LinkStateUpdate{LSAs: make([]AgedLSA, 0, min(count, uint32(len(r.b)/LSAHeaderLen)))}
	var buffer BodyBuffer
	for ; count > 0; count-- {
		length := 0
		if len(r.b) >= LSAHeaderLen {
			length = int(be.Uint16(r.b[18:]))
		}
		if length < LSAHeaderLen || length > len(r.b) {
			r.short = true
			break
		}
		l, warnings, err := parseLSA(f, r.b[:length], &buffer)
		r.b = r.b[length:]
		if err != nil {
			u.Rejected = append(u.Rejected, err)
			continue
		}
		u.LSAs = append(u.LSAs, AgedLSA{LSA: l, Age: l.Age})
		u.Warnings = append(u.Warnings, warnings...)
	}
	return u
}
