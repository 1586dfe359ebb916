package packet

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"hash"
	"math"
	"net/netip"
)

const (
	passwordLen     = 8
	sequenceLen     = 8  // RFC 7474 3
	trailerLen      = 16 // RFC 7166 4.1, without the digest
	trailerTypeHMAC = 1

	// The Cryptographic Protocol IDs, which are appended to keys.
	protocolIDV3 = 1 // RFC 7166 7
	protocolIDV2 = 3 // RFC 7474 9
)

var hashes = map[Algorithm]struct {
	new  func() hash.Hash
	size int
}{
	MD5:        {md5.New, md5.Size},
	HMACSHA1:   {sha1.New, sha1.Size},
	HMACSHA256: {sha256.New, sha256.Size},
	HMACSHA384: {sha512.New384, sha512.Size384},
	HMACSHA512: {sha512.New, sha512.Size},
}

// Cryptographic reports whether packets carry a digest and a sequence number.
func (t AuthType) Cryptographic() bool { return t >= AuthCrypto }

func (t AuthType) String() string {
	return nameOf([]string{"none", "simple password", "cryptographic", "cryptographic with extended sequence numbers", "trailer"}, int(t))
}

// Overhead returns how many bytes authentication adds to a packet.
func (a Auth) Overhead() int {
	switch a.Type {
	case AuthCrypto:
		return hashes[a.Algorithm].size
	case AuthExtended:
		return sequenceLen + hashes[a.Algorithm].size
	case AuthTrailer:
		return trailerLen + hashes[a.Algorithm].size
	}
	return 0
}

// Check says why a cannot sign packets of the format, if it cannot.
func (a Auth) Check(f Format) error {
	switch {
	case a.Type == AuthNone:
	case a.Type > AuthTrailer || (a.Type == AuthTrailer) == (f == V2):
		return errorf(AuthTypeMismatch, "%s has no authentication of type %q", f, a.Type)
	case a.Type == AuthPassword:
		if len(a.Secret) > passwordLen {
			return errorf(AuthFailure, "a simple password has at most %d bytes", passwordLen)
		}
	case hashes[a.Algorithm].new == nil:
		return errorf(AuthFailure, "key %d has no algorithm", a.KeyID)
	case a.Algorithm == MD5 && a.Type != AuthCrypto:
		return errorf(AuthFailure, "MD5 does not go with authentication of type %q", a.Type)
	case a.Algorithm == MD5 && len(a.Secret) > md5.Size:
		return errorf(AuthFailure, "an MD5 key has at most %d bytes", md5.Size)
	case a.Type == AuthCrypto && a.KeyID > math.MaxUint8, a.Type == AuthTrailer && a.KeyID > math.MaxUint16:
		return errorf(AuthFailure, "key ID %d is too large for authentication of type %q", a.KeyID, a.Type)
	}
	return nil
}

// sign adds authentication and the LLS block to a complete packet.
func (a Auth) sign(b, lls []byte, src netip.Addr) []byte {
	switch a.Type {
	case AuthNone:
		return append(b, lls...)
	case AuthPassword:
		copy(b[16:24], a.Secret)
		return append(b, lls...)
	case AuthCrypto:
		b[18], b[19] = uint8(a.KeyID), uint8(a.Overhead())
		be.PutUint32(b[20:], uint32(a.Sequence))
	case AuthExtended:
		b[19] = uint8(a.Overhead()) // RFC 7474 2: the sequence number counts.
		be.PutUint32(b[20:], a.KeyID)
		b = be.AppendUint64(b, a.Sequence)
	case AuthTrailer:
		b, lls = append(b, lls...), nil // RFC 7166 2: the trailer comes last.
		b = be.AppendUint32(b, trailerTypeHMAC<<16|uint32(a.Overhead()))
		b = be.AppendUint32(b, a.KeyID)
		b = be.AppendUint64(b, a.Sequence)
	}
	// Keys that are longer than the digest are hashed first in RFC 7166 and 7474.
	// RFC 5709 says so too, but routers follow its erratum 3585: plain HMAC.
	return append(append(b, a.digest(b, src, a.Type != AuthCrypto)...), lls...)
}

// digest computes RFC 2328 D.4.3, RFC 5709 3.3, RFC 7474 5 or RFC 7166 4.5.
func (a Auth) digest(covered []byte, src netip.Addr, hashLongKey bool) []byte {
	algorithm := hashes[a.Algorithm]
	if a.Algorithm == MD5 {
		var key [md5.Size]byte
		copy(key[:], a.Secret)
		return sum(algorithm.new(), covered, key[:])
	}
	key := a.Secret
	apad := bytes.Repeat([]byte{0x87, 0x8f, 0xe1, 0xf3}, algorithm.size/4)
	if a.Type != AuthCrypto {
		protocol := uint16(protocolIDV2)
		if a.Type == AuthTrailer {
			protocol = protocolIDV3
		}
		key = be.AppendUint16(bytes.Clone(key), protocol)
		copy(apad, src.AsSlice())
	}
	if hashLongKey && len(key) > algorithm.size {
		key = sum(algorithm.new(), key)
	}
	return sum(hmac.New(algorithm.new, key), covered, apad)
}

