package store

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/store/patch"
	"github.com/yospf/yospf/internal/yang/data"
)

const (
	streamName        = "NETCONF"
	streamDescription = "All notifications of this server"
	subscribed        = "ietf-subscribed-notifications:"
	yangPush          = "ietf-yang-push:"
)

// hub holds all subscriptions. Its lock also guards each inbox, and is never
// held while data is read, so a publisher does not wait for a receiver.
type hub struct {
	mu            sync.Mutex
	subscriptions []*subscription
	lastID        uint32
	// total counts the subscriptions, and watching those that need StateChanged.
	total, watching atomic.Int32
}

type subscription struct {
	id      uint32
	session *Session
	// legacy marks one from <create-subscription>, which has no ID for its receiver.
	legacy         bool
	sent, excluded atomic.Uint64
	deleted        atomic.Bool

	// Guarded by the hub.
	terms            *terms
	suspended, ended bool
	// modified is set if its named filter has changed while it is suspended.
	modified bool
	// notices counts its state change notifications in the queue, which its updates must not overtake.
	notices int
	// due is when a periodic update, or one that dampening holds back, is to be sent.
	due time.Time
	// dirty is where an on-change subscription must look again.
	dirty    dirtySet
	needSync bool

	onChange onChangeState
}

// event is a notification on its way to any number of receivers.
type event struct {
	time   time.Time
	parent data.Path
	weight int // see queued
	// content returns the notification as a user may see it, or nil.
	content func(*nacm.Rights) *data.Node
}

// Notify implements Events.
func (st *Store) Notify(parent data.Path, notification *data.Node) {
	if notification != nil && st.hub.total.Load() > 0 {
		st.broadcast(&event{time: time.Now(), parent: slices.Clone(parent), content: func(*nacm.Rights) *data.Node { return notification }})
	}
}

func (st *Store) broadcast(e *event) {
	st.hub.mu.Lock()
	defer st.hub.mu.Unlock()
	var overrun []*subscription
	for _, sub := range st.hub.subscriptions {
		switch in := &sub.session.inbox; {
		case sub.terms.trigger != onEvent || sub.suspended || sub.terms.stopped(e.time):
		case in.isFull(&st.limits):
			overrun = append(overrun, sub)
		default:
			in.put(queued{subscription: sub, event: e, filter: sub.terms.filter, weight: e.weight})
		}
	}
	for _, sub := range overrun {
		st.suspend(sub)
	}
}

// The methods from here to remove are called with the hub's lock held.

// suspend stops collecting for a receiver that has fallen behind, and tells it
// so after what it has yet to read. RFC 5277 can only say that it is over.
func (st *Store) suspend(sub *subscription) {
	st.counters.suspensions.Add(1)
	if sub.legacy {
		st.remove(sub)
		sub.session.inbox.put(queued{subscription: sub, notice: &Notification{Time: time.Now(), Complete: true}})
		return
	}
	sub.suspended, sub.dirty = true, dirtySet{}
	st.tell(sub, "subscription-suspended", build.Leaf("reason", subscribed+"unsupportable-volume"))
	st.subscriptionsChanged()
}

func (st *Store) resume(sub *subscription) {
	// RFC 8639 2.7.5: subscription-resumed says that the terms are as they were.
	if sub.modified {
		st.tell(sub, "subscription-modified", sub.terms.fields()...)
	} else {
		st.tell(sub, "subscription-resumed")
	}
	sub.suspended, sub.modified = false, false
	if sub.terms.trigger == onChange {
		sub.dirty.add(patch.Dirty{}) // RFC 8641 3.11.1: one patch for all that was missed
	}
	st.subscriptionsChanged()
}

// tell queues a state change notification, which no filter or rule holds back (RFC 8639 2.7).
func (st *Store) tell(sub *subscription, name string, fields ...build.Field) {
	n := notification(st.schema, subscribed+name, append(fields, build.Uint("id", sub.id))...)
	sub.notices++
	// The weight stands for the filter that the events behind the notice keep alive.
	sub.session.inbox.put(queued{
		subscription: sub, notice: &Notification{Time: time.Now(), Tree: data.New(st.schema.Root, n)}, weight: patch.Weigh(sub.terms.named),
	})
}

// subscriptionsChanged is ownStateChanged for /subscriptions. It suspends nobody, so it cannot recurse.
func (st *Store) subscriptionsChanged() {
	if s := st.schema.Root.Find(subscriptionsPath); s != nil {
		for _, sub := range st.hub.subscriptions {
			sub.mark(Operational, patch.Dirty{Path: data.Path{{Schema: s}}})
		}
	}
}

