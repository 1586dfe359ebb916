package packet

import "cmp"

// Architectural constants (RFC 2328 B). Ages are in seconds.
const (
	MaxAge     = 3600
	MaxAgeDiff = 900
	LSInfinity = 0xffffff

	InitialSequence int32 = -0x7fffffff
	MaxSequence     int32 = 0x7fffffff
)

// Header is an LSA header (RFC 2328 A.4.1, RFC 5340 A.4.2).
type Header struct {
	Key
	Sequence int32
	Age      uint16 // decoding drops RFC 1793's DoNotAge bit and caps at MaxAge
	Checksum uint16
	Length   uint16
	Options  uint8 // OSPFv2
}

// CompareInstances returns a positive number if a is the more recent instance
// of an LSA, a negative one if b is, and 0 if they are the same (RFC 2328 13.1).
func CompareInstances(a, b Header) int {
	if c := cmp.Or(cmp.Compare(a.Sequence, b.Sequence), cmp.Compare(a.Checksum, b.Checksum)); c != 0 {
		return c
	}
	younger := int(b.Age) - int(a.Age)
	switch {
	case (a.Age >= MaxAge) != (b.Age >= MaxAge):
		return -younger
	case younger > MaxAgeDiff || younger < -MaxAgeDiff:
		return younger
	}
	return 0
}

func (f Format) decodeHeader(b []byte) Header {
	h := Header{
		Age:      min(be.Uint16(b)&0x7fff, MaxAge),
		Sequence: int32(be.Uint32(b[12:])),
		Checksum: be.Uint16(b[16:]),
		Length:   be.Uint16(b[18:]),
	}
	t := LSType(be.Uint16(b[2:]))
	if f == V2 {
		h.Options, t = b[2], LSType(b[3])
	}
	h.Key = f.Key(t, be.Uint32(b[4:]), RouterID(be.Uint32(b[8:])))
	return h
}

func (f Format) appendHeader(b []byte, h Header) []byte {
	b = be.AppendUint16(b, h.Age)
	if f == V2 {
		b = append(b, h.Options, byte(h.Type))
	} else {
		b = be.AppendUint16(b, uint16(h.Type))
	}
	b = be.AppendUint32(b, h.ID)
	b = be.AppendUint32(b, uint32(h.AdvRouter))
	b = be.AppendUint32(b, uint32(h.Sequence))
	b = be.AppendUint16(b, h.Checksum)
	return be.AppendUint16(b, h.Length)
}
