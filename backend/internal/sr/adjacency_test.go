package sr

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// describeAdjSIDs writes each SID with the letters of its flags, and "|" between adjacencies.
func describeAdjSIDs(all [][]packet.AdjSID) string {
	var adjacencies []string
	for _, sids := range all {
		var words []string
		for _, sid := range sids {
			word := fmt.Sprint(sid.SID)
			for i, letter := range "BVLGP" {
				if sid.Flags&(0x80>>i) != 0 {
					word += string(letter)
				}
			}
			words = append(words, word)
		}
		adjacencies = append(adjacencies, strings.Join(words, " "))
	}
	return strings.Join(adjacencies, "|")
}

func TestAdjSIDsFollowTheSettings(t *testing.T) {
	frr := config.FastReroute{LFA: true}
	fixed := func(neighbor string, protected bool) []config.AdjSID {
		id, _ := netip.ParseAddr(neighbor)
		return []config.AdjSID{{SID: config.SID{Value: 100, IsLabel: true}, Neighbor: id, Protected: protected}}
	}
	for _, c := range []struct {
		name     string
		settings config.InterfaceSR
		want     string
	}{
		{"allocated", config.InterfaceSR{FastReroute: frr}, "101VL|102VL"},
		{"single", config.InterfaceSR{Protection: config.AdvertiseSingle, FastReroute: frr}, "101BVL|102BVL"},
		{"dual", config.InterfaceSR{Protection: config.AdvertiseDual, FastReroute: frr}, "101VL 102BVL|103VL 104BVL"},
		{"dual without protection", config.InterfaceSR{Protection: config.AdvertiseDual}, "101VL|102VL"},
		{"by router ID", config.InterfaceSR{AdjSIDs: fixed("0.0.0.2", false)}, "101VL|100VLP"},
		{"by IPv4 address", config.InterfaceSR{AdjSIDs: fixed("10.0.0.1", true)}, "100BVLP|101VL"},
		{"by IPv6 address", config.InterfaceSR{AdjSIDs: fixed("fe80::2", false)}, "101VL|100VLP"},
		{"for all neighbors", config.InterfaceSR{AdjSIDs: fixed("", false)}, "100VLGP|100VLGP"},
		{"as an index", config.InterfaceSR{AdjSIDs: []config.AdjSID{{SID: config.SID{Value: 7}}}}, "7GP|7GP"},
		{
			"dual completes a configured one",
			config.InterfaceSR{AdjSIDs: fixed("0.0.0.1", true), Protection: config.AdvertiseDual, FastReroute: frr},
			"100BVLP 101VL|102VL 103BVL",
		},
	} {
		settings := &config.SegmentRouting{SRLB: Blocks{{Lower: 100, Upper: 199}}, Reserved: []uint32{100}}
		got := describeAdjSIDs(new(Pool).NewAllocator().Assign(settings, []Adjacency{
			{"eth0", &c.settings, 1, []netip.Addr{netip.MustParseAddr("10.0.0.1")}},
			{"eth0", &c.settings, 2, []netip.Addr{netip.MustParseAddr("fe80::2")}},
		}))
		if got != c.want {
			t.Errorf("%s: the Adj-SIDs are %s, want %s", c.name, got, c.want)
		}
	}
}

func TestParallelLinksShareAGroupSID(t *testing.T) {
	x, y := &config.InterfaceSR{Groups: []uint32{1}}, &config.InterfaceSR{Groups: []uint32{2}}
	got := describeAdjSIDs(new(Pool).NewAllocator().Assign(
		&config.SegmentRouting{SRLB: Blocks{{Lower: 20, Upper: 99}}},
		[]Adjacency{{"l1", x, 2, nil}, {"l2", x, 2, nil}, {"l3", y, 2, nil}, {"l4", y, 2, nil}}))
	if want := "20VL 21VLG|22VL 21VLG|23VL 24VLG|25VL 24VLG"; got != want {
		t.Errorf("the Adj-SIDs are %s, want %s", got, want)
	}
}

func TestLabelsSurviveFlapsUntilTheSRLBRunsOut(t *testing.T) {
	var pool Pool
	first, second := pool.NewAllocator(), pool.NewAllocator()
	settings := &config.SegmentRouting{SRLB: Blocks{{Lower: 20, Upper: 21}, {Lower: 30, Upper: 31}}}
	expect := func(a *Allocator, want string, neighbors ...packet.RouterID) {
		t.Helper()
		var adjacencies []Adjacency
		for _, id := range neighbors {
			adjacencies = append(adjacencies, Adjacency{"eth0", &config.InterfaceSR{}, id, nil})
		}
		if got := describeAdjSIDs(a.Assign(settings, adjacencies)); got != want {
			t.Fatalf("neighbors %v have %s, want %s", neighbors, got, want)
		}
	}
	expect(first, "20VL|21VL", 1, 2)
	expect(first, "21VL|30VL", 2, 3)
	expect(first, "20VL|21VL", 1, 2)
	expect(second, "31VL|30VL|", 1, 2, 3)
	expect(first, "20VL|21VL|", 1, 2, 3)
	second.Close()
	settings.Reserved = []uint32{20}
	expect(first, "30VL|21VL|31VL", 1, 2, 3)
}
