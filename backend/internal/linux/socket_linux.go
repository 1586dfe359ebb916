package linux

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"sync"
	"syscall"

	"golang.org/x/net/ipv6"
	"golang.org/x/sys/unix"

	"github.com/yospf/yospf/backend/internal/network"
)

const (
	ospfProtocol = 89
	// internetworkControl is the IP precedence of RFC 2328 A.1, DSCP CS6.
	internetworkControl = 0xc0
	// socketBuffer holds a neighbor's burst of 100,000 LSAs while we calculate routes.
	socketBuffer = 16 << 20
	queueLength  = 256
)

// sockets has a raw socket for each link and IP version, so that a flood on
// one link cannot crowd out the hellos of another, and no socket nears the
// kernel's limit on group memberships. Link 0 only sends, by the routing table.
type sockets struct {
	mu      sync.Mutex
	open    map[socketKey]*socket
	packets chan *network.Packet
	readers sync.WaitGroup
}

type socketKey struct {
	link   int
	family network.Family
}

type socket struct {
	socketKey
	file   *os.File
	raw    syscall.RawConn
	groups network.Groups
	closed chan struct{}
}

func newSockets() *sockets {
	return &sockets{open: map[socketKey]*socket{}, packets: make(chan *network.Packet, queueLength)}
}

// Packets implements network.Network.
func (s *sockets) Packets() <-chan *network.Packet { return s.packets }

// Listen implements network.Network.
func (s *sockets) Listen(link int, family network.Family, to network.Groups) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := socketKey{link, family}
	if to == 0 {
		s.drop(key)
		return nil
	}
	sock, err := s.socketFor(key)
	if err != nil {
		return err
	}
	for _, group := range []network.Groups{network.AllSPFRouters, network.AllDRouters} {
		if (sock.groups^to)&group == 0 {
			continue
		}
		if err := sock.setMembership(group.Address(family), to&group != 0); err != nil {
			return fmt.Errorf("cannot join %s: %w", group.Address(family), err)
		}
		sock.groups ^= group
	}
	return nil
}

// Send implements network.Network. A full send buffer loses the packet, as a
// full link would: OSPF retransmits.
func (s *sockets) Send(p network.Packet) error {
	key := socketKey{p.Link, network.FamilyOf(p.Destination)}
	s.mu.Lock()
	sock, err := s.socketFor(key)
	s.mu.Unlock()
	if err != nil {
		return err
	}
	var to unix.Sockaddr
	var control []byte
	ttl := binary.NativeEndian.AppendUint32(nil, uint32(p.TTL))
	if key.family == network.IPv4 {
		info := unix.Inet4Pktinfo{Ifindex: int32(p.Link)}
		copy(info.Spec_dst[:], p.Source.AsSlice())
		to = &unix.SockaddrInet4{Addr: p.Destination.As4()}
		control = appendControl(unix.PktInfo4(&info), unix.IPPROTO_IP, unix.IP_TTL, ttl)
	} else {
		info := unix.Inet6Pktinfo{Ifindex: uint32(p.Link), Addr: p.Source.As16()}
		to = &unix.SockaddrInet6{Addr: p.Destination.As16(), ZoneId: uint32(p.Link)}
		control = appendControl(unix.PktInfo6(&info), unix.IPPROTO_IPV6, unix.IPV6_HOPLIMIT, ttl)
	}
	return sock.do(func(fd int) error { return unix.Sendmsg(fd, p.Data, control, to, unix.MSG_DONTWAIT) })
}

func appendControl(b []byte, level, kind int32, data []byte) []byte {
	header := unix.Cmsghdr{Level: level, Type: kind}
	header.SetLen(unix.CmsgLen(len(data)))
	message := make([]byte, unix.CmsgSpace(len(data)))
	_, _ = binary.Encode(message, binary.NativeEndian, &header) // CmsgSpace has room for it
	copy(message[unix.CmsgLen(0):], data)
	return append(b, message...)
}

func (s *sockets) socketFor(key socketKey) (*socket, error) {
	if sock := s.open[key]; sock != nil {
		return sock, nil
	}
	sock, err := openSocket(key)
	if err != nil {
		return nil, fmt.Errorf("cannot open a raw socket: %w", explain(err, "CAP_NET_RAW"))
	}
	s.open[key] = sock
	if key.link != 0 {
		s.readers.Go(func() { sock.read(s.packets) })
	}
	return sock, nil
}

func (s *sockets) drop(key socketKey) {
	if sock := s.open[key]; sock != nil {
		close(sock.closed)
		_ = sock.file.Close() // nothing is buffered, so nothing can be lost
		delete(s.open, key)
	}
}

func (s *sockets) close() {
	s.mu.Lock()
	for key := range s.open {
		s.drop(key)
	}
	s.mu.Unlock()
	s.readers.Wait()
}

