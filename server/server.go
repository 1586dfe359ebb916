// Package server puts NETCONF over SSH, RESTCONF over TLS and Prometheus
// metrics in front of a datastore. It knows no data model but the protocols' own.
package server

import (
	"context"
	"fmt"
	"net"
	"os"
	"strings"
	"sync"

	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/datastore"
	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/server/internal/budget"
	"github.com/yospf/yospf/server/internal/httpd"
	"github.com/yospf/yospf/server/internal/metrics"
	"github.com/yospf/yospf/server/internal/netconf"
	"github.com/yospf/yospf/server/internal/restconf"
	"github.com/yospf/yospf/server/internal/sshd"
)

// Server serves one store.
type Server struct {
	config      Config
	store       *store.Store
	credentials *credentials
	recorder    *metrics.Recorder
	memory      *budget.Budget
	workspace   *budget.Workspace

	netconf, restconf, metrics net.Listener

	stop    context.CancelFunc
	running sync.WaitGroup
}

// Listen opens the configured addresses and serves them until Close.
func Listen(st *datastore.Store, config Config) (*Server, error) {
	if err := config.complete(); err != nil {
		return nil, err
	}
	s := &Server{config: config, store: (*store.Store)(st)}
	s.memory, s.workspace = budget.New(4*int64(config.Limits.MessageSize)), budget.NewWorkspace(config.Limits.MessageSize)
	if err := s.prepare(); err != nil {
		for _, listener := range []net.Listener{s.netconf, s.restconf, s.metrics} {
			if listener != nil {
				listener.Close()
			}
		}
		return nil, err
	}
	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	s.running.Go(func() { s.serveNETCONF(ctx) })
	if s.restconf != nil {
		state := restconf.State(s.store.Schema(), reachable(s.restconf))
		s.store.AddState(func() *data.Node { return state })
		s.running.Go(func() { s.serveRESTCONF(ctx) })
	}
	if s.metrics != nil {
		s.running.Go(func() { s.serveMetrics(ctx) })
	}
	return s, nil
}

// prepare does all that can fail.
func (s *Server) prepare() (err error) {
	if s.config.Metrics != "" {
		if s.recorder, err = metrics.New(s.store, s.config.guardedCollectors()); err != nil {
			return err
		}
	}
	if s.netconf, err = listen("NETCONF", s.config.NETCONF); err != nil {
		return err
	}
	if s.restconf, err = listen("RESTCONF", s.config.RESTCONF); err != nil {
		return err
	}
	if s.metrics, err = listen("metrics", s.config.Metrics); err != nil {
		return err
	}
	s.credentials, err = loadCredentials(s.config, s.store, s.recorder)
	return err
}

func listen(protocol, address string) (net.Listener, error) {
	if address == "" {
		return nil, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", protocol, err)
	}
	return listener, nil
}

// reachable returns the listener's address, with the host's name for a wildcard.
func reachable(listener net.Listener) string {
	address := listener.Addr().(*net.TCPAddr)
	if name, err := os.Hostname(); err == nil && address.IP.IsUnspecified() {
		return net.JoinHostPort(name, fmt.Sprint(address.Port))
	}
	return address.String()
}

func (s *Server) serveNETCONF(ctx context.Context) {
	limits := s.config.Limits
	sessions := &netconf.Server{
		Store: s.store, Logger: s.config.Logger, Metrics: s.recorder,
		MessageSize: limits.MessageSize, Memory: s.memory, Workspace: s.workspace,
		HelloTimeout: limits.LoginTimeout, StallTimeout: limits.StallTimeout, IdleTimeout: limits.IdleTimeout,
	}
	sshd.Serve(ctx, s.netconf, sshd.Config{
		HostKey: s.credentials.hostKey, Users: s.credentials, Logger: s.config.Logger,
		Subsystem: "netconf",
		Handle: func(c *sshd.Channel) error {
			return sessions.Serve(ctx, c, store.Identity{User: c.User, Recovery: c.Recovery, Host: c.From.String()})
		},
		OnRefusal:   func(reason string) { s.recorder.Refuse(metrics.NETCONF, reason) },
		Connections: limits.Connections, PendingLogins: limits.PendingLogins,
		LoginTimeout: limits.LoginTimeout, WriteTimeout: limits.StallTimeout,
	})
}

func (s *Server) httpConfig() httpd.Config {
	limits := s.config.Limits
	return httpd.Config{
		Logger:      s.config.Logger,
		Connections: limits.Connections, PendingLogins: limits.PendingLogins,
		LoginTimeout: limits.LoginTimeout, StallTimeout: limits.StallTimeout,
	}
}

func (s *Server) serveRESTCONF(ctx context.Context) {
	config := s.httpConfig()
	config.TLS = s.credentials.tls
	config.OnConnect = func() func() { return s.recorder.Connect(metrics.RESTCONF) }
	config.OnRefusal = func(reason string) { s.recorder.Refuse(metrics.RESTCONF, reason) }
	config.Handler = &restconf.Handler{
		Store: s.store, Logger: s.config.Logger, Metrics: s.recorder, Authenticate: s.credentials.identify,
		MessageSize: s.config.Limits.MessageSize, Memory: s.memory, Workspace: s.workspace,
	}
	httpd.Serve(ctx, s.restconf, config)
}

func (s *Server) serveMetrics(ctx context.Context) {
	config := s.httpConfig()
	config.OnRefusal = func(string) {}
	config.Handler = s.recorder.Handler()
	httpd.Serve(ctx, s.metrics, config)
}

// Close ends every session and waits for requests in progress. It leaves the store open.
func (s *Server) Close() error {
	s.stop()
	s.running.Wait()
	return nil
}

// NETCONFAddr returns the "host:port" on which NETCONF is served.
func (s *Server) NETCONFAddr() string { return addressOf(s.netconf) }

// RESTCONFAddr returns the "host:port" on which RESTCONF is served, or "".
func (s *Server) RESTCONFAddr() string { return addressOf(s.restconf) }

// MetricsAddr returns the "host:port" on which metrics are served, or "".
func (s *Server) MetricsAddr() string { return addressOf(s.metrics) }

func addressOf(listener net.Listener) string {
	if listener == nil {
		return ""
	}
	return listener.Addr().String()
}

// HostKey returns the public SSH host key, as a known_hosts line has it after the host.
func (s *Server) HostKey() string {
	return strings.TrimSpace(string(ssh.MarshalAuthorizedKey(s.credentials.hostKey.PublicKey())))
}

// ClientKeyFile returns the private SSH key that logs in as admin. It is ""
// when Config.AuthorizedKeys is set.
func (s *Server) ClientKeyFile() string { return s.credentials.clientKeyFile }

// ClientCertificateFile returns the PEM file, with certificate and key, that
// logs in to RESTCONF as admin. It is "" when RESTCONF is off, or when
// Config.AuthorizedKeys or Config.ClientCA is set.
func (s *Server) ClientCertificateFile() string { return s.credentials.clientCertificateFile }

// CertificateFile returns the certificate that RESTCONF presents, or "" when that is off.
func (s *Server) CertificateFile() string { return s.credentials.certificateFile }