func (st *Store) remove(sub *subscription) {
	isIt := func(other *subscription) bool { return other == sub }
	in := &sub.session.inbox
	st.hub.subscriptions, in.subscriptions = slices.DeleteFunc(st.hub.subscriptions, isIt), slices.DeleteFunc(in.subscriptions, isIt)
	sub.ended = true
	st.recount()
}

func (st *Store) recount() {
	watching := 0
	for _, sub := range st.hub.subscriptions {
		if sub.terms.follows(Operational) {
			watching++
		}
	}
	st.hub.total.Store(int32(len(st.hub.subscriptions)))
	st.hub.watching.Store(int32(watching))
	st.subscriptionsChanged()
}

// maxSubscriptionsPerSession keeps one client from using up the server's limit.
const maxSubscriptionsPerSession = 64

// add starts a subscription.
func (st *Store) add(sub *subscription) error {
	st.hub.mu.Lock()
	defer st.hub.mu.Unlock()
	in := &sub.session.inbox
	switch {
	case sub.session.ended():
		return errEnded()
	case len(in.subscriptions) > 0 && in.subscriptions[0].legacy != sub.legacy: // RFC 8640 3
		return protocolError(data.OperationNotSupported, "a session cannot use both create-subscription and establish-subscription")
	case len(in.subscriptions) > 0 && sub.legacy: // RFC 5277 6.5
		return protocolError(data.OperationFailed, "this session has a subscription already; establish-subscription allows several")
	case len(in.subscriptions) >= maxSubscriptionsPerSession:
		return subscriptionError(data.ResourceDenied, subscribed+"insufficient-resources", "a session can have %d subscriptions", maxSubscriptionsPerSession)
	case len(st.hub.subscriptions) >= st.limits.Subscriptions:
		return subscriptionError(data.ResourceDenied, subscribed+"insufficient-resources", "the server has reached its limit of %d subscriptions", st.limits.Subscriptions)
	}
	for sub.id == 0 || st.hub.find(sub.id) != nil {
		st.hub.lastID++
		sub.id = st.hub.lastID
	}
	st.hub.subscriptions, in.subscriptions = append(st.hub.subscriptions, sub), append(in.subscriptions, sub)
	st.recount()
	in.signal()
	return nil
}

func (h *hub) find(id uint32) *subscription {
	if i := slices.IndexFunc(h.subscriptions, func(sub *subscription) bool { return sub.id == id }); i >= 0 {
		return h.subscriptions[i]
	}
	return nil
}

func (st *Store) unsubscribeAll(s *Session) {
	st.hub.mu.Lock()
	defer st.hub.mu.Unlock()
	for len(s.inbox.subscriptions) > 0 {
		st.remove(s.inbox.subscriptions[0])
	}
	s.inbox.queue, s.inbox.weight = nil, 0
}

// SubscribeRequest is a <create-subscription> (RFC 5277 2.1.1).
type SubscribeRequest struct {
	// Stream is NETCONF, or empty.
	Stream string
	Filter *filter.Filter
	// StartTime and StopTime ask for a replay, and are refused.
	StartTime, StopTime time.Time
}

// Subscribe makes NextNotification yield the events from now on.
func (s *Session) Subscribe(request SubscribeRequest) error {
	if _, _, err := s.begin("create-subscription"); err != nil {
		return err
	}
	switch {
	case request.Stream != "" && request.Stream != streamName:
		return errNoStream(request.Stream)
	case !request.StartTime.IsZero():
		return protocolError(data.OperationFailed, "this server keeps no notifications to replay; leave out startTime")
	case !request.StopTime.IsZero():
		err := protocolError(data.MissingElement, "stopTime is only for a replay, which needs startTime")
		err.BadElement = "startTime"
		return err
	case request.Filter.Err() != nil:
		return request.Filter.Err()
	}
	return s.store.add(&subscription{session: s, legacy: true, terms: &terms{filter: request.Filter}})
}

func errNoStream(name string) error {
	return data.Errorf(data.InvalidValue, "there is no stream %s; the only one is %s", data.Quote(name), streamName)
}

// subscriptionError carries its reason as RFC 8640 7 says.
func subscriptionError(tag data.Tag, reason, format string, args ...any) *data.Error {
	err := data.Errorf(tag, format, args...)
	err.AppTag = reason
	return err
}
