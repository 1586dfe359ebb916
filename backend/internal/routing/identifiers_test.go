package routing

import (
	"maps"
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/yospf/yospf/backend/internal/packet"
)

func externalFor(prefix netip.Prefix) []*advertisement {
	return []*advertisement{{kind: packet.KindExternal, prefix: prefix}}
}

func TestRFC2328AppendixEExample(t *testing.T) {
	x := newIdentifiers(packet.V2)
	for _, step := range []struct {
		add  string
		want map[string]string
	}{
		{"10.0.0.0/24", map[string]string{"10.0.0.0": "10.0.0.0/24"}},
		{"10.0.0.0/16", map[string]string{"10.0.0.0": "10.0.0.0/16", "10.0.0.255": "10.0.0.0/24"}},
		{"10.0.0.0/8", map[string]string{"10.0.0.0": "10.0.0.0/8", "10.0.255.255": "10.0.0.0/16", "10.0.0.255": "10.0.0.0/24"}},
	} {
		x.replace(nil, externalFor(netip.MustParsePrefix(step.add)))
		got := map[string]string{}
		for s, owner := range x.owners {
			got[packet.Addr(s.id).String()] = owner.prefix.String()
		}
		if !maps.Equal(got, step.want) {
			t.Errorf("after %s: %v, want %v", step.add, got, step.want)
		}
	}
}

// In a crowded block, every prefix has an ID within itself, unless longer prefixes
// cover all of it and so carry all its traffic.
func TestCrowdedPrefixesKeepDistinctIDs(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	x := newIdentifiers(packet.V2)
	advertised := map[netip.Prefix][]*advertisement{}
	for step := range 3000 {
		prefix := netip.PrefixFrom(packet.Addr(0x0a000000+random.Uint32N(8)), 28+random.IntN(5)).Masked()
		var wanted []*advertisement
		if random.IntN(3) > 0 {
			wanted = externalFor(prefix)
			wanted[0].metric = random.Uint32N(2)
		}
		keep(advertised, prefix, x.replace(advertised[prefix], wanted), wanted != nil)
		x.takeChanged()

		placed := 0
		for prefix, ads := range advertised {
			if ad := ads[0]; x.owners[ad.slot(ad.id)] == ad && prefix.Contains(packet.Addr(ad.id)) {
				placed++
				continue
			}
			for address := prefix.Addr(); prefix.Contains(address); address = address.Next() {
				if owner := x.owners[ads[0].slot(packet.Uint32(address))]; owner == nil || owner.prefix.Bits() <= prefix.Bits() {
					t.Fatalf("step %d: %v has no ID, though no longer prefix has %v", step, prefix, address)
				}
			}
		}
		if placed != len(x.owners) {
			t.Fatalf("step %d: %d IDs for %d prefixes", step, len(x.owners), placed)
		}
	}
}

func TestOSPFv3IDsSurviveARestart(t *testing.T) {
	ids := func(order ...string) map[string]uint32 {
		x, found := newIdentifiers(packet.V3), map[string]uint32{}
		for _, prefix := range order {
			found[prefix] = x.replace(nil, externalFor(netip.MustParsePrefix(prefix)))[0].id
		}
		return found
	}
	if a, b := ids("2001:db8::/32", "2001:db8::/48", "::/0"), ids("::/0", "2001:db8::/48", "2001:db8::/32"); !maps.Equal(a, b) {
		t.Errorf("IDs depend on the order: %v and %v", a, b)
	}
}
