package ospf

import (
	"time"

	"github.com/yospf/yospf/backend/internal/packet"
)

// maxTriggers is how many LSAs an entry of the SPF log names.
const maxTriggers = 8

// slotRetry is how long a calculation is put off while every processor has one.
const slotRetry = 100 * time.Millisecond

// turnGap ends the present Run between two parts of a long job.
const turnGap = time.Millisecond

// schedule is the SPF back-off of RFC 8405 section 5.
type schedule struct {
	state                               SPFDelayState
	spfTimer, learnTimer, holdDownTimer timer
	lastEvent, lastRun                  time.Time
	next                                SPFLogEntry
	spent                               time.Duration // in all calculations
	slots                               chan struct{}
	routesPerTurn                       int
	// restTimer runs while a calculation is unfinished.
	restTimer timer
}

func (in *Instance) initSchedule() {
	s := &in.schedule
	s.state = Quiet
	s.spfTimer.fire, s.restTimer.fire = in.calculateInTurn, in.calculateRest
	s.learnTimer.fire = func() { s.state = LongWait }
	s.holdDownTimer.fire = func() {
		in.timers.stop(&s.learnTimer)
		s.state = Quiet
	}
}

// igpEvent notes a changed LSA that calls for a route calculation.
func (in *Instance) igpEvent(d *domain, lsa *packet.LSA) {
	s, c := &in.schedule, &in.config.SPFDelay
	delay := c.Long
	switch s.state {
	case Quiet:
		delay, s.state = c.Initial, ShortWait
		in.timers.set(&s.learnTimer, in.now+c.TimeToLearn)
	case ShortWait:
		delay = c.Short
	}
	if at := in.now + c.HoldDown; !s.holdDownTimer.running() || s.holdDownTimer.at != at {
		in.timers.set(&s.holdDownTimer, at)
	}
	s.lastEvent = in.wall
	if !s.spfTimer.running() {
		in.calculateBy(in.now + delay)
	}
	if len(s.next.Triggers) < maxTriggers {
		s.next.Triggers = append(s.next.Triggers, logged(d, lsa))
	}
}

// scheduleCalculation asks for a route calculation for a local reason, which is no IGP
// event and so is not backed off (RFC 8405 3).
func (in *Instance) scheduleCalculation() {
	in.calculateBy(in.now + in.config.SPFDelay.Initial)
}

func (in *Instance) calculateBy(at time.Duration) {
	s := &in.schedule
	if !s.spfTimer.running() {
		s.next.Scheduled = in.wall
	}
	in.timers.setBy(&s.spfTimer, at)
}

func (in *Instance) calculateInTurn() {
	s := &in.schedule
	if s.slots == nil {
		in.calculate()
		return
	}
	select {
	case s.slots <- struct{}{}:
		defer func() { <-s.slots }() // the other routers outlive a panic
		in.calculate()
	default:
		in.timers.set(&s.spfTimer, in.now+slotRetry)
	}
}

func (in *Instance) calculate() { in.beginCalculation(in.schedule.routesPerTurn) }

func (in *Instance) beginCalculation(routes int) {
	s := &in.schedule
	in.timers.stop(&s.spfTimer)
	entry := s.next
	s.next = SPFLogEntry{}
	if !in.running {
		return
	}
	entry.ID, entry.Started, s.lastRun = in.journal.spf.nextID(), in.wall, in.wall
	entry.Type, entry.Ended = in.calculatePart(routes)
	in.journal.spf.add(entry)
}

// calculateRest goes on with an unfinished calculation, which takes in what has changed since.
func (in *Instance) calculateRest() {
	switch s := &in.schedule; {
	case s.spfTimer.running():
		in.calculate()
	case in.running:
		_, in.journal.spf.newest().Ended = in.calculatePart(s.routesPerTurn)
	}
}

func (in *Instance) calculatePart(routes int) (kind SPFType, ended time.Time) {
	if ended = in.wall; in.stopwatch == nil {
		kind = in.calculateRoutes(routes)
	} else {
		start := in.stopwatch()
		kind = in.calculateRoutes(routes)
		ended = in.wall.Add(in.stopwatch().Sub(start))
	}
	in.schedule.spent += ended.Sub(in.wall)
	in.followVirtualPaths()
	for _, a := range in.areas {
		if in.flagsOf(a) != a.flags {
			in.touchArea(a)
		}
	}
	return kind, ended
}

func (in *Instance) scheduleStatus() SPFDelayStatus {
	s := &in.schedule
	status := SPFDelayStatus{
		State:       s.state,
		TimeToLearn: s.learnTimer.remaining(in.now),
		HoldDown:    s.holdDownTimer.remaining(in.now),
		LastEvent:   s.lastEvent,
		LastSPF:     s.lastRun,
	}
	if s.spfTimer.running() {
		status.NextSPF = in.wallAt(s.spfTimer.at)
	}
	return status
}
