// Package driver is the one goroutine that owns a router's OSPF instances and
// its RIB. It gives the instances the time, packets and links, and carries
// their packets and routes to the network.
package driver

import (
	"log/slog"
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
	// configured is false until the first Apply, which decides what is swept.
	configured, swept bool
	closing           bool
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
	for !d.closing || len(d.instances) > 0 {
		select {
		case p := <-d.network.Packets():
			d.beginTurn()
			d.deliver(p)
		case <-d.network.Changed():
			d.beginTurn()
			d.takeLinks()
		case request := <-d.requests:
			d.beginTurn()
			request()
		case <-timer.C:
			d.beginTurn()
		}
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
	if d.configured && !d.swept && !restarting && !d.closing {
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

// call waits for a request, which does not run if the driver has stopped. A
// panic in it belongs to the caller, not to the router.
func (d *Driver) call(request func()) {
	outcome := make(chan any, 1)
	d.post(func() {
		defer func() { outcome <- recover() }()
		request()
	})
	select {
	case failure := <-outcome:
		if failure != nil {
			panic(failure)
		}
	case <-d.done:
	}
}

// Apply changes the configuration. It does not wait: whatever is asked
// afterwards sees the change.
func (d *Driver) Apply(change *settings.Change) {
	d.post(func() {
		if d.closing {
			return
		}
		for _, name := range change.RemovedLinks {
			d.network.Release(name)
		}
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
		d.configured = true
	})
}

// Use lends an instance to a function, which should be quick. It reports
// whether there is such an instance.
func (d *Driver) Use(key settings.InstanceKey, use func(*ospf.Instance)) (found bool) {
	d.call(func() {
		if in := d.find(key); in != nil {
			found = true
			use(in.Instance)
		}
	})
	return found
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
		faults = append(faults, d.network.Faults()...)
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
		d.closing, keepRoutes = true, !d.configured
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
