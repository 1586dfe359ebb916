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

// No peer has RFC 7474. The packets are laid out from the RFCs, and their digests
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

// The Hellos were sent by BIRD 2.0.12, with the algorithms that no capture has.
func TestBIRDsSignatures(t *testing.T) {
	short, long := []byte("secret"), []byte("a key that is longer than its digest")
	for _, c := range []struct {
		format Format
		auth   Auth
		hello  string
	}{
		{V2, Auth{Type: AuthPassword, Secret: short}, `
			0201002c0101010100000000fac800017365637265740000ffffff0000010201000000040000000000000000`},
		{V2, Auth{Type: AuthCrypto, KeyID: 7, Algorithm: MD5, Secret: short}, `
			0201002c010101010000000000000002000007106b272fc5ffffff0000010201000000040000000000000000d1239a0f
			ff35fc8ef75fac6f5534e2f4`},
		{V2, Auth{Type: AuthCrypto, KeyID: 7, Algorithm: HMACSHA1, Secret: long}, `
			0201002c010101010000000000000002000007146b272fc5ffffff0000010201000000040000000000000000889661f7
			187f28d55cc7c93d56483ba099a9fd71`},
		{V2, Auth{Type: AuthCrypto, KeyID: 7, Algorithm: HMACSHA384, Secret: short}, `
			0201002c010101010000000000000002000007306b272fc6ffffff0000010201000000040000000000000000944f87ba
			657c297cf2c2ce7b2a75d0a2c4d6c24ecde155712001fcc18249d4b545b23be141e9069fe01bb2b1df1da425`},
		{V2, Auth{Type: AuthCrypto, KeyID: 7, Algorithm: HMACSHA512, Secret: short}, `
			0201002c010101010000000000000002000007406b272fc7ffffff00000102010000000400000000000000008f965b5c
			22dc10b4dc4f33798aa4e9c39bba11ad229245e70c6fd3c57511588a1ef988788fff80fd852f3a36a940a6338099fdc5
			31b89952e06e74209e242395`},
		{V3, Auth{Type: AuthTrailer, KeyID: 7, Algorithm: HMACSHA256, Secret: long}, `
			030100240101010100000000000000000000000d01000513000100040000000000000000000100300000000700000000
			00000018b1a7a29f03c0c47e86e263a8f886433af85bbabe374b4282a61b26776f77746e`},
		{V3, Auth{Type: AuthTrailer, KeyID: 7, Algorithm: HMACSHA1, Secret: short}, `
			030100240101010100000000000000000000000f01000513000100040000000000000000000100240000000700000000
			0000001a1d4e2b28a94d46f2cae9f874d9fb8c8bb3a24314`},
		{V3, Auth{Type: AuthTrailer, KeyID: 7, Algorithm: HMACSHA512, Secret: short}, `
			030100240101010100000000000000000000001101000513000100040000000000000000000100500000000700000000
			0000001b9dbcb6f19af8d1f3c122a4df4bf5bbb3011c97deab3bf6df20ea0bd45aa1a18a46e454d6b89322157d8a6cce
			57f44cb8b4589b3a57ccb23a7545e234df478606`},
	} {
		wire := packettest.Hex(t, c.hello)
		p := must(decode(c.format, wire))
		if err := p.Verify(c.auth); err != nil {
			t.Errorf("%+v: %v", c.auth, err)
		}
		// BIRD does not hash a long key first, as RFC 7166 4.5 requires.
		same := c.format == V2 || !bytes.Equal(c.auth.Secret, long)
		c.auth.Sequence = p.Auth.Sequence
		if got := encode(c.format, p, c.auth); bytes.Equal(got, wire) != same {
			t.Errorf("%+v: signed as %x", c.auth, got)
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
