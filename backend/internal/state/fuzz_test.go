package state_test

import (
	"testing"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/packet/packettest"
)

// FuzzLSAState floods any LSA to a router, whose state must stay valid.
func FuzzLSAState(f *testing.F) {
	for i, format := range formats[:2] {
		for _, s := range packettest.Samples(f, format, stranger) {
			if s.LSA.Scope == packet.ScopeArea {
				f.Add(uint8(i), uint16(s.LSA.Type), s.LSA.ID, s.LSA.BodyBytes())
			}
		}
	}
	f.Fuzz(func(t *testing.T, index uint8, lsType uint16, id uint32, body []byte) {
		s := newScenario(t, formats[index%3])
		port, peer := s.pair()
		// The neighbor is reachable, so the route calculation reads its LSAs.
		key := s.format.Key(packet.LSType(lsType), id, peer.header.RouterID)
		l, err := packet.AssembleLSA(s.format, packet.Header{Key: key, Sequence: 1}, body[:min(len(body), 4000)])
		if err != nil {
			t.Fatal(err)
		}
		peer.flood(l)
		s.look(port.Router)
		checkValues(t, []*scenario{s})
	})
}
