package routing

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
)

func TestPrefixTreeAgreesWithASortedMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{4, 16} {
		// Few distinct bytes make prefixes that differ only late, or only in length.
		next := func() netip.Prefix {
			raw := make([]byte, size)
			for range 3 {
				raw[[]int{0, 3, 6, 7, 8, 15}[random.IntN(6)]%size] = []byte{1, 2, 0x80, 0xff}[random.IntN(4)]
			}
			address, _ := netip.AddrFromSlice(raw)
			return netip.PrefixFrom(address, random.IntN(8*size+1)).Masked()
		}
		tree, want := newPrefixTree(func(p netip.Prefix) *Route { return &Route{Prefix: p} }), map[netip.Prefix]*Route{}
		for range 5000 {
			p := next()
			if got := tree.get(p); got != want[p] {
				t.Fatalf("%s: got %v, want %v", p, got, want[p])
			}
			if old := want[p]; old != nil && random.IntN(2) == 0 {
				tree.remove(old)
				delete(want, p)
			} else {
				want[p] = &Route{Prefix: p}
				tree.put(want[p])
			}
		}
		sorted := slices.SortedFunc(maps.Values(want), func(a, b *Route) int {
			return cmp.Or(a.Prefix.Addr().Compare(b.Prefix.Addr()), a.Prefix.Bits()-b.Prefix.Bits())
		})
		if !slices.Equal(slices.Collect(tree.all), sorted) {
			t.Errorf("prefixes of %d bytes are out of order", size)
		}
		if size == 16 && tree.get(netip.MustParsePrefix("0.0.0.0/0")) != nil {
			t.Error("a prefix of the other family is found")
		}
	}
}
