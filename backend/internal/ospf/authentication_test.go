package ospf_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/simulated"
)

// A keyedScenario has a link whose ends use one type of authentication.
type keyedScenario struct {
	*scenario
	a, b      *simulated.Port
	authType  packet.AuthType
	algorithm packet.Algorithm
}

func withEachAuthentication(t *testing.T, play func(keyedScenario)) {
	for _, c := range []struct {
		format    packet.Format
		authType  packet.AuthType
		algorithm packet.Algorithm
	}{
		{packet.V2, packet.AuthCrypto, packet.MD5},
		{packet.V2, packet.AuthCrypto, packet.HMACSHA256},
		{packet.V2, packet.AuthExtended, packet.HMACSHA1},
		{packet.V3, packet.AuthTrailer, packet.HMACSHA512},
	} {
		t.Run(fmt.Sprint(c.authType, " ", c.algorithm), func(t *testing.T) {
			s := keyedScenario{scenario: &scenario{t, simulated.New(1), c.format}, authType: c.authType, algorithm: c.algorithm}
			s.a, s.b = s.pair()
			play(s)
		})
	}
}

func (s keyedScenario) key(id uint32, secret string) config.Key {
	return config.Key{ID: id, Algorithm: s.algorithm, Secret: []byte(secret)}
}

func (s keyedScenario) setKeys(p *simulated.Port, keys ...config.Key) {
	p.Edit(func(c *config.Interface) { c.Authentication = config.Authentication{Type: s.authType, Keys: keys} })
}

func (s keyedScenario) share(keys ...config.Key) {
	s.setKeys(s.a, keys...)
	s.setKeys(s.b, keys...)
}

func TestRFC2328_D_5_OnlyTheRightKeyIsAccepted(t *testing.T) {
	withEachAuthentication(t, func(s keyedScenario) {
		s.setKeys(s.a, s.key(1, "right"))
		for _, c := range []struct {
			keys  []config.Key
			fault ospf.Fault
		}{
			{nil, ospf.AuthTypeMismatch},
			{[]config.Key{s.key(1, "wrong")}, ospf.AuthFailure},
			{[]config.Key{s.key(2, "right")}, ospf.AuthFailure},
		} {
			if c.keys != nil {
				s.setKeys(s.b, c.keys...)
			}
			s.pass(time.Second)
			s.a.Router.Events = nil
			s.pass(time.Minute)
			expect(s.scenario, "neighbors", len(s.a.Status().Neighbors), 0)
			expect(s.scenario, "error", events[ospf.ConfigErrorEvent](s.a.Router)[0].Error, c.fault)
		}
		s.setKeys(s.b, s.key(1, "right"))
		s.await(11*time.Second, "full", full(s.a, s.b))
	})
}

func TestRFC8177_KeyRollover(t *testing.T) {
	withEachAuthentication(t, func(s keyedScenario) {
		minute := func(m time.Duration) time.Time { return simulated.Start.Add(m * time.Minute) }
		first, second := s.key(1, "first"), s.key(2, "second")
		first.Send.End, first.Accept.End = minute(11), minute(12)
		second.Send.Start, second.Accept.Start = minute(10), minute(9)
		s.share(first, second)
		s.converge()
		s.Tap = func(_ *simulated.Router, raw network.Packet) bool {
			p, _ := packet.Decode(s.format, raw.Data, raw.Source, raw.Destination)
			expect(s.scenario, "the second key is in use", p.Auth.KeyID == 2, !s.Now().Before(minute(10)))
			return true
		}
		s.undisturbed(func() { s.pass(20 * time.Minute) })

		s.Tap = nil
		s.setKeys(s.b, s.key(1, "first"))
		s.pass(time.Minute)
		expect(s.scenario, "neighbors with the expired key", len(s.a.Status().Neighbors), 0)
	})
}

// RFC 5709 3.2 and RFC 7166 3.
func TestLastKeyExpires(t *testing.T) {
	withEachAuthentication(t, func(s keyedScenario) {
		key := s.key(1, "only")
		key.Send.End = simulated.Start.Add(5 * time.Minute)
		key.Accept = key.Send
		s.share(key)
		s.tap(func(c capture) bool {
			p, _ := packet.Decode(s.format, c.Data, c.Source, c.Destination)
			expect(s.scenario, "authentication", p.Auth.Type, s.authType)
			return true
		})
		s.pass(10 * time.Minute)
		expect(s.scenario, "only OSPFv2 goes on", full(s.a, s.b)(), s.v2())
	})
}

func TestRFC7474_2_ReplayIsRefusedAcrossARestart(t *testing.T) {
	withEachAuthentication(t, func(s keyedScenario) {
		s.share(s.key(1, "secret"))
		var recorded []network.Packet
		s.tap(func(c capture) bool {
			if c.from == s.b.Router {
				c.Link = s.a.State().Index
				recorded = append(recorded, c.Packet)
			}
			return true
		})
		s.converge()
		s.Tap = nil
		s.pass(time.Second)

		s.b.Router.Start()
		s.await(time.Second, "the restarted router is accepted at once", full(s.a, s.b))
		s.converge()
		expect(s.scenario, "drops", len(s.a.Status().Dropped), 0)
		s.undisturbed(func() {
			for _, p := range recorded {
				s.a.Router.Receive(p)
			}
		})
		expect(s.scenario, "replays dropped", s.a.Status().Dropped[ospf.Replayed], uint64(len(recorded)))
	})
}

func TestMalformedPacketsAreCountedAndLoggedSparingly(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		var log bytes.Buffer
		a.Router.Log = slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelWarn}))
		a.Router.Start()
		s.converge()
		good := s.forge(b, a, &packet.LinkStateUpdate{LSAs: []packet.AgedLSA{{LSA: s.external(stranger, 0, 1)}}})
		random := rand.New(rand.NewPCG(1, 1))
		s.undisturbed(func() {
			for range 500 {
				short, damaged := good, good
				short.Data = good.Data[:random.IntN(len(good.Data))]
				damaged.Data = slices.Clone(good.Data)
				damaged.Data[30+random.IntN(len(good.Data)-30)] ^= 1 << random.IntN(8)
				a.Router.Receive(short)
				a.Router.Receive(damaged)
			}
		})
		expect(s, "counts", fmt.Sprint(a.Status().Dropped), "map[bad-checksum:500 malformed-packet:500]")
		expect(s, "log lines", strings.Count(log.String(), "\n"), 2)
		expect(s, "notifications", len(events[ospf.BadPacketEvent](a.Router)), 2)
		expect(s, "externals", a.Router.Status().Database.Len(), 0)
	})
}

func TestRFC2328_13_1_OneBadLSADoesNotSpoilItsPacket(t *testing.T) {
	inBothVersions(t, func(s *scenario) {
		a, b := s.pair()
		s.converge()
		bad := s.external(stranger, 0, 1)
		bad.Bytes()[17] ^= 1
		s.inject(b, a, bad, s.external(stranger, 1, 1))
		expect(s, "externals", a.Router.Status().Database.Len(), 1)
		expect(s, "counts", fmt.Sprint(a.Status().Dropped), "map[bad-lsa-checksum:1]")
	})
}
