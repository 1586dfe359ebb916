package routing

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

func (j jumble) prefixSIDs() (sids []packet.PrefixSID) {
	for range j.IntN(3) {
		flags := packet.PrefixSIDFlags(j.Uint32()&j.Uint32()) &^ (packet.PrefixSIDValue | packet.PrefixSIDLocal)
		sids = append(sids, packet.PrefixSID{Flags: flags, Algorithm: uint8(j.IntN(2)), SID: j.Uint32N(12)})
	}
	return sids
}

func (j jumble) adjSIDs() []packet.AdjSID {
	if j.IntN(2) == 0 {
		return []packet.AdjSID{{SID: j.Uint32N(12), LAN: j.IntN(2) == 0, Neighbor: j.router()}}
	}
	return []packet.AdjSID{{Flags: packet.AdjSIDValue | packet.AdjSIDLocal, SID: 14 + j.Uint32N(9)}}
}

// segmentLSA is lsa with segment routing TLVs, in any scope.
func (j jumble) segmentLSA() (packet.Key, packet.Body) {
	scope := packet.ScopeArea + packet.Scope(j.IntN(4)/3)
	ranges := []packet.PrefixRange{{Prefix: j.prefix(), Size: uint16(j.IntN(5)), SIDs: j.prefixSIDs()}}[j.IntN(2):]
	switch j.IntN(8) {
	case 0:
		srgb := []packet.LabelRange{{First: 100, Size: 1 + j.Uint32N(9)}, {First: 105 + j.Uint32N(30), Size: 5}}
		return j.format.RouterInfoKey(scope, 0, j.router()), &packet.RouterInfoLSA{Algorithms: []uint8{0, 1}, SRGB: srgb}
	case 1:
		if j.format == packet.V2 {
			return packet.OpaqueKey(scope, packet.OpaqueExtendedLink, j.Uint32N(3), j.router()),
				&packet.ExtendedLinkLSA{Type: packet.LinkPointToPoint, ID: uint32(j.router()), Data: j.host(), AdjSIDs: j.adjSIDs()}
		}
	}
	key, body := j.lsa()
	switch body := body.(type) {
	case *packet.RouterLSA:
		for i := range body.Links {
			body.Links[i].AdjSIDs = j.adjSIDs()
		}
	case *packet.ExtendedPrefixLSA:
		body.Prefixes[0].SIDs, body.Ranges = j.prefixSIDs(), ranges
	case *packet.IntraAreaPrefixLSA:
		body.Prefixes[0].SIDs, body.Ranges = j.prefixSIDs(), ranges
	case *packet.InterAreaPrefixLSA:
		body.SIDs, body.Ranges = j.prefixSIDs(), ranges
	case *packet.ExternalLSA:
		body.SIDs, body.Ranges = j.prefixSIDs(), ranges
	}
	return key, body
}

func (j jumble) segmentCalculator() *Calculator {
	c := j.calculator()
	settings, links := c.settings, slices.Clone(c.links)
	settings.SR = config.SegmentRouting{Enabled: true, SRGB: []config.LabelBlock{{Lower: 200, Upper: 209}}}
	settings.Areas = slices.Clone(settings.Areas)
	for i := range settings.Areas {
		settings.Areas[i].SR = true
	}
	for i := range links {
		links[i].FastReroute = config.FastReroute{TILFA: i != 2, RemoteLFA: true, TieBreakers: []config.TieBreaker{config.NodeProtection}}
	}
	c.Configure(settings)
	c.SetLinks(links)
	return c
}

func switchingOutcome(c *Calculator) (lines []string) {
	for route := range c.Table().All() {
		if route.Switching != nil {
			lines = append(lines, fmt.Sprint(route.Prefix, *route.Switching))
		}
	}
	for _, label := range c.Segments().Labels {
		lines = append(lines, fmt.Sprint(label.Target, label.Switching))
	}
	for key, lsa := range c.segments.ranges {
		lines = append(lines, fmt.Sprint(key.area, key.prefix, key.size, lsa.sids))
	}
	slices.Sort(lines)
	return lines
}

// checkSegmentJumble compares the labels and repairs that a series of changes leaves with those of
// a fresh calculation, and returns how many it compared.
func checkSegmentJumble(t *testing.T, seed uint64) (compared int) {
	type place struct {
		area packet.AreaID
		key  packet.Key
	}
	j := jumble{rand.New(rand.NewPCG(seed, 1)), []packet.Format{packet.V2, packet.V3IPv4}[seed%2]}
	c, database := j.segmentCalculator(), map[place]*packet.LSA{}
	for step := range 400 {
		key, body := j.segmentLSA()
		lsa, err := packet.NewLSA(j.format, packet.Header{Key: key}, body)
		if err != nil {
			continue
		}
		at := place{key: key}
		if key.Scope != packet.ScopeAS {
			at.area = packet.AreaID(j.IntN(3))
		}
		c.Update(at.area, "", database[at], lsa)
		database[at] = lsa
		if j.run(c, seed); step%25 != 24 {
			continue
		}
		for c.RunPart(time.Time{}, 1).Unfinished {
		}
		fresh := j.segmentCalculator()
		for _, at := range slices.SortedFunc(maps.Keys(database), func(a, b place) int { return cmp.Or(a.key.Compare(b.key), cmp.Compare(a.area, b.area)) }) {
			fresh.Update(at.area, "", nil, database[at])
		}
		fresh.Run(time.Time{})
		got, want := switchingOutcome(c), switchingOutcome(fresh)
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d, step %d: incremental has\n%q\nwhere a fresh calculation has\n%q", seed, step, got, want)
		}
		compared += len(got)
	}
	return compared
}

func TestArbitrarySIDsGiveTheSameLabelsInAnyOrder(t *testing.T) {
	compared := 0
	for seed := range uint64(16) {
		compared += checkSegmentJumble(t, seed)
	}
	if compared < 200 {
		t.Errorf("only %d labels and repairs were compared", compared)
	}
}

func FuzzArbitrarySIDs(f *testing.F) {
	f.Add(uint64(20))
	f.Fuzz(func(t *testing.T, seed uint64) { checkSegmentJumble(t, seed) })
}
