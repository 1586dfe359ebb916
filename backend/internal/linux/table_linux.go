package linux

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/yospf/yospf/backend/internal/network"
)

const (
	// A batch is small enough for the socket's default buffers, even if every
	// request in it fails.
	batchRequests = 128
	batchBytes    = 32 << 10
	retryInterval = 10 * time.Second

	noMPLS = "the kernel has no MPLS forwarding, so labels are computed but not installed " +
		"(it needs the modules mpls_router and mpls_iptunnel, and net.mpls.platform_labels)"
)

// table keeps the kernel's routes equal to ours. It works on a goroutine of
// its own, so that a large change never delays a hello.
type table struct {
	mu     sync.Mutex
	jobs   []func()
	faults []string
	signal chan struct{}
	done   chan struct{}

	// The rest belongs to the goroutine.
	kernel      kernel
	log         *slog.Logger
	hasMPLS     bool
	wantsMPLS   bool
	stopped     bool
	claim       io.Closer
	entries     map[destination]entry
	refused     map[destination]bool
	lastRefusal error
	lastHops    *[]network.NextHop
	batch       batch
	requests    []request
	batchNumber uint32
}

type entry struct {
	hops   *[]network.NextHop // shared by the routes that came with the same slice
	batch  uint32             // the last that named it
	action network.Action     // Withdraw for a route that an earlier run left
	held   bool               // the kernel has a route of ours here
}

func (e entry) nextHops() []network.NextHop {
	if e.hops == nil {
		return nil
	}
	return *e.hops
}

type request struct {
	destination
	adds, replaces bool
}

func startTable(k kernel, hasMPLS bool, log *slog.Logger) *table {
	t := &table{
		kernel: k, hasMPLS: hasMPLS, log: log, batchNumber: 1,
		signal: make(chan struct{}, 1), done: make(chan struct{}),
		entries: map[destination]entry{}, refused: map[destination]bool{},
	}
	t.enqueue(t.adoptLeftovers)
	go t.run()
	return t
}

func (t *table) enqueue(job func()) {
	t.mu.Lock()
	t.jobs = append(t.jobs, job)
	t.mu.Unlock()
	wake(t.signal)
}

func (t *table) run() {
	defer close(t.done)
	retry := time.NewTicker(retryInterval)
	defer retry.Stop()
	for !t.stopped {
		select {
		case <-t.signal:
		case <-retry.C:
			t.retry()
		}
		t.mu.Lock()
		jobs := t.jobs
		t.jobs = nil
		t.mu.Unlock()
		for i, job := range jobs {
			job()
			jobs[i] = nil
		}
		t.flush()
		t.report()
	}
}

// claimNamespace fails while another yospf has routes in this network
// namespace. The kernel frees the name when its holder dies.
func (t *table) claimNamespace() bool {
	if t.claim == nil {
		if claim, err := net.ListenPacket("unixgram", "@yospf/routes"); err == nil {
			t.claim = claim
		}
	}
	return t.claim != nil
}

// adoptLeftovers takes over the routes that a crash or a graceful restart left.
func (t *table) adoptLeftovers() {
	err := t.kernel.dump(unix.RTM_GETROUTE, func(body []byte) {
		if d, ours := ourDestination(body); ours && t.claimNamespace() {
			t.entries[d] = entry{held: true}
		}
	})
	if err != nil {
		t.log.Warn("cannot read the kernel's routes", "error", err)
	}
}

// Install implements network.Network.
func (t *table) Install(routes []network.Route) {
	t.enqueue(func() {
		t.claimNamespace()
		for _, r := range routes {
			d := prefixDestination(r.Prefix)
			if old := t.entries[d]; r.Action == network.Withdraw || old.action != r.Action || !slices.EqualFunc(old.nextHops(), r.NextHops, sameHop) {
				t.set(d, r.Action, r.NextHops)
			}
		}
	})
}

func sameHop(a, b network.NextHop) bool {
	return a.Link == b.Link && a.Gateway == b.Gateway && a.OnLink == b.OnLink && slices.Equal(a.Labels, b.Labels)
}

// InstallLabels implements network.Network.
func (t *table) InstallLabels(routes []network.LabelRoute) {
	t.enqueue(func() {
		if t.wantsMPLS = true; !t.hasMPLS {
			return
		}
		for _, r := range routes {
			action := network.Forward
			if len(r.NextHops) == 0 {
				action = network.Withdraw
			}
			t.set(labelDestination(r.Label), action, r.NextHops)
		}
	})
}

