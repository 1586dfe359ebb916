package state_test

import (
	"time"

	"github.com/yospf/yospf/backend/internal/config"
)

// sidFaults has one router hear a shared index, an index beyond its SRGB, and overlapping blocks.
func sidFaults(s *scenario) {
	hub := s.router(0)
	for range 2 {
		s.Connect(0, config.PointToPoint, hub, s.router(0))
	}
	for i, r := range s.Routers {
		r.Edit(func(c *config.Instance) {
			c.SR = config.SegmentRouting{
				Enabled: true, SRGB: []config.LabelBlock{{Lower: 100, Upper: 199}, {Lower: 201 - uint32(i), Upper: 299}},
				PrefixSIDs: []config.PrefixSID{{Prefix: s.loopback(i + 1), Count: 1, Start: config.SID{Value: uint32(min(i, 1) * 900)}}},
			}
		})
		r.EditArea(0, func(c *config.Area) { c.SR = true })
	}
	s.pass(time.Minute)
	s.look(hub).at("segment-routing/label[in-label='100']").has("prefix", s.loopback(1).String())
	s.notified("segment-routing-global-sid-collision", "index", "900",
		"received-target", s.loopback(3).String(), "original-sid-rtr-id", "192.0.2.2")
	s.notified("segment-routing-index-out-of-range", "received-index", "900", "routing-protocol", "main")
	s.notified("segment-routing-srgb-collision")
}
