package sr

import (
	"net/netip"
	"testing"

	"github.com/yospf/yospf/backend/internal/config"
)

// The example of RFC 8665 3.2.
func TestIndexesSpanBlocksInOrder(t *testing.T) {
	srgb := Blocks{{Lower: 100, Upper: 199}, {Lower: 1000, Upper: 1099}, {Lower: 500, Upper: 599}}
	for index, want := range map[uint32]uint32{0: 100, 99: 199, 100: 1000, 199: 1099, 200: 500, 299: 599} {
		if got, _ := srgb.Label(index); got != want {
			t.Errorf("index %d has label %d, want %d", index, got, want)
		}
		if got, _ := srgb.Index(want); got != index {
			t.Errorf("label %d has index %d, want %d", want, got, index)
		}
	}
	if label, found := srgb.Label(300); found {
		t.Errorf("index 300 has label %d, want none", label)
	}
}

func TestPrefixesOfARange(t *testing.T) {
	for _, c := range []struct {
		first string
		n     uint32
		want  string
	}{
		{"192.0.2.1/32", 3, "192.0.2.4/32"},
		{"192.0.2.0/30", 6, "192.0.2.24/30"},
		{"10.0.255.0/24", 1, "10.1.0.0/24"},
		{"2001:db8:0:ffff::/64", 2, "2001:db8:1:1::/64"},
		{"255.255.255.254/32", 2, ""},
		{"0.0.0.0/0", 1, ""},
	} {
		first := netip.MustParsePrefix(c.first)
		want, _ := netip.ParsePrefix(c.want)
		if got, found := NthPrefix(first, c.n); got != want || found != want.IsValid() {
			t.Errorf("%d after %s comes %s, want %s", c.n, first, got, want)
		}
		if n, found := position(first, c.n+1, want); want.IsValid() && (n != c.n || !found) {
			t.Errorf("%s is at %d after %s, want %d", want, n, first, c.n)
		}
		if _, found := position(first, c.n, want); found {
			t.Errorf("%s is among the %d prefixes from %s", want, c.n, first)
		}
	}
}

func TestLongMappingIsSplit(t *testing.T) {
	ranges := OwnRanges(&config.SegmentRouting{Mappings: []config.PrefixSID{
		{Prefix: netip.MustParsePrefix("10.0.0.0/32"), Count: 65537, Start: config.SID{Value: 1}},
	}})
	if len(ranges) != 2 || ranges[1].Prefix.String() != "10.0.255.255/32" || ranges[1].Size != 2 || ranges[1].SIDs[0].SID != 65536 {
		t.Errorf("the ranges are %+v", ranges)
	}
}
