package prefixmap

import (
	"maps"
	"math/rand/v2"
	"net/netip"
	"testing"
)

func randomPrefix(random *rand.Rand) netip.Prefix {
	last := byte(random.IntN(64))
	if random.IntN(2) == 0 {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte{10, 0, 0, last}), []int{0, 26, 28, 30, 31, 32}[random.IntN(6)]).Masked()
	}
	return netip.PrefixFrom(netip.AddrFrom16([16]byte{0x20, 15: last}), []int{0, 64, 123, 126, 128}[random.IntN(5)]).Masked()
}

func TestAgreesWithAPlainMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var m Map[int]
	model := map[netip.Prefix]int{}
	for step := 1; step < 1000; step++ {
		old, oldModel := m, maps.Clone(model)
		for range random.IntN(4) {
			if p := randomPrefix(random); random.IntN(2) == 0 {
				m, model[p] = m.Set(p, step), step
			} else {
				m = m.Delete(p)
				delete(model, p)
			}
		}
		if !maps.Equal(maps.Collect(m.All()), model) || !maps.Equal(maps.Collect(old.All()), oldModel) {
			t.Fatalf("step %d: the map or its predecessor differs from the model", step)
		}
		want, got := map[netip.Prefix]bool{}, map[netip.Prefix]bool{}
		for _, version := range []map[netip.Prefix]int{model, oldModel} {
			for p := range version {
				if model[p] != oldModel[p] {
					want[p] = true
				}
			}
		}
		m.Changed(old, func(p netip.Prefix) { got[p] = true })
		if !maps.Equal(got, want) {
			t.Fatalf("step %d: changed %v, want %v", step, got, want)
		}
		probe, longest := randomPrefix(random), netip.Prefix{}
		for p := range model {
			if p.Contains(probe.Addr()) && p.Bits() <= probe.Bits() && p.Bits() > longest.Bits() {
				longest = p
			}
		}
		if match, value, _ := m.Longest(probe); match != longest || value != model[longest] {
			t.Fatalf("step %d: longest match of %v is %v, want %v", step, probe, match, longest)
		}
		if value, _ := m.Get(probe); value != model[probe] {
			t.Fatalf("step %d: %v is %d, want %d", step, probe, value, model[probe])
		}
	}
	if !maps.Equal(maps.Collect(Collect(maps.All(model)).All()), model) {
		t.Error("Collect differs from the model")
	}
}
