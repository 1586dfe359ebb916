package packet_test

import (
	"cmp"
	"testing"

	. "github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/packet/packettest"
)

func TestRFC2328Section13_1(t *testing.T) {
	for _, c := range []struct {
		a, b Header
		want int
	}{
		{Header{Sequence: 1}, Header{Sequence: InitialSequence, Checksum: 9}, 1},
		{Header{Checksum: 0x8000}, Header{Checksum: 1, Age: MaxAge}, 1},
		{Header{Age: MaxAge}, Header{Age: MaxAge - 1}, 1},
		{Header{Age: MaxAge}, Header{}, 1},
		{Header{Age: 1}, Header{Age: 902}, 1},
		{Header{Age: 1}, Header{Age: 901}, 0},
		{Header{Age: MaxAge}, Header{Age: MaxAge}, 0},
	} {
		if cmp.Compare(CompareInstances(c.a, c.b), 0) != c.want || cmp.Compare(CompareInstances(c.b, c.a), 0) != -c.want {
			t.Errorf("%+v against %+v: want %d", c.a, c.b, c.want)
		}
	}
}

func TestRFC5340A421ScopeOfUnknownTypes(t *testing.T) {
	for lsType, want := range map[LSType]Scope{0x20ff: ScopeLink, 0x40ff: ScopeLink, 0x80ff: ScopeLink, 0xa0ff: ScopeArea, 0xc0ff: ScopeAS, 0xa026: ScopeArea} {
		if k := v3Key(lsType); k.Scope != want || k.Kind != KindUnknown || lsType.Extended() {
			t.Errorf("%#x: %+v", lsType, k)
		}
	}
}

func TestRenewedAndAgedInstancesAreValid(t *testing.T) {
	for _, s := range packettest.Samples(t, V3, router) {
		aged := must(ParseLSA(V3, s.LSA.Renew(5).WithAge(4000).Bytes()))
		if aged.Sequence != 5 || aged.Age != MaxAge || !aged.SameContent(s.LSA) || s.LSA.Age != 1 {
			t.Errorf("%+v from %+v", aged.Header, s.LSA.Header)
		}
	}
}

// FuzzLSA gives bodies a valid header, so that it gets past the checksum. What
// decodes must encode to something that decodes to the same.
func FuzzLSA(f *testing.F) {
	for _, format := range formats {
		for _, s := range packettest.Samples(f, format, router) {
			f.Add(uint8(format-V2), uint16(s.LSA.Type), s.LSA.ID, s.LSA.BodyBytes())
		}
	}
	f.Fuzz(func(t *testing.T, index uint8, lsType uint16, id uint32, data []byte) {
		format := formats[index%3]
		l, err := AssembleLSA(format, Header{Key: format.Key(LSType(lsType), id, router)}, data)
		if err != nil {
			return
		}
		if _, err := ParseLSA(format, l.Bytes()); ReasonOf(err) == BadLSAChecksum {
			t.Fatal(err)
		}
		body, err := l.Body()
		if err != nil {
			return
		}
		again, err := NewLSA(format, l.Header, body)
		if ReasonOf(err) == TooLong {
			return // Missing padding was added.
		}
		if d := diff(body, must(must(again, err).Body())); d != "" {
			t.Fatal(d)
		}
	})
}

// FuzzPacket starts from signed packets too, which have no checksum to get past.
func FuzzPacket(f *testing.F) {
	for _, c := range packettest.Captures(f) {
		for i := 0; i < len(c.Packets); i += 3 {
			f.Add(uint8(c.Format-V2), c.Packets[i].Payload)
		}
	}
	f.Fuzz(func(t *testing.T, index uint8, data []byte) {
		format := formats[index%3]
		p, err := decode(format, data)
		if err != nil {
			if ReasonOf(err) == 0 {
				t.Fatalf("no reason: %v", err)
			}
			return
		}
		_ = p.Verify(Auth{Type: p.Auth.Type, KeyID: p.Auth.KeyID, Algorithm: HMACSHA256})
		again := must(decode(format, encode(format, &Packet{Body: p.Body}, Auth{})))
		if u, ok := p.Body.(*LinkStateUpdate); ok {
			u.Rejected = nil
			for i, l := range u.LSAs { // Ages beyond MaxAge are not sent on.
				u.LSAs[i].LSA = l.LSA.WithAge(l.Age)
			}
		}
		if d := diff(p.Body, again.Body); d != "" {
			t.Fatal(d)
		}
	})
}

func BenchmarkDecodeUpdate(b *testing.B) {
	update := &LinkStateUpdate{}
	for i := range uint32(40) {
		body := &ExternalLSA{PrefixInfo: PrefixInfo{Prefix: prefix("10.0.0.0/24")}}
		update.LSAs = append(update.LSAs, AgedLSA{LSA: must(NewLSA(V2, Header{Key: V2.Key(V2External, i<<8, router)}, body))})
	}
	wire, src := encode(V2, &Packet{Body: update}, Auth{}), addr("10.0.0.1")
	for b.Loop() {
		must(Decode(V2, wire, src, V2.AllSPFRouters()))
	}
}
