package sshd

import (
	"fmt"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/ssh"
)

// Channel is the byte stream of one use of the subsystem.
type Channel struct {
	User string
	From netip.Addr
	// Recovery is what Users.CheckKey said of the key that the client logged in with.
	Recovery bool

	stream ssh.Channel
	conn   *ssh.ServerConn
	server *server
	closed chan struct{} // by the client, or with the connection
}

// closeGrace is how long a client has to confirm that a channel is closed.
const closeGrace = 5 * time.Second

func (c *Channel) Read(p []byte) (int, error) { return c.stream.Read(p) }

// Write drops the connection of a client that does not take p in time.
func (c *Channel) Write(p []byte) (int, error) {
	stall := time.AfterFunc(c.server.WriteTimeout, func() {
		c.server.Logger.Warn("dropped a client that stopped reading", "user", c.User, "from", c.From, "limit", c.server.WriteTimeout)
		c.server.OnRefusal("write-timeout")
		c.conn.Close()
	})
	defer stall.Stop()
	return c.stream.Write(p)
}

// Abort ends the channel from any goroutine, and tells the client why. It
// returns at once; Read and Write fail soon after.
func (c *Channel) Abort(reason error) { go c.finish(reason) }

// finish reports the outcome and closes the channel. Each step needs the
// client's cooperation, so one that gives none loses its connection.
func (c *Channel) finish(outcome error) {
	deadline := time.AfterFunc(closeGrace, func() { c.conn.Close() })
	defer deadline.Stop()
	var exit struct{ Status uint32 }
	if outcome != nil {
		exit.Status = 1
		fmt.Fprintf(c.stream.Stderr(), "yospf: %v\n", outcome)
	}
	_, _ = c.stream.SendRequest("exit-status", false, ssh.Marshal(exit))
	c.stream.Close()
	<-c.closed
}

func (s *server) serveConnection(conn *ssh.ServerConn, channels <-chan ssh.NewChannel, requests <-chan *ssh.Request) {
	admitted := s.connections.Take(1)
	patience := closeGrace // only to learn why it is refused
	if admitted {
		patience = s.LoginTimeout
		defer s.connections.Give(1)
	}
	var open atomic.Int32
	unused := time.AfterFunc(patience, func() {
		if open.Load() == 0 {
			conn.Close()
		}
	})
	// It stops after the workers, which restart it, or it would keep the connection's buffers alive.
	defer unused.Stop()
	var workers sync.WaitGroup
	defer workers.Wait()
	// This answers keep-alives, which need a reply but not a positive one.
	workers.Go(func() { ssh.DiscardRequests(requests) })
	for offer := range channels {
		switch {
		case offer.ChannelType() != "session":
			_ = offer.Reject(ssh.Prohibited, "this server offers only the subsystem "+s.Subsystem)
		case !admitted || !s.channels.Take(1):
			s.Logger.Warn("refused a client: too many connections", "limit", s.Connections, "user", conn.User(), "from", conn.RemoteAddr())
			s.OnRefusal("connections")
			_ = offer.Reject(ssh.ResourceShortage, fmt.Sprintf("the server has reached its limit of %d connections", s.Connections))
		default:
			open.Add(1)
			workers.Go(func() {
				s.serveChannel(conn, offer)
				s.channels.Give(1)
				open.Add(-1)
				unused.Reset(s.LoginTimeout)
			})
		}
	}
}

func (s *server) serveChannel(conn *ssh.ServerConn, offer ssh.NewChannel) {
	stream, requests, err := offer.Accept()
	if err != nil {
		return
	}
	c := &Channel{User: conn.User(), From: remoteIP(conn.RemoteAddr()), stream: stream, conn: conn, server: s, closed: make(chan struct{})}
	c.Recovery, _ = conn.Permissions.ExtraData[isRecovery{}].(bool)
	usage := fmt.Errorf("this server has no shell; ask for its subsystem, as in: ssh -s HOST %s", s.Subsystem)
	unused := time.AfterFunc(s.LoginTimeout, func() { c.finish(usage) })
	defer unused.Stop()

	var handler sync.WaitGroup
	defer handler.Wait()
	defer close(c.closed)
	for request := range requests {
		var subsystem struct{ Name string }
		switch request.Type {
		case "pty-req":
			// Granted for the clients that insist. No terminal is made, so nothing echoes.
			_ = request.Reply(true, nil)
		case "subsystem":
			start := ssh.Unmarshal(request.Payload, &subsystem) == nil && subsystem.Name == s.Subsystem && unused.Stop()
			if _ = request.Reply(start, nil); start {
				handler.Go(func() { c.finish(s.handle(c)) })
			}
		case "shell", "exec":
			explain := unused.Stop()
			if _ = request.Reply(explain, nil); explain {
				handler.Go(func() { c.finish(usage) })
			}
		default:
			_ = request.Reply(false, nil)
		}
	}
}
