package budget

import (
	"net"
	"slices"
	"sync"
)

// Lobby holds the connections whose clients have not logged in. When it is full
// it drops the oldest. If it refused the newest instead, a few silent sockets
// would keep everyone out.
type Lobby struct {
	Size int

	mu      sync.Mutex
	waiting []net.Conn // oldest first
}

// Enter adds a connection. It returns the one that the caller must close to make room, or nil.
func (l *Lobby) Enter(conn net.Conn) (dropped net.Conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.waiting) >= l.Size {
		dropped = l.waiting[0]
		l.waiting = slices.Delete(l.waiting, 0, 1)
	}
	l.waiting = append(l.waiting, conn)
	return dropped
}

// Leave removes a connection, if it is still there.
func (l *Lobby) Leave(conn net.Conn) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.waiting = slices.DeleteFunc(l.waiting, func(c net.Conn) bool { return c == conn })
}
