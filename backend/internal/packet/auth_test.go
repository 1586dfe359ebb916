package packet_test

import (
	"bytes"
	"testing"

	. "github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/packet/packettest"
)

func hello() *Packet {
	return &Packet{RouterID: router, Body: &Hello{NetworkMask: Mask(24), HelloInterval: 10, Options: OptionE, Priority: 1, DeadInterval: 40}}
}

// No capture has these. The packets are laid out from the RFCs, and their digests
// computed with Python's hashlib and hmac.
func TestSignaturesMatchAnotherLibrary(t *testing.T) {
	for want, auth := range map[string]Auth{
		"0201002c0101010100000000000000020000071000000009 ffffff00000a0201000000280000000000000000 df470f065b4d9bea6f420079093e56c8": {
			Type: AuthCrypto, KeyID: 7, Algorithm: MD5, Secret: []byte("secret"), Sequence: 9,
		},
		"0201002c0101010100000000000000030000002800010000 ffffff00000a0201000000280000000000000000 0000000200000009 " +
			"e3ec192b56ab2ee89230c5dc52e6ab9004c081178254109aacadc7d1398783bd": {
			Type: AuthExtended, KeyID: 65536, Algorithm: HMACSHA256, Secret: []byte("a key that is longer than its digest"), Sequence: 2<<32 | 9,
		},
	} {
		if got := encode(V2, hello(), auth); !bytes.Equal(got, packettest.Hex(t, want)) {
			t.Errorf("%s:\n got %x\nwant %s", auth.Type, got, want)
		}
	}
}

func TestOnlyTheRightKeyVerifies(t *testing.T) {
	auths := []Auth{{Type: AuthPassword, Secret: []byte("secret")}, {Type: AuthCrypto, Algorithm: MD5, KeyID: 1, Secret: []byte("secret"), Sequence: 3}}
	for algorithm := HMACSHA1; algorithm <= HMACSHA512; algorithm++ {
		for _, kind := range []AuthType{AuthCrypto, AuthExtended, AuthTrailer} {
			auths = append(auths, Auth{Type: kind, Algorithm: algorithm, KeyID: 200, Secret: bytes.Repeat([]byte("k"), 40), Sequence: 3})
		}
	}
	for _, auth := range auths {
		f, option := V2, OptionLLSv2
		if auth.Type == AuthTrailer {
			f, option = V3, OptionLLSv3
		}
		sent := hello()
		sent.Body.(*Hello).Options |= option
		sent.LLS = packettest.Hex(t, "0000 0003 0001 0004 00000001")
		wire := encode(f, sent, auth)
		p := must(decode(f, wire))
		if err := p.Verify(auth); err != nil || p.Auth.Sequence != auth.Sequence || !bytes.Equal(p.LLS, sent.LLS) {
			t.Errorf("%+v: %v, %+v", auth, err, p)
		}
		if want := f.Len(sent.Body) + len(sent.LLS) + auth.Overhead(); len(wire) != want {
			t.Errorf("%+v: %d bytes, announced %d", auth, len(wire), want)
		}
		wrong := auth
		wrong.Secret = []byte("secreu")
		if ReasonOf(p.Verify(wrong)) != AuthFailure || ReasonOf(p.Verify(Auth{})) != AuthTypeMismatch ||
			ReasonOf(must(decode(f, encode(f, sent, Auth{}))).Verify(auth)) != AuthTypeMismatch {
			t.Errorf("%+v: a wrong key or type was not refused as such", auth)
		}
		// RFC 7474 5 and RFC 7166 4.5 bind the source address.
		elsewhere := must(Decode(f, wire, addr("10.0.0.2"), f.AllSPFRouters()))
		if bound := auth.Type >= AuthExtended; (elsewhere.Verify(auth) != nil) != bound {
			t.Errorf("%+v: source address bound, want %v", auth, bound)
		}
	}
}

func TestUnusableKeysAreRefused(t *testing.T) {
	for _, auth := range []Auth{
		{Type: AuthTrailer, Algorithm: HMACSHA1},
		{Type: AuthPassword, Secret: []byte("ninebytes")},
		{Type: AuthCrypto},
		{Type: AuthCrypto, Algorithm: HMACSHA1, KeyID: 256},
		{Type: AuthCrypto, Algorithm: MD5, Secret: make([]byte, 17)},
		{Type: AuthExtended, Algorithm: MD5},
	} {
		if _, err := Encode(V2, hello(), addr("10.0.0.1"), V2.AllSPFRouters(), auth); err == nil {
			t.Errorf("signed with %+v", auth)
		}
	}
}
