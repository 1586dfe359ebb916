package sr

import (
	"slices"
	"sync"

	"github.com/yospf/yospf/backend/internal/packet"
)

// purpose is what a dynamic label is for.
type purpose struct {
	link      string // empty for a group
	group     uint32
	neighbor  packet.RouterID
	protected bool
}

// Pool hands out the labels of a router's SRLB. All the router's instances share one. The zero
// value is ready to use.
type Pool struct {
	mu     sync.Mutex
	leases map[uint32]*lease
}

// lease outlives its adjacency, so that a flap changes no label. An idle lease ends only when
// the SRLB has no other label left.
type lease struct {
	holder  *Allocator
	purpose purpose
	label   uint32
	idle    bool
}

// Allocator is one instance's share of a Pool.
type Allocator struct {
	pool   *Pool
	leases map[purpose]*lease
}

// NewAllocator returns an allocator that draws from the pool.
func (p *Pool) NewAllocator() *Allocator { return &Allocator{pool: p, leases: map[purpose]*lease{}} }

// Close returns all the allocator's labels to the pool.
func (a *Allocator) Close() { a.allocate(nil, nil, nil) }

// allocate gives each purpose a label, as far as they last, and lets all other leases go idle.
func (a *Allocator) allocate(srlb Blocks, reserved []uint32, purposes []purpose) map[purpose]uint32 {
	p := a.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.leases == nil {
		p.leases = map[uint32]*lease{}
	}
	isReserved := func(label uint32) bool {
		_, found := slices.BinarySearch(reserved, label)
		return found
	}
	for _, l := range a.leases {
		l.idle = true
		if !srlb.Contains(l.label) || isReserved(l.label) {
			p.end(l)
		}
	}
	labels := make(map[purpose]uint32, len(purposes))
	var wanting []purpose
	for _, want := range purposes {
		if l := a.leases[want]; l != nil {
			l.idle, labels[want] = false, l.label
		} else {
			wanting = append(wanting, want)
		}
	}
	// The first round takes unused labels, and the second those of idle leases.
	for _, takeIdle := range [...]bool{false, true} {
		for index := uint32(0); len(wanting) > 0; index++ {
			label, found := srlb.Label(index)
			if !found {
				break
			}
			old := p.leases[label]
			if isReserved(label) || old != nil && (!takeIdle || !old.idle) {
				continue
			}
			if old != nil {
				p.end(old)
			}
			want := wanting[0]
			l := &lease{holder: a, purpose: want, label: label}
			p.leases[label], a.leases[want], labels[want] = l, l, label
			wanting = slices.DeleteFunc(wanting, func(other purpose) bool { return other == want })
		}
	}
	return labels
}

// claim leases a given label ahead of its use, unless another adjacency is using it.
func (a *Allocator) claim(want purpose, label uint32) {
	p := a.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	old := p.leases[label]
	if a.leases[want] != nil || old != nil && !old.idle {
		return
	}
	if old != nil {
		p.end(old)
	} else if p.leases == nil {
		p.leases = map[uint32]*lease{}
	}
	l := &lease{holder: a, purpose: want, label: label, idle: true}
	p.leases[label], a.leases[want] = l, l
}

func (p *Pool) end(l *lease) {
	delete(p.leases, l.label)
	delete(l.holder.leases, l.purpose)
}