func openSocket(key socketKey) (*socket, error) {
	domain, level := unix.AF_INET, unix.IPPROTO_IP
	options := [][2]int{
		{unix.IP_TOS, internetworkControl},
		{unix.IP_MULTICAST_LOOP, 0},
		{unix.IP_PKTINFO, 1},
		{unix.IP_MTU_DISCOVER, unix.IP_PMTUDISC_DONT}, // an LSA may be larger than the MTU
	}
	if key.family == network.IPv6 {
		// IPV6_CHECKSUM stays off: a packet with a trailer has no checksum (RFC 7166 4.2).
		domain, level = unix.AF_INET6, unix.IPPROTO_IPV6
		options = [][2]int{
			{unix.IPV6_TCLASS, internetworkControl},
			{unix.IPV6_MULTICAST_LOOP, 0},
			{unix.IPV6_RECVPKTINFO, 1},
			{unix.IPV6_RECVHOPLIMIT, 1},
		}
	}
	fd, err := unix.Socket(domain, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, ospfProtocol)
	if err != nil {
		return nil, err
	}
	for _, option := range options {
		err = errors.Join(err, unix.SetsockoptInt(fd, level, option[0], option[1]))
	}
	growBuffer(fd, unix.SO_SNDBUFFORCE, unix.SO_SNDBUF)
	if key.link == 0 {
		rejectAll := &unix.SockFprog{Len: 1, Filter: &unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K}}
		err = errors.Join(err, unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, rejectAll))
	} else {
		growBuffer(fd, unix.SO_RCVBUFFORCE, unix.SO_RCVBUF)
		err = errors.Join(err, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_BINDTOIFINDEX, key.link))
	}
	sock := &socket{socketKey: key, file: os.NewFile(uintptr(fd), "ospf"), closed: make(chan struct{})}
	if err == nil {
		sock.raw, err = sock.file.SyscallConn()
	}
	if err != nil {
		return nil, errors.Join(err, sock.file.Close())
	}
	return sock, nil
}

// growBuffer passes the system's limit if CAP_NET_ADMIN allows. A smaller
// buffer only costs retransmissions, so failure is no error.
func growBuffer(fd, forced, limited int) {
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, forced, socketBuffer) != nil {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, limited, socketBuffer)
	}
}

func (s *socket) do(operation func(fd int) error) (err error) {
	if closed := s.raw.Control(func(fd uintptr) { err = operation(int(fd)) }); closed != nil {
		return closed
	}
	return err
}

func (s *socket) setMembership(group netip.Addr, member bool) error {
	return s.do(func(fd int) error {
		option4, option6 := unix.IP_DROP_MEMBERSHIP, unix.IPV6_LEAVE_GROUP
		if member {
			option4, option6 = unix.IP_ADD_MEMBERSHIP, unix.IPV6_JOIN_GROUP
		}
		if group.Is4() {
			return unix.SetsockoptIPMreqn(fd, unix.IPPROTO_IP, option4, &unix.IPMreqn{Multiaddr: group.As4(), Ifindex: int32(s.link)})
		}
		return unix.SetsockoptIPv6Mreq(fd, unix.IPPROTO_IPV6, option6, &unix.IPv6Mreq{Multiaddr: group.As16(), Interface: uint32(s.link)})
	})
}

// receiveBuffers are taken only while a packet is read, since most links are idle.
var receiveBuffers = sync.Pool{New: func() any { return new([1 << 16]byte) }}

func (s *socket) read(out chan<- *network.Packet) {
	control := make([]byte, 128)
	var packet network.Packet
	receive := func(fd uintptr) (done bool) {
		buffer := receiveBuffers.Get().(*[1 << 16]byte)
		defer receiveBuffers.Put(buffer)
		n, controlLength, _, from, err := unix.Recvmsg(int(fd), buffer[:], control, 0)
		if err != nil {
			return !errors.Is(err, unix.EAGAIN)
		}
		if from6, ok := from.(*unix.SockaddrInet6); ok {
			packet = parseIPv6(buffer[:n], control[:controlLength], from6)
		} else {
			packet = parseIPv4(buffer[:n], control[:controlLength])
		}
		return true
	}
	for {
		packet = network.Packet{}
		if s.raw.Read(receive) != nil {
			return
		}
		// Until it was bound, the socket heard every link.
		if packet.Link != s.link {
			continue
		}
		select {
		case out <- new(packet):
		case <-s.closed:
			return
		}
	}
}

// parseIPv4 takes a datagram whose header the kernel has checked.
func parseIPv4(datagram, control []byte) network.Packet {
	if len(control) < unix.CmsgLen(unix.SizeofInet4Pktinfo) {
		return network.Packet{}
	}
	return network.Packet{
		Link:        int(binary.NativeEndian.Uint32(control[unix.CmsgLen(0):])),
		TTL:         datagram[8],
		Source:      netip.AddrFrom4([4]byte(datagram[12:])),
		Destination: netip.AddrFrom4([4]byte(datagram[16:])),
		Data:        bytes.Clone(datagram[int(datagram[0]&0x0f)*4:]),
	}
}

func parseIPv6(payload, control []byte, from *unix.SockaddrInet6) network.Packet {
	var header ipv6.ControlMessage
	if header.Parse(control) != nil {
		return network.Packet{}
	}
	destination, _ := netip.AddrFromSlice(header.Dst)
	return network.Packet{
		Link:        header.IfIndex,
		TTL:         uint8(header.HopLimit),
		Source:      netip.AddrFrom16(from.Addr),
		Destination: destination,
		Data:        bytes.Clone(payload),
	}
}
