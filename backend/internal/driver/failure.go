package driver

import (
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/yospf/yospf/backend/internal/rib"
	"github.com/yospf/yospf/backend/internal/sr"
)

// A panic may leave the instances and the RIB half-changed, so nothing of them is
// used again. The engine starts anew from the configuration, as it would after a
// crash, while the server and the other routers of a lab go on.

// The pause before a restart doubles with each failure, in case its cause is
// still there, until the engine has lasted for provenAfter.
const (
	firstPause   = time.Second
	longestPause = time.Minute
	provenAfter  = 10 * time.Minute
)

// ErrFailed says that a request ended in a panic, or found the engine stopped by one.
var ErrFailed = errors.New("the routing engine stopped on an internal error, and will restart from the running configuration; the server's log has the details")

type failures struct {
	count int
	last  time.Time
	pause time.Duration
	// stopped is set from a failure until the restart.
	stopped bool
}

func (f *failures) restartAt() time.Time { return f.last.Add(f.pause) }

// faults keeps a failure in sight even after the restart.
func (f *failures) faults() []string {
	switch {
	case f.stopped:
		return []string{ErrFailed.Error()}
	case f.count > 0:
		return []string{fmt.Sprintf("the routing engine has restarted after an internal error at %s (%d so far); the server's log has the details",
			f.last.UTC().Format(time.RFC3339), f.count)}
	}
	return nil
}

// guard does work that changes the engine, and stops the engine if that panics.
func (d *Driver) guard(work func()) {
	defer func() {
		if cause := recover(); cause != nil {
			d.fail(cause)
		}
	}()
	work()
}

// fail leaves the forwarding table alone, since the neighbors still send traffic
// here. The restart sweeps it.
func (d *Driver) fail(cause any) {
	f, now := &d.failures, time.Now()
	if f.pause = min(2*f.pause, longestPause); f.count == 0 || now.Sub(f.last) > provenAfter {
		f.pause = firstPause
	}
	f.count, f.last, f.stopped = f.count+1, now, true
	d.log.Error("panic in the routing engine, which will restart", "after", f.pause, "cause", cause, "stack", string(debug.Stack()))

	lost := d.instances
	d.instances, d.rib, d.labels, d.swept = nil, rib.New(), sr.Pool{}, false
	d.network.Disown()
	for _, in := range lost {
		for link := range in.groups {
			d.listen(in, link, 0)
		}
		d.observer.InstanceLost(in.key)
	}
}

func (d *Driver) restart() {
	d.failures.stopped = false
	d.log.Warn("restarting the routing engine")
	for _, link := range d.links.byName {
		d.rib.SetLink(link)
	}
	if d.whole != nil {
		d.apply(d.whole())
	}
}
