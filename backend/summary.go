package backend

import (
	"time"

	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/settings"
)

// Summary is an OSPF instance in a few figures, for metrics and progress
// reports. The operational datastore has the whole state.
type Summary struct {
	Version int // 2 or 3
	Name    string
	// Neighbors counts by ietf-ospf's names for the states, from "init" to "full".
	Neighbors    map[string]int
	LSAs, Routes int
	SPFRuns      uint64
	SPFTime      time.Duration // of all runs together
	// Dropped counts the packets and LSAs that the present interfaces have dropped, by reason.
	Dropped map[string]uint64
	// Converging is set while an election, an exchange, flooding or a route calculation is under way.
	Converging bool
}

// Summaries describes each OSPF instance, in no particular order.
func (r *Router) Summaries() (all []Summary) {
	for key, s := range r.managed.Summaries() {
		summary := Summary{
			Version: 3, Name: key.Name, Neighbors: map[string]int{}, Dropped: map[string]uint64{},
			LSAs: s.LSAs, Routes: s.Routes, SPFRuns: s.SPFRuns, SPFTime: s.SPFTime, Converging: s.Busy,
		}
		if key.Type == settings.OSPFv2 {
			summary.Version = 2
		}
		for state := ospf.Init; state <= ospf.Full; state++ {
			summary.Neighbors[state.String()] = s.Neighbors[state]
		}
		for fault, count := range s.Dropped {
			summary.Dropped[string(fault)] = count
		}
		all = append(all, summary)
	}
	return all
}
