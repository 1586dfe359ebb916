package ospf

import (
	"container/heap"
	"time"
)

// A timer calls fire once, from Run. The zero value is stopped.
type timer struct {
	fire  func()
	at    time.Duration
	order uint64
	place int // in the heap, from 1
}

func (t *timer) running() bool { return t.place != 0 }

func (t *timer) remaining(now time.Duration) time.Duration {
	if !t.running() {
		return NotRunning
	}
	return max(t.at-now, 0)
}

// timers fire by time, and then in the order in which they were set, so that a run can
// be repeated exactly.
type timers struct {
	heap  timerHeap
	count uint64
}

func (ts *timers) set(t *timer, at time.Duration) {
	ts.count++
	t.at, t.order = at, ts.count
	if t.running() {
		heap.Fix(&ts.heap, t.place-1)
	} else {
		heap.Push(&ts.heap, t)
	}
}

// setBy makes t fire no later than at.
func (ts *timers) setBy(t *timer, at time.Duration) {
	if !t.running() || at < t.at {
		ts.set(t, at)
	}
}

func (ts *timers) stop(all ...*timer) {
	for _, t := range all {
		if t.running() {
			heap.Remove(&ts.heap, t.place-1)
		}
	}
}

func (ts *timers) next() (time.Duration, bool) {
	if len(ts.heap) == 0 {
		return 0, false
	}
	return ts.heap[0].at, true
}

// fireDue reports whether any timer fired.
func (ts *timers) fireDue(now time.Duration) (fired bool) {
	for len(ts.heap) > 0 && ts.heap[0].at <= now {
		heap.Pop(&ts.heap).(*timer).fire()
		fired = true
	}
	return fired
}

type timerHeap []*timer

func (h timerHeap) Len() int { return len(h) }

func (h timerHeap) Less(a, b int) bool {
	return h[a].at < h[b].at || h[a].at == h[b].at && h[a].order < h[b].order
}

func (h timerHeap) Swap(a, b int) {
	h[a], h[b] = h[b], h[a]
	h[a].place, h[b].place = a+1, b+1
}

func (h *timerHeap) Push(x any) {
	t := x.(*timer)
	*h = append(*h, t)
	t.place = len(*h)
}

func (h *timerHeap) Pop() any {
	last := len(*h) - 1
	t := (*h)[last]
	(*h)[last], *h, t.place = nil, (*h)[:last], 0
	return t
}

// An agenda is many deadlines behind one timer, at a few words each. An item cannot be
// cancelled: whoever takes it checks that it still applies.
type agenda[T any] struct {
	items []agendaItem[T]
	count uint64
}

type agendaItem[T any] struct {
	at    time.Duration
	order uint64
	value T
}

func (q *agenda[T]) before(a, b int) bool {
	x, y := &q.items[a], &q.items[b]
	return x.at < y.at || x.at == y.at && x.order < y.order
}

func (q *agenda[T]) add(at time.Duration, value T) {
	q.count++
	q.items = append(q.items, agendaItem[T]{at, q.count, value})
	for k := len(q.items) - 1; k > 0 && q.before(k, (k-1)/2); k = (k - 1) / 2 {
		q.items[k], q.items[(k-1)/2] = q.items[(k-1)/2], q.items[k]
	}
}

// take removes the first item if it is due.
func (q *agenda[T]) take(now time.Duration) (first agendaItem[T], ok bool) {
	if len(q.items) == 0 || q.items[0].at > now {
		return first, false
	}
	last := len(q.items) - 1
	first, q.items[0] = q.items[0], q.items[last]
	if q.items = q.items[:last]; last == 0 {
		q.items = nil // a burst may have made it large
	}
	for k, child := 0, 1; child < last; k, child = child, 2*child+1 {
		if child+1 < last && q.before(child+1, child) {
			child++
		}
		if !q.before(child, k) {
			break
		}
		q.items[k], q.items[child] = q.items[child], q.items[k]
	}
	return first, true
}

// arm sets t for the first item, if there is one.
func (q *agenda[T]) arm(ts *timers, t *timer) {
	if len(q.items) > 0 {
		ts.setBy(t, q.items[0].at)
	}
}
