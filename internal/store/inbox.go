package store

import (
	"context"
	"slices"
	"time"

	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/yang/data"
)

// Notification is a message for a subscriber.
type Notification struct {
	Time time.Time
	// Tree is a root that holds the notification and its ancestors. It may be lazy.
	Tree *data.Node
	// Complete stands, without a Tree, for RFC 5277's <notificationComplete>.
	Complete bool

	from *subscription
}

// Withdrawn reports whether the receiver has since deleted the subscription.
// Nothing of it may be sent after the reply to that (RFC 8639 2.4.4).
func (n Notification) Withdrawn() bool { return n.from != nil && n.from.deleted.Load() }

// inbox is what waits for one session. The hub's lock guards it.
type inbox struct {
	subscriptions []*subscription
	queue         []queued
	// weight is that of the queue.
	weight int
	// turn rotates among the queue and the subscriptions, so that none starves another.
	turn int
	wake chan struct{}
}

// queued is an event with the filter that it must pass, or a notice.
type queued struct {
	subscription *subscription
	event        *event
	filter       *filter.Filter
	notice       *Notification
	// weight is the bytes that it keeps alive, where a client can make those many.
	weight int
}

func (in *inbox) put(item queued) {
	in.queue, in.weight = append(in.queue, item), in.weight+item.weight
	in.signal()
}

// withdraw drops all that is queued for a subscription.
func (in *inbox) withdraw(sub *subscription) {
	in.queue = slices.DeleteFunc(in.queue, func(item queued) bool {
		if item.subscription == sub {
			in.weight -= item.weight
		}
		return item.subscription == sub
	})
}

func (in *inbox) isFull(limits *Limits) bool {
	return len(in.queue) >= limits.QueuedNotifications || in.weight >= limits.queuedBytes()
}

func (in *inbox) signal() {
	select {
	case in.wake <- struct{}{}:
	default:
	}
}

// job makes a notification, or finds that there is none. It runs without the hub's lock.
type job func() *Notification

// NextNotification waits for the next message of any of the session's
// subscriptions. One goroutine at a time may call it.
func (s *Session) NextNotification(ctx context.Context) (Notification, error) {
	for ctx.Err() == nil {
		if s.ended() {
			return Notification{}, errEnded()
		}
		work, from, wakeAt := s.nextJob(time.Now())
		if work == nil {
			s.wait(ctx, wakeAt)
		} else if n := work(); n != nil {
			s.Count(outNotification)
			s.store.counters.notifications.Add(1)
			n.from = from
			return *n, nil
		}
	}
	return Notification{}, ctx.Err()
}

func (s *Session) wait(ctx context.Context, until time.Time) {
	var alarm <-chan time.Time
	if !until.IsZero() {
		timer := time.NewTimer(time.Until(until))
		defer timer.Stop()
		alarm = timer.C
	}
	select {
	case <-ctx.Done():
	case <-s.done:
	case <-s.inbox.wake:
	case <-alarm:
	}
}

// nextJob returns what to do now and for which subscription, or else when to look again.
func (s *Session) nextJob(now time.Time) (work job, from *subscription, wakeAt time.Time) {
	st, in := s.store, &s.inbox
	st.hub.mu.Lock()
	defer st.hub.mu.Unlock()
	for _, sub := range slices.Clone(in.subscriptions) {
		switch {
		case sub.terms.stopped(now):
			st.remove(sub)
		case sub.suspended && len(in.queue) == 0:
			st.resume(sub)
		case sub.overdue(now):
			st.suspend(sub)
			sub.due = sub.terms.nextPeriod(now)
		}
	}
	for range len(in.subscriptions) + 1 {
		if in.turn = (in.turn + 1) % (len(in.subscriptions) + 1); in.turn < len(in.subscriptions) {
			from = in.subscriptions[in.turn]
			work = s.updateJob(from, now)
		} else if len(in.queue) > 0 {
			from = in.queue[0].subscription
			work = s.dequeue()
		}
		if work != nil {
			return work, from, now
		}
	}
	for _, sub := range in.subscriptions {
		for _, t := range []time.Time{sub.due, sub.terms.stop} {
			if !t.IsZero() && (wakeAt.IsZero() || t.Before(wakeAt)) {
				wakeAt = t
			}
		}
	}
	return nil, nil, wakeAt
}

func (s *Session) dequeue() job {
	in := &s.inbox
	item := in.queue[0]
	in.queue[0], in.weight = queued{}, in.weight-item.weight
	if in.queue = in.queue[1:]; len(in.queue) == 0 {
		in.queue = nil
	}
	if item.notice != nil {
		item.subscription.notices--
		return func() *Notification { return item.notice }
	}
	return func() *Notification {
		n := s.screen(item.event, item.filter)
		if n == nil {
			item.subscription.excluded.Add(1)
		} else {
			item.subscription.sent.Add(1)
		}
		return n
	}
}

// screen returns an event if access control and the filter let it through.
func (s *Session) screen(e *event, f *filter.Filter) *Notification {
	st := s.store
	rights := s.rights(st.current.Load())
	n := e.content(rights)
	if n == nil || !rights.MayReceive(e.parent, n) {
		st.counters.deniedNotifications.Add(1)
		return nil
	}
	tree := data.Wrap(st.schema.Root, e.parent.Append(n.Step()), n)
	if !f.Within(st.limits.XPathSteps).Matches(tree) {
		return nil
	}
	return &Notification{Time: e.time, Tree: tree}
}
