// Package simulated runs production protocol cores against each other in virtual time.
// Its links carry the real packet bytes, and can lose, duplicate and reorder them. A
// run depends on its seed alone, and an hour of it takes milliseconds.
package simulated

import (
	"container/heap"
	"math/rand/v2"
	"time"

	"github.com/yospf/yospf/backend/internal/network"
)

// Start is the time at which every network begins.
var Start = time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)

// Latency is the time that a packet takes at least.
const Latency = time.Millisecond

// Faults is what links do to packets. It may be changed between runs.
type Faults struct {
	Loss, Duplication float64 // probabilities
	// Jitter is the most that a packet is delayed, which lets later ones overtake it.
	Jitter time.Duration
}

// Network is a set of routers and links. Between runs, its owner may change either, and
// call any router's instance.
type Network struct {
	Faults  Faults
	Routers []*Router
	Links   []*Link
	// Tap, if set, sees each packet as it is sent, and drops it by returning false.
	Tap func(from *Router, p network.Packet) bool

	now      time.Time
	random   *rand.Rand
	inFlight deliveries
	sent     uint64
}

// New returns an empty network.
func New(seed uint64) *Network {
	return &Network{now: Start, random: rand.New(rand.NewPCG(seed, 0))}
}

// Now returns the virtual time.
func (n *Network) Now() time.Time { return n.now }

// Run lets some time pass.
func (n *Network) Run(d time.Duration) { n.RunUntil(d, func() bool { return false }) }

// RunUntil lets time pass until done is true, for at most limit, and reports whether it is.
func (n *Network) RunUntil(limit time.Duration, done func() bool) bool {
	end := n.now.Add(limit)
	for _, r := range n.Routers {
		r.run()
	}
	for !done() {
		next := n.nextEvent()
		if next.IsZero() || next.After(end) {
			n.setTime(end)
			return done()
		}
		n.setTime(next)
		for len(n.inFlight) > 0 && !n.inFlight[0].at.After(n.now) {
			d := heap.Pop(&n.inFlight).(delivery)
			if r := d.to.Router; r.Instance != nil && d.to.state.Up {
				r.Receive(d.packet)
				r.deadline = n.now
			}
		}
		for _, r := range n.Routers {
			if !r.deadline.IsZero() && !r.deadline.After(n.now) {
				r.run()
			}
		}
	}
	return true
}

func (n *Network) nextEvent() (next time.Time) {
	if len(n.inFlight) > 0 {
		next = n.inFlight[0].at
	}
	for _, r := range n.Routers {
		if !r.deadline.IsZero() && (next.IsZero() || r.deadline.Before(next)) {
			next = r.deadline
		}
	}
	return next
}

func (n *Network) setTime(now time.Time) {
	n.now = now
	for _, r := range n.Routers {
		if r.Instance != nil {
			r.SetTime(now)
		}
	}
}

// transmit carries a packet to each port that would receive it.
func (n *Network) transmit(from *Router, p network.Packet) {
	if n.Tap != nil && !n.Tap(from, p) {
		return
	}
	if p.Link == 0 {
		if to, hops := n.route(from, p.Destination); to != nil && hops <= int(p.TTL) {
			p.TTL -= uint8(hops - 1)
			n.deliver(to, p)
		}
		return
	}
	port := from.Ports[p.Link-1]
	if port.Link == nil || !port.state.Up {
		return
	}
	for _, to := range port.Link.Ports {
		if to != port && to.wants(p.Destination) {
			n.deliver(to, p)
		}
	}
}

func (n *Network) deliver(to *Port, p network.Packet) {
	p.Link = to.state.Index
	copies := 1
	if n.random.Float64() < n.Faults.Duplication {
		copies++
	}
	for range copies {
		if n.random.Float64() < n.Faults.Loss {
			continue
		}
		delay := Latency + time.Duration(n.random.Int64N(int64(n.Faults.Jitter)+1))
		n.sent++
		heap.Push(&n.inFlight, delivery{n.now.Add(delay), n.sent, to, p})
	}
}

type delivery struct {
	at     time.Time
	order  uint64
	to     *Port
	packet network.Packet
}

type deliveries []delivery

func (d deliveries) Len() int      { return len(d) }
func (d deliveries) Swap(a, b int) { d[a], d[b] = d[b], d[a] }
func (d *deliveries) Push(x any)   { *d = append(*d, x.(delivery)) }

func (d deliveries) Less(a, b int) bool {
	return d[a].at.Before(d[b].at) || d[a].at.Equal(d[b].at) && d[a].order < d[b].order
}

func (d *deliveries) Pop() any {
	last := (*d)[len(*d)-1]
	*d = (*d)[:len(*d)-1]
	return last
}
