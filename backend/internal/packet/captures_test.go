package packet_test

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	. "github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/packet/packettest"
)

var formats = []Format{V2, V3, V3IPv4}

func diff(want, got any) string {
	return cmp.Diff(want, got, cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{}), cmpopts.EquateEmpty(), cmp.AllowUnexported(LSA{}))
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestCapturedPacketsVerifyAndEncodeToTheSameBytes(t *testing.T) {
	seen := map[uint8]map[Type]bool{2: {}, 3: {}}
	for _, c := range packettest.Captures(t) {
		for i, d := range c.Packets {
			p, err := Decode(c.Format, d.Payload, d.Source, d.Destination)
			if err != nil {
				t.Fatalf("%s #%d: %v", c.Name, i, err)
			}
			seen[c.Format.Version()][p.Body.Type()] = true
			if err := p.Verify(c.Auth); err != nil {
				t.Fatalf("%s #%d: %v", c.Name, i, err)
			}
			if u, ok := p.Body.(*LinkStateUpdate); ok && len(u.Rejected)+len(u.Warnings) > 0 {
				t.Errorf("%s #%d: rejected %v, warnings %v", c.Name, i, u.Rejected, u.Warnings)
			}
			auth := c.Auth
			auth.Sequence = p.Auth.Sequence
			if got := must(Encode(c.Format, p, d.Source, d.Destination, auth)); !bytes.Equal(got, d.Payload) {
				t.Fatalf("%s #%d:\n got %x\nwant %x", c.Name, i, got, d.Payload)
			}
		}
	}
	if len(seen[2]) != 5 || len(seen[3]) != 5 {
		t.Errorf("saw only the packet types %v", seen)
	}
}

// padding is where peers' Router Information differs from ours, by choices that a
// decoded body does not record. Flooding keeps them, as it uses the LSA's bytes.
var padding = strings.NewReplacer(
	"\x00\x08\x00\x01\x00\xff\xff\xff", "\x00\x08\x00\x01\x00\x00\x00\x00", // FRR pads the algorithms with ones.
	"\x00\x09\x00\x0b", "\x00\x09\x00\x0c", // Holo does not count a nested TLV's padding.
	"\x00\x0e\x00\x0b", "\x00\x0e\x00\x0c",
)

// checkReencodes builds a peer's LSA anew from its decoded body.
func checkReencodes(t *testing.T, l *LSA) {
	t.Helper()
	if again := must(AssembleLSA(l.Format(), l.Header, l.BodyBytes())); !bytes.Equal(again.Bytes(), l.Bytes()) {
		t.Errorf("%s: header or checksum differs:\n got %x\nwant %x", l.Key, again.Bytes(), l.Bytes())
	}
	body := must(l.Body())
	if _, unknown := body.(*UnknownLSA); unknown {
		t.Errorf("%s is not understood", l.Key)
	}
	got := must(l.Format().EncodeBody(l.Key, body))
	want := l.BodyBytes()
	if l.Kind == KindRouterInfo {
		want = []byte(padding.Replace(string(want)))
	}
	if !bytes.Equal(got, want) {
		t.Errorf("%s:\n got %x\nwant %x", l.Key, got, want)
	}
}

func TestCapturedLSAsEncodeFromTheirBodies(t *testing.T) {
	count := 0
	for _, c := range packettest.Captures(t) {
		for _, l := range c.LSAs(t) {
			checkReencodes(t, l)
			count++
		}
	}
	if count < 100 {
		t.Errorf("only %d LSAs", count)
	}
}

func TestHoloLSAsEncodeFromTheirBodies(t *testing.T) {
	for _, l := range packettest.HoloLSAs(t) {
		checkReencodes(t, l)
	}
}

func TestEveryFieldSurvivesARoundTrip(t *testing.T) {
	for _, f := range formats {
		for _, s := range packettest.Samples(t, f, 0x01010101) {
			if d := diff(s.Body, must(must(ParseLSA(f, s.LSA.Bytes())).Body())); d != "" {
				t.Errorf("%s %s (-want +got):\n%s", f, s.LSA.Key, d)
			}
		}
	}
}
