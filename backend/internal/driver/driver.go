// Package driver is the one goroutine that owns a router's OSPF instances and
// its RIB. It gives the instances the time, packets and links, and carries
// their packets and routes to the network.
package driver

import (
	"fmt"
	"log/slog"
	"runtime/debug"
	"time"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/rib"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/backend/internal/sr"
)

// packetsPerTurn bounds what is read before the instances run, so that a flood
// cannot hold back their hellos. Up to that, reading first means that a busy
// router sees its neighbors' hellos before its own dead timers.
const packetsPerTurn = 1024

// An Observer hears of changes once they can be read. It is called on the
// driver's goroutine, so it must not block or call the driver.
type Observer interface {
	// Watched reports whether anyone follows single LSAs.
	Watched() bool
	// InstanceRan reports what an instance did in one turn.
	InstanceRan(key settings.InstanceKey, format packet.Format, out *ospf.Output)
	// InstanceLost reports that all the state of an instance has gone at once.
	InstanceLost(key settings.InstanceKey)
	LinkChanged(name string)
}

// Driver runs a router. Its methods are safe for concurrent use, and take
// effect in the order of the calls.
type Driver struct {
	requests chan func()
	done     chan struct{}

	// The rest belongs to the goroutine.
	network   network.Network
	observer  Observer
	log       *slog.Logger
	memory    *Memory
	rib       *rib.RIB
	labels    sr.Pool
	links     links
	instances []*instance
	now       time.Time
	// whole is nil until the first Apply, which decides what is swept.
	whole          func() *settings.Change
	swept, closing bool
	failures       failures
}

// Start runs a router that has no configuration yet.
func Start(n network.Network, memory *Memory, observer Observer, log *slog.Logger) *Driver {
	d := &Driver{
		requests: make(chan func(), 64), done: make(chan struct{}),
		network: n, observer: observer, log: log, memory: memory, rib: rib.New(), links: newLinks(),
	}
	d.takeLinks()
	go d.run()
	return d
}

func (d *Driver) run() {
	defer close(d.done)
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	turn := func() { d.turn(timer) }
	for !d.closing || len(d.instances) > 0 {
		if d.guard(turn); d.failures.stopped {
			timer.Reset(time.Until(d.failures.restartAt()))
		}
	}
}

// turn waits for something to happen, deals with it, and sets the timer.
func (d *Driver) turn(timer *time.Timer) {
	select {
	case p := <-d.network.Packets():
		d.beginTurn()
		d.deliver(p)
	case <-d.network.Changed():
		d.beginTurn()
		d.takeLinks()
	case request := <-d.requests:
		d.guard(d.beginTurn) // somebody may be waiting for the request
		request()
	case <-timer.C:
		if d.beginTurn(); d.failures.stopped {
			d.restart()
		}
	}
	if !d.failures.stopped {
		d.deliverQueued()
		timer.Reset(time.Until(d.settle()))
	}
}

func (d *Driver) beginTurn() {
	d.now = time.Now()
	watched := d.observer.Watched()
	for _, in := range d.instances {
		in.SetTime(d.now)
		in.WatchLSAs(watched)
	}
}

func (d *Driver) deliverQueued() {
	for range packetsPerTurn {
		select {
		case p := <-d.network.Packets():
			d.deliver(p)
		default:
			return
		}
	}
}

func (d *Driver) deliver(p *network.Packet) {
	for _, in := range d.instances {
		if in.family == network.FamilyOf(p.Source) {
			in.Receive(*p)
		}
	}
}

// settle runs the instances, installs the outcome, and returns the next deadline.
func (d *Driver) settle() time.Time {
	deadline, restarting := d.now.Add(time.Hour), false
	d.redistribute()
	for _, in := range d.instances {
		for _, due := range [...]time.Time{d.runInstance(in), in.leaveBy} {
			if !due.IsZero() && due.Before(deadline) {
				deadline = due
			}
		}
		restarting = restarting || in.Restarting()
	}
	d.reap()
	if d.withholdLinks() {
		return d.settle()
	}
	routes, labels := d.rib.TakeForwarding(), d.rib.TakeLabels()
	if len(routes) > 0 {
		d.network.Install(routes)
	}
	if len(labels) > 0 {
		d.network.InstallLabels(labels)
	}
	if d.reviewLabels(labels) {
		deadline = d.now
	}
	if d.whole != nil && !d.swept && !restarting && !d.closing {
		d.swept = true
		d.network.Sweep()
	}
	return deadline
}

// reviewLabels reports whether changed labels give an instance work.
func (d *Driver) reviewLabels(labels []network.LabelRoute) (work bool) {
	for _, in := range d.instances {
		for _, entry := range labels {
			work = in.ReviewLabel(entry.Label) || work
		}
	}
	return work
}

