package linux

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"os"
	"sync"
	"time"
	"unsafe"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"github.com/yospf/yospf/backend/internal/network"
)

// links follows the kernel's links and addresses. An event only says that
// something changed; the truth is then read afresh, so lost events do no harm.
type links struct {
	mu        sync.Mutex
	pending   map[string]*network.LinkConfig // nil releases the link
	disturbed map[int]bool                   // links that events have named
	lostTrack bool                           // events were lost, so any link may be disturbed

	changes *network.Changes
	events  *os.File
	signal  chan struct{}
	stop    chan struct{}
	workers sync.WaitGroup

	// The rest belongs to the goroutine that refreshes.
	kernel  kernel
	log     *slog.Logger
	restore func(links map[int]bool)
	managed map[string]*managedLink
	known   map[string]network.Link
}

func startLinks(restore func(map[int]bool), log *slog.Logger) (*links, error) {
	events, err := dialNetlink(unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV6_IFADDR)
	if err != nil {
		return nil, err
	}
	conn, err := dialNetlink(0)
	if err != nil {
		return nil, errors.Join(err, events.close())
	}
	l := &links{
		pending: map[string]*network.LinkConfig{}, disturbed: map[int]bool{},
		changes: network.NewChanges(), signal: make(chan struct{}, 1), stop: make(chan struct{}),
		kernel: conn, log: log, restore: restore,
		managed: map[string]*managedLink{}, known: map[string]network.Link{},
	}
	if err := errors.Join(unix.SetNonblock(events.fd, true), l.refresh()); err != nil {
		return nil, errors.Join(err, events.close(), conn.close())
	}
	l.events = os.NewFile(uintptr(events.fd), "netlink")
	l.workers.Go(func() { l.watch(events.buffer) })
	l.workers.Go(l.run)
	return l, nil
}

func (l *links) close() {
	close(l.stop)
	_ = l.events.Close() // neither socket buffers anything of ours
	l.workers.Wait()
	_ = l.kernel.close()
}

// Changed implements network.Network.
func (l *links) Changed() <-chan struct{} { return l.changes.Signal() }

// TakeChanges implements network.Network.
func (l *links) TakeChanges() []network.Link { return l.changes.Take() }

// Configure implements network.Network.
func (l *links) Configure(c network.LinkConfig) { l.request(c.Name, &c) }

// Release implements network.Network.
func (l *links) Release(name string) { l.request(name, nil) }

func (l *links) request(name string, c *network.LinkConfig) {
	l.mu.Lock()
	l.pending[name] = c
	l.mu.Unlock()
	wake(l.signal)
}

// Counters implements network.Network.
func (l *links) Counters(name string) (network.Counters, bool) {
	link, err := netlink.LinkByName(name)
	if err != nil || link.Attrs().Statistics == nil {
		return network.Counters{}, false
	}
	s := link.Attrs().Statistics
	return network.Counters{
		InOctets: s.RxBytes, InPackets: s.RxPackets, InMulticast: s.Multicast, InDiscards: s.RxDropped, InErrors: s.RxErrors,
		OutOctets: s.TxBytes, OutPackets: s.TxPackets, OutDiscards: s.TxDropped, OutErrors: s.TxErrors,
	}, true
}

func (l *links) watch(buffer []byte) {
	for {
		n, err := l.events.Read(buffer)
		if errors.Is(err, os.ErrClosed) {
			return
		}
		l.mu.Lock()
		l.lostTrack = l.lostTrack || err != nil
		for m := range messages(buffer[:n]) {
			// Link and address messages have the index in the same place.
			if len(m.body) >= 8 && removesRoutes(m) {
				l.disturbed[int(native.Uint32(m.body[4:]))] = true
			}
		}
		l.mu.Unlock()
		wake(l.signal)
	}
}

// removesRoutes reports whether the kernel may drop routes on this event.
func removesRoutes(m message) bool {
	return m.kind == unix.RTM_DELADDR ||
		m.kind == unix.RTM_NEWLINK && len(m.body) >= unix.SizeofIfInfomsg && native.Uint32(m.body[8:])&unix.IFF_UP == 0
}

func (l *links) run() {
	var retry <-chan time.Time
	for {
		select {
		case <-l.signal:
		case <-retry:
		case <-l.stop:
			return
		}
		if err := l.refresh(); err != nil {
			l.log.Warn("cannot read the links", "error", err)
			retry = time.After(time.Second)
		}
	}
}

