package ospf

import "time"

// Summary is an instance in a few figures, for metrics and progress reports.
type Summary struct {
	Neighbors [Full + 1]int // by state
	LSAs      int
	Routes    int
	// SPFRuns counts route calculations of any kind.
	SPFRuns uint64
	SPFTime time.Duration
	Dropped map[Fault]uint64
	// Busy is set while an election, an exchange, an origination, an
	// acknowledgment or a route calculation is outstanding.
	Busy bool
}

// Summary is cheap enough to poll.
func (in *Instance) Summary() Summary {
	s := Summary{
		Routes: in.Routes().Len(), SPFRuns: uint64(in.journal.spf.added), SPFTime: in.schedule.spent, Dropped: map[Fault]uint64{},
		Busy: in.schedule.spfTimer.running() || in.Restarting() || !in.Acknowledged(),
	}
	for d := range in.domains() {
		s.LSAs += d.db.Len()
		s.Busy = s.Busy || len(d.wishes) > 0
	}
	for _, i := range in.interfaces {
		s.Busy = s.Busy || i.state == InterfaceWaiting
		for _, n := range i.neighbors {
			s.Neighbors[n.state]++
			s.Busy = s.Busy || n.state >= ExStart && n.state < Full
		}
		for fault, c := range i.counters.dropped {
			s.Dropped[fault] += c.count
		}
	}
	return s
}