func (d *Driver) redistribute() {
	offers := d.rib.TakeOffers()
	for _, in := range d.instances {
		in.offer(offers)
	}
}

func (d *Driver) post(request func()) {
	select {
	case d.requests <- request:
	case <-d.done:
	}
}

// call waits for a request that only reads, and that does not run if the driver
// has closed. A panic in it belongs to the caller, not to the router.
func (d *Driver) call(request func()) {
	outcome := make(chan error, 1)
	d.post(func() {
		defer close(outcome)
		defer func() {
			if cause := recover(); cause != nil {
				outcome <- fmt.Errorf("%v, in the routing engine's %s", cause, debug.Stack())
			}
		}()
		request()
	})
	if failure := d.await(outcome); failure != nil {
		panic(failure)
	}
}

// change posts a request that changes the engine, and returns a way to wait for it.
func (d *Driver) change(request func()) (wait func() error) {
	outcome := make(chan error, 1)
	d.post(func() {
		defer close(outcome)
		if d.guard(request); d.failures.stopped {
			outcome <- ErrFailed
		}
	})
	return func() error { return d.await(outcome) }
}

func (d *Driver) await(outcome <-chan error) error {
	select {
	case err := <-outcome:
		return err
	case <-d.done:
		return nil
	}
}

// Apply changes the configuration: whatever is asked afterwards sees the change.
// whole returns the new configuration as a change from none, for a restart. wait,
// which need not be called, returns once the engine has taken the change or failed.
func (d *Driver) Apply(change *settings.Change, whole func() *settings.Change) (wait func() error) {
	return d.change(func() {
		if d.closing {
			return
		}
		d.whole = whole
		for _, name := range change.RemovedLinks {
			d.network.Release(name)
		}
		if d.failures.stopped {
			d.restart() // at once, since the change may remove the cause
		} else {
			d.apply(change)
		}
	})
}

func (d *Driver) apply(change *settings.Change) {
	for _, link := range change.Links {
		d.network.Configure(link)
	}
	d.takeLinks()
	d.retryLinks()
	for _, route := range change.Static {
		d.rib.SetStatic(route)
	}
	for _, key := range change.Removed {
		if in := d.find(key); in != nil {
			d.dismiss(in)
		}
	}
	for i := range change.Instances {
		d.configure(&change.Instances[i])
	}
}

// Use lends an instance, if it exists, to a function that only reads it, and should be quick.
func (d *Driver) Use(key settings.InstanceKey, use func(*ospf.Instance)) {
	d.call(func() {
		if in := d.find(key); in != nil {
			use(in.Instance)
		}
	})
}

// Act is Use for a function that changes the instance. It reports whether there is one.
func (d *Driver) Act(key settings.InstanceKey, act func(*ospf.Instance)) (found bool, err error) {
	err = d.change(func() {
		if in := d.find(key); in != nil {
			found = true
			act(in.Instance)
		}
	})()
	return found, err
}

// Summaries returns the figures of each instance.
func (d *Driver) Summaries() map[settings.InstanceKey]ospf.Summary {
	all := map[settings.InstanceKey]ospf.Summary{}
	d.call(func() {
		for _, in := range d.instances {
			if in.leaveBy.IsZero() {
				all[in.key] = in.Summary()
			}
		}
	})
	return all
}

// Routes returns a snapshot of the RIB.
func (d *Driver) Routes() (routes rib.Snapshot) {
	d.call(func() { routes = d.rib.Snapshot() })
	return routes
}

// Labels returns the label table.
func (d *Driver) Labels() (labels []rib.Label) {
	d.call(func() { labels = d.rib.Labels() })
	return labels
}

// Faults describes what keeps the router as a whole from working.
func (d *Driver) Faults() (faults []string) {
	d.call(func() {
		faults = append(d.failures.faults(), d.network.Faults()...)
		if d.memory.failure != nil {
			faults = append(faults, d.memory.failure.Error())
		}
	})
	return faults
}

// Close flushes the router's LSAs, and removes its routes. With restart, the
// instances that have graceful restart enabled instead ask their neighbors for
// help, and keep their routes. Close must be called once.
func (d *Driver) Close(restart bool) error {
	keepRoutes := false
	d.post(func() {
		// A router that never got to start leaves an earlier run's routes alone.
		d.closing, keepRoutes = true, d.whole == nil
		for _, in := range d.instances {
			if restart && d.announceRestart(in) {
				keepRoutes = true
			} else {
				d.dismiss(in)
			}
		}
	})
	<-d.done
	return d.network.Close(keepRoutes)
}
