package driver

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/yospf/yospf/backend/internal/network"
)

// sendWarningGap is the least time between two logged failures to send.
const sendWarningGap = time.Minute

type links struct {
	byName map[string]*network.Link
	// deaf says why a link has no socket. To the instances of that IP version it is down.
	deaf map[socket]string
	// newlyDeaf lists what the instances have yet to learn of that.
	newlyDeaf       []socket
	nextSendWarning time.Time
}

type socket struct {
	link   int
	family network.Family
}

func newLinks() links { return links{byName: map[string]*network.Link{}, deaf: map[socket]string{}} }

func (l *links) shownTo(in *instance, name string) network.Link {
	if l.byName[name] == nil {
		return network.Link{Name: name}
	}
	link := *l.byName[name]
	if reason, deaf := l.deaf[socket{link.Index, in.family}]; deaf {
		link.Up, link.Fault = false, reason
	}
	return link
}

func (l *links) nameOf(index int) string {
	for name, link := range l.byName {
		if link.Index == index {
			return name
		}
	}
	return ""
}

func (d *Driver) takeLinks() {
	changes := d.network.TakeChanges()
	// A renamed link keeps its index, so its old name goes first.
	slices.SortStableFunc(changes, func(a, b network.Link) int { return min(a.Index, 1) - min(b.Index, 1) })
	for _, link := range changes {
		if old := d.links.byName[link.Name]; old != nil {
			delete(d.links.deaf, socket{old.Index, network.IPv4})
			delete(d.links.deaf, socket{old.Index, network.IPv6})
		}
		if d.links.byName[link.Name] = &link; link.Index == 0 {
			delete(d.links.byName, link.Name)
		}
	}
	// All are noted first, so that a panic in the engine loses none.
	for _, link := range changes {
		d.rib.SetLink(&link)
		d.showLink(link.Name)
		d.observer.LinkChanged(link.Name)
	}
}

func (d *Driver) showLink(name string) {
	for _, in := range d.instances {
		in.SetLink(d.links.shownTo(in, name))
	}
}

// listen asks the network for what any instance wants on a link.
func (d *Driver) listen(in *instance, link int, groups network.Groups) {
	if in.groups[link] = groups; groups == 0 {
		delete(in.groups, link)
	}
	for _, other := range d.instances {
		if other.family == in.family {
			groups |= other.groups[link]
		}
	}
	if err := d.network.Listen(link, in.family, groups); err != nil {
		d.log.Warn("OSPF cannot run on the interface", "interface", d.links.nameOf(link), "error", err)
		d.links.deaf[socket{link, in.family}] = err.Error()
		d.links.newlyDeaf = append(d.links.newlyDeaf, socket{link, in.family})
	}
}

// withholdLinks takes down the links that have just lost their socket, and
// reports whether there were any.
func (d *Driver) withholdLinks() bool {
	deaf := d.links.newlyDeaf
	d.links.newlyDeaf = nil
	for _, s := range deaf {
		if name := d.links.nameOf(s.link); name != "" {
			d.showLink(name)
		}
	}
	return len(deaf) > 0
}

// retryLinks gives back the links whose socket will open by now.
func (d *Driver) retryLinks() {
	for s := range d.links.deaf {
		if name := d.links.nameOf(s.link); name != "" && d.network.Listen(s.link, s.family, network.Unicast) == nil {
			delete(d.links.deaf, s)
			d.showLink(name)
		}
	}
}

func (d *Driver) send(p network.Packet) {
	err := d.network.Send(p)
	if err == nil || d.now.Before(d.links.nextSendWarning) {
		return
	}
	// An instance says goodbye even on a link that has gone down.
	if link := d.links.byName[d.links.nameOf(p.Link)]; link != nil && link.Up && d.links.deaf[socket{p.Link, network.FamilyOf(p.Destination)}] == "" {
		d.links.nextSendWarning = d.now.Add(sendWarningGap)
		d.log.Warn("cannot send a packet", "interface", link.Name, "to", p.Destination, "error", err)
	}
}

// Links returns the links that exist, by name.
func (d *Driver) Links() (all []*network.Link) {
	d.call(func() { all = slices.Collect(maps.Values(d.links.byName)) })
	slices.SortFunc(all, func(a, b *network.Link) int { return strings.Compare(a.Name, b.Name) })
	return all
}

// Link returns a link, or nil.
func (d *Driver) Link(name string) (link *network.Link) {
	d.call(func() { link = d.links.byName[name] })
	return link
}
