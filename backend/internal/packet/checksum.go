package packet

import "net/netip"

// fletcherSums covers an LSA but for its age (RFC 2328 12.1.7). The sums of
// 65,535 bytes fit 64 bits, so they are reduced once.
func fletcherSums(lsa []byte) (c0, c1 int64) {
	for _, b := range lsa[2:] {
		c0 += int64(b)
		c1 += c0
	}
	return c0 % 255, c1 % 255
}

// fletcher returns the checksum of an LSA whose checksum field is 0 (RFC 905 B).
func fletcher(lsa []byte) uint16 {
	c0, c1 := fletcherSums(lsa)
	following := int64(len(lsa) - 17) // bytes after the checksum's first
	nonZero := func(v int64) uint16 {
		if v %= 255; v <= 0 {
			v += 255
		}
		return uint16(v)
	}
	return nonZero(following*c0-c1)<<8 | nonZero(c1-(following+1)*c0)
}

func fletcherValid(lsa []byte) bool {
	c0, c1 := fletcherSums(lsa)
	return c0 == 0 && c1 == 0 && be.Uint16(lsa[16:]) != 0
}

// packetChecksum returns the value for a checksum field that is 0, and 0 for a
// packet whose field is right.
func (f Format) packetChecksum(p []byte, src, dst netip.Addr) uint16 {
	var sum uint64
	if f == V2 {
		// RFC 2328 A.3.1: the authentication field is left out.
		sum = sumWords(p[:16]) + sumWords(p[24:])
	} else {
		// RFC 5340 A.3.1: IPv6's pseudo-header is included.
		s, d := src.As16(), dst.As16()
		sum = sumWords(s[:]) + sumWords(d[:]) + uint64(len(p)) + Protocol + sumWords(p)
	}
	for sum > 0xffff {
		sum = sum&0xffff + sum>>16
	}
	return ^uint16(sum)
}

func sumWords(b []byte) (sum uint64) {
	for ; len(b) >= 4; b = b[4:] {
		sum += uint64(be.Uint32(b))
	}
	var tail [4]byte
	copy(tail[:], b)
	return sum + uint64(be.Uint32(tail[:]))
}
