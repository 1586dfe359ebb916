package routing

import (
	"slices"

	"github.com/yospf/yospf/backend/internal/sr"
)

// backlog holds the prefixes that a partial run has left for the next. They keep their
// old routes meanwhile, as they would if their LSAs were still on the way.
type backlog struct {
	// limit is how many prefixes a run takes before it leaves those that can wait.
	limit   int
	waiting []*destination // may hold some that have been calculated since
}

// resumeBacklog queues as much of the backlog as this run has room for, behind what is new.
func (c *Calculator) resumeBacklog() {
	b := &c.backlog
	for ; len(b.waiting) > 0 && len(c.queue) < b.limit; b.waiting = b.waiting[1:] {
		if d := b.waiting[0]; d.postponed {
			d.postponed = false
			c.mark(d)
		}
	}
	if len(b.waiting) == 0 {
		b.waiting = nil
	}
}

// postpone leaves a prefix for a later run if this one is full and it can wait, and reports that.
func (c *Calculator) postpone(d *destination) bool {
	if d.touched || len(c.touched) < c.backlog.limit || !c.canWait(d) {
		return false
	}
	if !d.postponed {
		d.postponed = true
		c.backlog.waiting = append(c.backlog.waiting, d)
	}
	return true
}

// catchUp calculates the prefixes in the backlog that have just been given a SID, and
// reports whether there were any. The bindings then rest on routes that are out of date.
func (c *Calculator) catchUp(bindings *sr.Bindings) (found bool) {
	if len(c.backlog.waiting) == 0 {
		return false
	}
	for prefix := range bindings.All() {
		if d := c.find(prefix); d != nil && d.postponed {
			d.postponed, found = false, true
			c.touch(d)
			c.mark(d)
		}
	}
	c.settle()
	return found
}

// canWait is true of a learned inter-area or external prefix that is not urgent, and
// on which no other route or label depends.
func (c *Calculator) canWait(d *destination) bool {
	cannot := func(cl claim) bool {
		return intraArea(cl.kind) || len(cl.detail().sids) > 0 || c.urgency(cl.detail().tags) > 0 || c.urgency([]uint32{cl.tag}) > 0
	}
	border := d.state()
	switch {
	case d.route != nil && (d.route.Type == IntraArea || d.route.Urgency > 0), slices.ContainsFunc(d.claims, cannot):
		return false
	// After a change of settings, what the router advertises may name an area or a range that has gone.
	case d.border != nil && c.invalid, len(border.sources)+len(border.aggregates) > 0:
		return false
	}
	return d.prefix.Bits() > 0 && !c.watchedWithin(d.prefix) && (c.segments.bindings == nil || !c.segments.bindings.Concerns(d.prefix))
}