// Disown implements network.Network.
func (t *table) Disown() {
	t.enqueue(func() {
		for d, e := range t.entries {
			t.entries[d] = entry{held: e.held, batch: e.batch}
		}
	})
}

// Sweep implements network.Network.
func (t *table) Sweep() {
	t.enqueue(func() {
		for d, e := range t.entries {
			if e.action == network.Withdraw {
				t.set(d, network.Withdraw, nil)
			}
		}
	})
}

// restore installs the routes through some links again. The kernel silently
// drops them when a link goes down or loses its address, however briefly.
func (t *table) restore(links map[int]bool) {
	t.enqueue(func() {
		for d, e := range t.entries {
			if slices.ContainsFunc(e.nextHops(), func(hop network.NextHop) bool { return links[hop.Link] }) {
				t.set(d, e.action, e.nextHops())
			}
		}
	})
}

func (t *table) retry() {
	refused := t.refused
	t.refused = map[destination]bool{}
	for d := range refused {
		t.set(d, t.entries[d].action, t.entries[d].nextHops())
	}
}

func (t *table) set(d destination, action network.Action, hops []network.NextHop) {
	old := t.entries[d]
	// Whether we hold the destination is known only once its request is answered.
	if old.batch == t.batchNumber || t.batch.count >= batchRequests || len(t.batch.buffer) >= batchBytes {
		t.flush()
		old = t.entries[d]
	}
	delete(t.refused, d)
	if action == network.Withdraw {
		delete(t.entries, d)
		if old.held {
			t.delete(d)
		}
		return
	}
	t.entries[d] = entry{hops: t.share(hops), action: action, held: true, batch: t.batchNumber}
	t.batch.addRoute(d, action, hops, old.held, t.hasMPLS)
	t.requests = append(t.requests, request{destination: d, adds: true, replaces: old.held})
}

// share returns one pointer for a run of routes that came with the same slice.
func (t *table) share(hops []network.NextHop) *[]network.NextHop {
	if len(hops) == 0 {
		return nil
	}
	if last := t.lastHops; last == nil || len(*last) != len(hops) || &(*last)[0] != &hops[0] {
		t.lastHops = new(hops)
	}
	return t.lastHops
}

func (t *table) delete(d destination) {
	t.batch.deleteRoute(d)
	t.requests = append(t.requests, request{destination: d})
}

func (t *table) flush() {
	for t.batch.count > 0 {
		var outdated []destination
		failed := func(i int, err error) {
			r := t.requests[i]
			if !r.adds {
				return // the kernel has dropped it already, with its link
			}
			e := t.entries[r.destination]
			e.held = false
			t.entries[r.destination] = e
			// A link that has just gone down is no fault: its routes are about to change.
			if !errors.Is(err, unix.ENETDOWN) && !errors.Is(err, unix.ENODEV) {
				t.refused[r.destination], t.lastRefusal = true, err
			}
			if r.replaces {
				outdated = append(outdated, r.destination)
			}
		}
		if err := t.kernel.execute(&t.batch, failed); err != nil {
			for i := range t.requests {
				t.requests[i].replaces = true // some may have gone in
				failed(i, err)
			}
		}
		t.batch.reset()
		t.requests = t.requests[:0]
		t.batchNumber++
		for _, d := range outdated {
			t.delete(d)
		}
	}
}

// report publishes the faults, and logs each when it is new.
func (t *table) report() {
	var faults []string
	if t.wantsMPLS && !t.hasMPLS {
		faults = append(faults, noMPLS)
	}
	if len(t.refused) > 0 {
		faults = append(faults, fmt.Sprintf("the kernel refuses some routes: %v", explain(t.lastRefusal, "CAP_NET_ADMIN")))
	}
	t.mu.Lock()
	old := t.faults
	t.faults = faults
	t.mu.Unlock()
	for _, fault := range faults {
		if !slices.Contains(old, fault) {
			t.log.Warn(fault)
		}
	}
}

// Faults implements network.Network.
func (t *table) Faults() []string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.faults
}

func (t *table) close(keepRoutes bool) error {
	t.enqueue(func() {
		t.stopped = true
		if !keepRoutes {
			for d := range t.entries {
				t.set(d, network.Withdraw, nil)
			}
		}
	})
	<-t.done
	err := t.kernel.close()
	if t.claim != nil {
		err = errors.Join(err, t.claim.Close())
	}
	return err
}