func sum(h hash.Hash, parts ...[]byte) []byte {
	for _, part := range parts {
		h.Write(part)
	}
	return h.Sum(nil)
}

// Verify checks a decoded packet against the key that p.Auth.KeyID names, or
// against the zero Auth if the link has no authentication. Checking
// p.Auth.Sequence for a replay is up to the caller.
func (p *Packet) Verify(a Auth) error {
	if p.Auth.Type != a.Type {
		return errorf(AuthTypeMismatch, "authentication is %q, expected %q", p.Auth.Type, a.Type)
	}
	if err := a.Check(p.received.format); err != nil {
		return err
	}
	switch a.Type {
	case AuthNone:
		return nil
	case AuthPassword:
		var password [passwordLen]byte
		copy(password[:], a.Secret)
		if !hmac.Equal(password[:], p.received.proof) {
			return errorf(AuthFailure, "wrong password")
		}
		return nil
	}
	if p.Auth.KeyID != a.KeyID {
		return errorf(AuthFailure, "unknown key ID %d", p.Auth.KeyID)
	}
	// Routers disagree about long keys (see sign), so both readings are accepted.
	matches := func(hashLongKey bool) bool {
		return hmac.Equal(p.received.proof, a.digest(p.received.covered, p.received.source, hashLongKey))
	}
	if ours := a.Type != AuthCrypto; !matches(ours) && !matches(!ours) {
		return errorf(AuthFailure, "wrong digest for key ID %d", p.Auth.KeyID)
	}
	return nil
}

// decodeTail finds the authentication data and the LLS block of a packet whose
// length field is length.
func (p *Packet) decodeTail(b []byte, length int, options Options) error {
	if p.received.format != V2 {
		if options&OptionLLSv3 != 0 {
			p.LLS = llsBlock(b[length:])
		}
		return p.decodeTrailer(b, length+len(p.LLS), options)
	}
	digestAt, end := length, length+int(b[19])
	switch t := AuthType(b[15]); t {
	case AuthNone, AuthPassword:
		p.Auth.Type, p.received.proof, end = t, b[16:24], length
	case AuthCrypto:
		p.Auth = AuthHeader{Type: t, KeyID: uint32(b[18]), Sequence: uint64(be.Uint32(b[20:]))}
	case AuthExtended:
		p.Auth = AuthHeader{Type: t, KeyID: be.Uint32(b[20:])}
		digestAt += sequenceLen
	default:
		return errorf(AuthTypeMismatch, "unknown authentication type %d", t)
	}
	if end > len(b) || digestAt > end {
		return errorf(AuthFailure, "the authentication data is cut short")
	}
	if p.Auth.Type == AuthExtended {
		p.Auth.Sequence = be.Uint64(b[length:])
	}
	if p.Auth.Type.Cryptographic() {
		p.received.covered, p.received.proof = b[:digestAt], b[digestAt:end]
	}
	if options&OptionLLSv2 != 0 {
		p.LLS = llsBlock(b[end:])
	}
	return nil
}

// decodeTrailer follows RFC 7166 4.6. Hellos and Database Descriptions announce
// their trailer; in other packets it is recognised by its type.
func (p *Packet) decodeTrailer(b []byte, at int, options Options) error {
	t, tail := Type(b[1]), b[at:]
	announced := options&OptionAT != 0 || t != TypeHello && t != TypeDatabaseDescription
	if !announced || len(tail) < trailerLen || be.Uint16(tail) != trailerTypeHMAC {
		return nil
	}
	n := int(be.Uint16(tail[2:]))
	if n < trailerLen || n > len(tail) {
		return errorf(AuthFailure, "the authentication trailer is cut short")
	}
	p.Auth = AuthHeader{Type: AuthTrailer, KeyID: uint32(be.Uint16(tail[6:])), Sequence: be.Uint64(tail[8:])}
	p.received.covered, p.received.proof = b[:at+trailerLen], tail[trailerLen:n]
	return nil
}

// llsBlock copies the LLS block at the start of b. A broken one does not spoil
// its packet (RFC 5613 2.2).
func llsBlock(b []byte) []byte {
	if len(b) < 4 {
		return nil
	}
	if n := 4 * int(be.Uint16(b[2:])); n > 0 && n <= len(b) {
		return bytes.Clone(b[:n])
	}
	return nil
}
