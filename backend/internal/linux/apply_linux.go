package linux

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/yospf/yospf/backend/internal/network"
)

// managedLink is a link that the configuration names, and what we did to it.
type managedLink struct {
	config   network.LinkConfig
	released bool

	// settled is the index of the device that has the configured MTU and
	// status. They are set once, so an operator can still take the link down.
	settled     int
	originalMTU int  // if we changed it
	disabled    bool // by us
	added       map[netip.Prefix]bool
}

func (l *links) manage(name string, c *network.LinkConfig) {
	m := l.managed[name]
	if c == nil && (m == nil || l.known[name].Index == 0) {
		delete(l.managed, name)
		return
	}
	if m == nil {
		m = &managedLink{added: map[netip.Prefix]bool{}}
		l.managed[name] = m
	}
	m.settled, m.released, m.config = 0, c == nil, network.LinkConfig{}
	if c != nil {
		m.config = *c
	}
}

func (m *managedLink) apply(k kernel, device netlink.Link, present []address) error {
	index := device.Attrs().Index
	var err error
	if m.settled != index {
		if err = errors.Join(m.applyMTU(device), m.applyStatus(device)); err == nil {
			m.settled = index
		}
	}
	return errors.Join(err, m.applyAddresses(k, index, present))
}

func (m *managedLink) applyMTU(device netlink.Link) error {
	mtu, current := m.config.MTU, device.Attrs().MTU
	if mtu == 0 {
		mtu, m.originalMTU = m.originalMTU, 0
	} else if m.originalMTU == 0 {
		m.originalMTU = current
	}
	if mtu == 0 || mtu == current {
		return nil
	}
	if err := netlink.LinkSetMTU(device, mtu); err != nil {
		return fmt.Errorf("cannot set MTU %d: %w", mtu, err)
	}
	return nil
}

func (m *managedLink) applyStatus(device netlink.Link) error {
	enabled := device.Attrs().Flags&net.FlagUp != 0
	wanted := m.config.Enabled
	if m.released {
		wanted = enabled || m.disabled
	}
	if wanted == enabled {
		return nil
	}
	set, verb := netlink.LinkSetDown, "disable"
	if wanted {
		set, verb = netlink.LinkSetUp, "enable"
	}
	if err := set(device); err != nil {
		return fmt.Errorf("cannot %s the link: %w", verb, err)
	}
	m.disabled = !wanted
	return nil
}

// applyAddresses never removes an address that someone else added, even if the
// configuration once listed it: it may be the one that the operator came in by.
func (m *managedLink) applyAddresses(k kernel, link int, present []address) (err error) {
	wanted := func(p netip.Prefix) bool { return m.config.Uses(p.Addr()) && slices.Contains(m.config.Addresses, p) }
	for _, a := range present {
		if (a.marked || m.added[a.prefix]) && !wanted(a.prefix) {
			delete(m.added, a.prefix)
			if e := changeAddress(k, unix.RTM_DELADDR, link, a.prefix); e != nil && !errors.Is(e, unix.EADDRNOTAVAIL) {
				err = fmt.Errorf("cannot remove %s: %w", a.prefix, e)
			}
		}
	}
	for _, p := range m.config.Addresses {
		if !wanted(p) || slices.ContainsFunc(present, func(a address) bool { return a.prefix == p }) {
			continue
		}
		if e := changeAddress(k, unix.RTM_NEWADDR, link, p); e != nil {
			err = fmt.Errorf("cannot add %s: %w", p, e)
		} else {
			m.added[p] = true
		}
	}
	return err
}
