// Package httpd runs an HTTP server within the limits that the SSH server has too.
package httpd

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/yospf/yospf/server/internal/budget"
)

// Config describes a server. Only TLS may be left out.
type Config struct {
	Handler http.Handler
	TLS     *tls.Config
	Logger  *slog.Logger

	// OnConnect is told of each connection that is admitted, and returns what to call when it closes.
	OnConnect func() func()
	// OnRefusal is told of each client that is turned away, with a fixed word for the reason.
	OnRefusal func(reason string)

	// Connections bounds those that the handler has admitted, and PendingLogins the others.
	Connections, PendingLogins int
	// LoginTimeout bounds the wait for a request's header, and StallTimeout
	// each read of its body and each write of the response.
	LoginTimeout, StallTimeout time.Duration
}

const maxHeaderSize = 64 << 10

type server struct {
	Config
	lobby       budget.Lobby
	connections *budget.Budget
	clients     sync.Map // net.Conn to *client
	open        sync.WaitGroup
}

// client is one connection. HTTP/1.1 serves it from one goroutine.
type client struct {
	server     *server
	socket     net.Conn
	disconnect func() // set once it is admitted
}

type clientKey struct{}

// Serve answers requests until ctx is done. It then closes the listener and
// every connection, and waits for the handlers to return.
func Serve(ctx context.Context, listener net.Listener, config Config) {
	s := &server{Config: config, lobby: budget.Lobby{Size: config.PendingLogins}, connections: budget.New(config.Connections)}
	if config.TLS != nil {
		// HTTP/2 is not offered, so that counting connections counts requests.
		listener = tls.NewListener(listener, config.TLS)
	}
	inner := &http.Server{
		Handler:           http.HandlerFunc(s.serveHTTP),
		MaxHeaderBytes:    maxHeaderSize,
		ReadHeaderTimeout: config.LoginTimeout,
		IdleTimeout:       config.LoginTimeout,
		ErrorLog:          slog.NewLogLogger(config.Logger.Handler(), slog.LevelInfo),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ConnContext:       s.enter,
		ConnState:         s.track,
	}
	defer s.open.Wait()
	defer context.AfterFunc(ctx, func() {
		// Closing TLS would first wait to send an alert to each stalled client.
		s.clients.Range(func(_, c any) bool { c.(*client).socket.Close(); return true })
		inner.Close()
	})()
	if err := inner.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		config.Logger.Error("cannot accept HTTP connections", "error", err)
	}
}

func (s *server) enter(ctx context.Context, conn net.Conn) context.Context {
	c := &client{server: s, socket: conn}
	if secured, ok := conn.(*tls.Conn); ok {
		c.socket = secured.NetConn()
	}
	s.open.Add(1)
	s.clients.Store(conn, c)
	if oldest := s.lobby.Enter(c.socket); oldest != nil {
		s.OnRefusal("pending-logins")
		oldest.Close()
	}
	return context.WithValue(ctx, clientKey{}, c)
}

func (s *server) track(conn net.Conn, state http.ConnState) {
	if state != http.StateClosed {
		return
	}
	found, _ := s.clients.LoadAndDelete(conn)
	if c := found.(*client); c.disconnect != nil {
		c.disconnect()
		s.connections.Give(1)
	} else {
		s.lobby.Leave(c.socket)
	}
	s.open.Done()
}

// Admit counts the request's connection as logged in. It reports false if there are too many.
func Admit(r *http.Request) bool {
	c := r.Context().Value(clientKey{}).(*client)
	if c.disconnect == nil {
		if !c.server.connections.Take(1) {
			c.server.OnRefusal("connections")
			return false
		}
		c.server.lobby.Leave(c.socket)
		c.disconnect = c.server.OnConnect()
	}
	return true
}
