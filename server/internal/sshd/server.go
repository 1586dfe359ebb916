// Package sshd offers one SSH subsystem (RFC 4254 6.5) and nothing else: no
// shell, no commands and no forwarding.
package sshd

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"runtime/debug"
	"sync"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/server/internal/budget"
)

// Config describes a server. Every field is needed.
type Config struct {
	HostKey ssh.Signer
	Users   Users
	Logger  *slog.Logger

	// Subsystem is the name that clients ask for, and Handle serves it. An
	// error from Handle becomes the exit status 1 and a line on standard error.
	Subsystem string
	Handle    func(*Channel) error
	// OnRefusal is told of each client that is turned away, with a fixed word for the reason.
	OnRefusal func(reason string)

	// Connections bounds both the clients that have logged in and their channels.
	Connections int
	// PendingLogins bounds the clients that have not.
	PendingLogins int
	// LoginTimeout bounds a login, and then each wait for the subsystem to be asked for.
	LoginTimeout time.Duration
	// WriteTimeout bounds the wait for a client to take one write.
	WriteTimeout time.Duration
}

type server struct {
	Config
	connections, channels *budget.Budget
}

// Serve accepts clients until ctx is done. It then closes the listener and
// every connection, and waits for the handlers to return.
func Serve(ctx context.Context, listener net.Listener, config Config) {
	s := &server{Config: config, connections: budget.New(config.Connections), channels: budget.New(config.Connections)}
	lobby := budget.Lobby{Size: config.PendingLogins}
	var clients sync.WaitGroup
	defer clients.Wait()
	defer context.AfterFunc(ctx, func() { listener.Close() })()
	for {
		socket, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			// Typically the process is out of file descriptors, which passes.
			s.Logger.Warn("cannot accept a connection", "error", err)
			select {
			case <-ctx.Done():
			case <-time.After(time.Second):
			}
			continue
		}
		if oldest := lobby.Enter(socket); oldest != nil {
			s.Logger.Warn("too many unfinished logins: dropped the oldest", "limit", s.PendingLogins, "from", oldest.RemoteAddr())
			s.OnRefusal("pending-logins")
			oldest.Close()
		}
		clients.Go(func() {
			defer socket.Close()
			defer lobby.Leave(socket)
			defer s.survive(new(error))
			defer context.AfterFunc(ctx, func() { socket.Close() })()
			conn, channels, requests, err := s.login(socket)
			lobby.Leave(socket)
			if err == nil {
				s.serveConnection(conn, channels, requests)
			}
		})
	}
}

// survive is deferred by a client's goroutine, so that a panic ends only that client.
func (s *server) survive(outcome *error) {
	if cause := recover(); cause != nil {
		s.Logger.Error("panic", "cause", cause, "stack", string(debug.Stack()))
		*outcome = errors.New("internal error; the server's log has the details")
	}
}

func (s *server) handle(c *Channel) (err error) {
	defer s.survive(&err)
	return s.Handle(c)
}
