package driver

import (
	"runtime"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/ospf"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/rib"
	"github.com/yospf/yospf/backend/internal/settings"
)

// How long an instance that leaves waits for acknowledgments. Both allow for
// one retransmission at the default interval, since a neighbor drops an LSA
// that follows its predecessor within MinLSArrival.
const (
	flushPatience   = 6 * time.Second
	restartPatience = 11 * time.Second
)

// routesPerTurn takes a few hundredths of a second to calculate.
const routesPerTurn = 1 << 14

// calculations is shared by all the routers of a lab. Were hundreds to calculate
// at once, each would be deaf for as long as all of them take.
var calculations = make(chan struct{}, runtime.GOMAXPROCS(0))

type instance struct {
	*ospf.Instance
	key    settings.InstanceKey
	id     rib.Instance
	family network.Family // of its packets
	groups map[int]network.Groups
	name   string // in logs and in the memory
	format packet.Format

	leaveBy    time.Time // zero unless it is leaving
	keepRoutes bool
}

// find passes over an instance that is leaving.
func (d *Driver) find(key settings.InstanceKey) *instance {
	for _, in := range d.instances {
		if in.key == key && in.leaveBy.IsZero() {
			return in
		}
	}
	return nil
}

func (d *Driver) configure(change *settings.InstanceChange) {
	in := d.find(change.Key)
	isNew := in == nil
	if isNew {
		in = d.create(change.Key, change.Config.Format)
	}
	change.ApplyTo(in.Instance)
	d.rib.SetPreference(in.id, change.Config.Preference)
	if isNew {
		in.offer(d.rib.Offers())
	}
}

func (d *Driver) create(key settings.InstanceKey, format packet.Format) *instance {
	in := &instance{key: key, format: format, id: rib.Instance{Protocol: policy.OSPFv3, Name: key.Name}, family: network.IPv6, groups: map[int]network.Groups{}}
	version := "ospfv3"
	if format == packet.V2 {
		version, in.id.Protocol, in.family = "ospfv2", policy.OSPFv2, network.IPv4
	}
	// Those that are leaving may have the same name or links, so they go now.
	for _, old := range d.instances {
		if !old.leaveBy.IsZero() {
			old.leaveBy = d.now
		}
	}
	d.reap()
	in.name = version + " " + key.Name
	bootCount, restartUntil := d.memory.begin(in.name, d.now)
	in.Instance = ospf.New(ospf.Options{
		Now: d.now, BootCount: bootCount, RestartUntil: restartUntil, Stopwatch: time.Now, Calculations: calculations, RoutesPerTurn: routesPerTurn,
		Log: d.log.With("instance", in.name), Labels: &d.labels, Rivals: d.rib.Rivals(in.id),
	})
	in.WatchLSAs(d.observer.Watched())
	for name := range d.links.byName {
		in.SetLink(d.links.shownTo(in, name))
	}
	d.instances = append(d.instances, in)
	return in
}

func (in *instance) offer(offers []rib.Offer) {
	for _, o := range offers {
		if o.Retract {
			in.Retract(o.Prefix, o.Protocol)
		} else {
			in.Offer(o.Prefix, o.Source)
		}
	}
}

// runInstance carries out an instance's turn, and returns its next deadline.
func (d *Driver) runInstance(in *instance) time.Time {
	out := in.Run()
	if out.BootCount != 0 {
		d.memory.raiseBootCount(out.BootCount)
	}
	// Sockets open before the packets go, and close after them.
	for _, l := range out.Listen {
		if l.Groups != 0 {
			d.listen(in, l.Link, l.Groups)
		}
	}
	for _, p := range out.Packets {
		d.send(p)
	}
	last := map[int]network.Groups{}
	for _, l := range out.Listen {
		last[l.Link] = l.Groups
	}
	for link, groups := range last {
		if groups == 0 {
			d.listen(in, link, 0)
		}
	}
	if len(out.Routes) > 0 {
		d.rib.Update(in.id, in.Routes(), out.Routes)
	}
	d.rib.UpdateLabels(in.id, out.Labels)
	d.observer.InstanceRan(in.key, in.format, &out)
	return out.Deadline
}

func (d *Driver) dismiss(in *instance) {
	if in.leaveBy.IsZero() {
		in.Shutdown()
		in.leaveBy = d.now.Add(flushPatience)
	}
}

func (d *Driver) announceRestart(in *instance) bool {
	until, ok := in.PrepareRestart()
	if ok {
		d.memory.noteRestart(in.name, until)
		in.keepRoutes, in.leaveBy = true, d.now.Add(restartPatience)
	}
	return ok
}

// reap ends the instances that have finished leaving.
func (d *Driver) reap() {
	for _, in := range slices.Clone(d.instances) {
		if in.leaveBy.IsZero() || d.now.Before(in.leaveBy) && !in.Acknowledged() {
			continue
		}
		if !in.keepRoutes {
			in.Stop()
			d.runInstance(in)
			d.rib.Remove(in.id)
		}
		for link := range in.groups {
			d.listen(in, link, 0)
		}
		d.instances = slices.DeleteFunc(d.instances, func(other *instance) bool { return other == in })
	}
}
