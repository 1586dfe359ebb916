package linux

import (
	"encoding/binary"
	"errors"
	"fmt"
	"iter"

	"golang.org/x/sys/unix"
)

// Netlink libraries spend a system call and several allocations on each
// route, and know nothing of the mark on an address. Those two kinds of
// message are written here, many to a call.

var native = binary.NativeEndian

// batch is a run of requests. Each has its position as its sequence number.
type batch struct {
	buffer []byte
	count  int
	start  int // of the last request
}

func (b *batch) reset() { *b = batch{buffer: b.buffer[:0]} }

// begin starts a request with its fixed header; end completes it.
func (b *batch) begin(kind, flags uint16, header ...byte) {
	b.start = len(b.buffer)
	b.buffer = native.AppendUint32(b.buffer, 0)
	b.buffer = native.AppendUint16(b.buffer, kind)
	b.buffer = native.AppendUint16(b.buffer, flags|unix.NLM_F_REQUEST)
	b.buffer = native.AppendUint32(b.buffer, uint32(b.count))
	b.buffer = native.AppendUint32(b.buffer, 0)
	b.buffer = append(b.buffer, header...)
	b.count++
}

func (b *batch) end() { native.PutUint32(b.buffer[b.start:], uint32(len(b.buffer)-b.start)) }

func (b *batch) word(v uint32) { b.buffer = native.AppendUint32(b.buffer, v) }

// open starts an attribute; close completes it, given what open returned.
func (b *batch) open(kind uint16) int {
	b.buffer = native.AppendUint16(append(b.buffer, 0, 0), kind)
	return len(b.buffer) - unix.SizeofRtAttr
}

func (b *batch) close(start int) {
	native.PutUint16(b.buffer[start:], uint16(len(b.buffer)-start))
	for len(b.buffer)%4 != 0 {
		b.buffer = append(b.buffer, 0)
	}
}

func (b *batch) attribute(kind uint16, value ...byte) {
	start := b.open(kind)
	b.buffer = append(b.buffer, value...)
	b.close(start)
}

func (b *batch) wordAttribute(kind uint16, v uint32) {
	start := b.open(kind)
	b.word(v)
	b.close(start)
}

func align(n int) int { return (n + 3) &^ 3 }

type message struct {
	kind     uint16
	sequence int
	body     []byte
}

func messages(b []byte) iter.Seq[message] {
	return func(yield func(message) bool) {
		for len(b) >= unix.SizeofNlMsghdr {
			n := int(native.Uint32(b))
			if n < unix.SizeofNlMsghdr || n > len(b) ||
				!yield(message{native.Uint16(b[4:]), int(native.Uint32(b[8:])), b[unix.SizeofNlMsghdr:n]}) {
				return
			}
			b = b[min(align(n), len(b)):]
		}
	}
}

// attribute returns the value of the first attribute of a kind, or nil.
func attribute(b []byte, kind uint16) []byte {
	for len(b) >= unix.SizeofRtAttr {
		n := int(native.Uint16(b))
		if n < unix.SizeofRtAttr || n > len(b) {
			break
		}
		if native.Uint16(b[2:])&^unix.NLA_F_NESTED == kind {
			return b[unix.SizeofRtAttr:n]
		}
		b = b[min(align(n), len(b)):]
	}
	return nil
}

// errno returns the outcome that an error or done message reports.
func (m message) errno() error {
	if len(m.body) < 4 || native.Uint32(m.body) == 0 {
		return nil
	}
	return unix.Errno(-int32(native.Uint32(m.body)))
}

// kernel is a netlink connection, for one goroutine.
type kernel interface {
	// execute sends a batch, and reports each request that failed.
	execute(b *batch, failed func(request int, err error)) error
	// dump calls each with the body of every object of a kind.
	dump(kind uint16, each func(body []byte)) error
	close() error
}

type netlinkConn struct {
	fd     int
	buffer []byte
}

func dialNetlink(groups uint32) (*netlinkConn, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("cannot open a netlink socket: %w", err)
	}
	// Without the option, errors quote the request; they are read all the same.
	_ = unix.SetsockoptInt(fd, unix.SOL_NETLINK, unix.NETLINK_CAP_ACK, 1)
	if err := unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: groups}); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot bind a netlink socket: %w", err), unix.Close(fd))
	}
	return &netlinkConn{fd: fd, buffer: make([]byte, 1<<15)}, nil
}

func (c *netlinkConn) close() error { return unix.Close(c.fd) }

func (c *netlinkConn) send(b *batch) error {
	return unix.Sendto(c.fd, b.buffer, 0, &unix.SockaddrNetlink{Family: unix.AF_NETLINK})
}

// execute asks for no acknowledgements. The kernel does the work inside the
// send call, so when that returns, every error is already waiting.
func (c *netlinkConn) execute(b *batch, failed func(int, error)) error {
	if err := c.send(b); err != nil {
		return err
	}
	for {
		n, _, err := unix.Recvfrom(c.fd, c.buffer, unix.MSG_DONTWAIT)
		if errors.Is(err, unix.EAGAIN) {
			return nil
		} else if err != nil {
			return err
		}
		for m := range messages(c.buffer[:n]) {
			if m.kind == unix.NLMSG_ERROR && m.errno() != nil && m.sequence < b.count {
				failed(m.sequence, m.errno())
			}
		}
	}
}

func (c *netlinkConn) dump(kind uint16, each func([]byte)) error {
	var request batch
	request.begin(kind, unix.NLM_F_DUMP, unix.AF_UNSPEC, 0, 0, 0)
	request.end()
	if err := c.send(&request); err != nil {
		return err
	}
	for {
		n, _, err := unix.Recvfrom(c.fd, c.buffer, 0)
		if errors.Is(err, unix.EINTR) {
			continue
		} else if err != nil {
			return err
		}
		for m := range messages(c.buffer[:n]) {
			if m.kind == unix.NLMSG_DONE || m.kind == unix.NLMSG_ERROR {
				return m.errno()
			}
			each(m.body)
		}
	}
}