// refresh applies the configuration and reports what changed. What it applies
// causes events, and so shows in the next refresh.
func (l *links) refresh() error {
	l.mu.Lock()
	for name, c := range l.pending {
		l.manage(name, c)
	}
	clear(l.pending)
	l.mu.Unlock()

	// An interrupted dump is followed by the event that interrupted it.
	list, err := netlink.LinkList()
	if errors.Is(err, netlink.ErrDumpInterrupted) && l.events != nil {
		return nil
	} else if err != nil && !errors.Is(err, netlink.ErrDumpInterrupted) {
		return fmt.Errorf("listing links: %w", err)
	}
	addresses, err := readAddresses(l.kernel)
	if err != nil {
		return fmt.Errorf("listing addresses: %w", err)
	}
	current := make(map[string]network.Link, len(list))
	for _, device := range list {
		link := l.observe(device, addresses[device.Attrs().Index])
		current[link.Name] = link
	}
	for name := range l.known {
		if _, present := current[name]; !present {
			l.changes.Note(network.Link{Name: name})
		}
	}
	l.known = current
	l.restoreRoutes()
	return nil
}

// restoreRoutes asks for the routes of the disturbed links that are up again.
func (l *links) restoreRoutes() {
	l.mu.Lock()
	defer l.mu.Unlock()
	ready, waiting := map[int]bool{}, map[int]bool{}
	for _, link := range l.known {
		if !l.lostTrack && !l.disturbed[link.Index] {
			continue
		}
		if link.Up && len(link.Addresses) > 0 {
			ready[link.Index] = true
		} else {
			waiting[link.Index] = true
		}
	}
	l.disturbed, l.lostTrack = waiting, false
	if len(ready) > 0 {
		l.restore(ready)
	}
}

func (l *links) observe(device netlink.Link, addresses []address) network.Link {
	attrs := device.Attrs()
	link := network.Link{
		Name:         attrs.Name,
		Index:        attrs.Index,
		Enabled:      attrs.Flags&net.FlagUp != 0,
		Up:           attrs.Flags&net.FlagUp != 0 && attrs.RawFlags&unix.IFF_RUNNING != 0,
		Loopback:     attrs.Flags&net.FlagLoopback != 0,
		PointToPoint: attrs.Flags&net.FlagPointToPoint != 0,
		MTU:          attrs.MTU,
		Hardware:     attrs.HardwareAddr,
	}
	var config network.LinkConfig
	old := l.known[link.Name]
	if m := l.managed[link.Name]; m != nil {
		if err := m.apply(l.kernel, device, addresses); err != nil {
			link.Fault = explain(err, "CAP_NET_ADMIN").Error()
			if link.Fault != old.Fault {
				l.log.Warn("cannot configure the interface", "interface", link.Name, "error", link.Fault)
			}
		}
		if config = m.config; m.released {
			delete(l.managed, link.Name)
		}
		// A dummy device often stands in for a loopback.
		link.Loopback = link.Loopback || config.Loopback
	}
	for _, a := range addresses {
		if a.usable && config.Uses(a.prefix.Addr()) {
			link.Addresses = append(link.Addresses, a.prefix)
		}
	}
	link.Speed, link.LastChange = old.Speed, old.LastChange
	if link.Up != old.Up || link.Index != old.Index {
		link.Speed = readSpeed(link.Name)
		if l.events != nil { // what was found at the start changed at an unknown time
			link.LastChange = time.Now()
		}
	}
	if !link.Equal(&old) {
		l.changes.Note(link)
	}
	return link
}

// readSpeed asks the driver, since /sys may show another namespace's links.
func readSpeed(name string) uint64 {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0
	}
	defer func() { _ = unix.Close(fd) }()
	var settings [44]byte // struct ethtool_cmd
	native.PutUint32(settings[:], unix.ETHTOOL_GSET)
	request := struct {
		name [unix.IFNAMSIZ]byte
		data *[44]byte
		_    [20]byte
	}{data: &settings}
	copy(request.name[:], name)
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request)))
	megabits := uint32(native.Uint16(settings[28:]))<<16 | uint32(native.Uint16(settings[12:]))
	if errno != 0 || megabits == math.MaxUint32 {
		return 0
	}
	return uint64(megabits) * 1_000_000
}
