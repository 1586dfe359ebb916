package server

import (
	"cmp"
	"errors"
	"log/slog"
	"math"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// Config says where a server listens and who may log in. Only KeyDir is needed.
type Config struct {
	// KeyDir holds the credentials that the server makes when it first starts.
	// Several servers may share it.
	KeyDir string
	// AuthorizedKeys is a file in OpenSSH's format, read again at each login.
	// Its keys log in as "admin", the recovery user of NACM. Without it the
	// server makes credentials for admin: see Server.ClientKeyFile.
	AuthorizedKeys string

	// NETCONF is the "host:port" for NETCONF over SSH. It defaults to
	// 127.0.0.1:8830. Port 0 picks a free port, here and below.
	NETCONF string
	// RESTCONF, if set, is the "host:port" for RESTCONF over TLS.
	RESTCONF string
	// Metrics, if set, is the "host:port" for /metrics and /healthz, over plain
	// HTTP and without a login.
	Metrics string

	// TLSCertificate and TLSKey are PEM files for RESTCONF. Without them the
	// server makes a self-signed certificate.
	TLSCertificate, TLSKey string
	// ClientCA is a PEM file of the authorities whose certificates log in to
	// RESTCONF. The common name is the user: "admin", or one that is configured.
	ClientCA string

	// Collectors add to the server's own metrics.
	Collectors []prometheus.Collector
	Limits     Limits
	// Logger defaults to slog.Default().
	Logger *slog.Logger
}

// Limits bound what clients can take from a server. Zero stands for the default.
type Limits struct {
	// MessageSize is the largest request in bytes: 128 MiB. The large requests of
	// all clients together may take four times that, and take turns to be decoded.
	MessageSize int
	// Connections is how many clients may be logged in, for each protocol: 1024.
	Connections int
	// PendingLogins is how many may be logging in, for each protocol: 256. One
	// more drops the oldest.
	PendingLogins int
	// LoginTimeout bounds a login, and the wait for NETCONF's hello: 2 minutes.
	LoginTimeout time.Duration
	// IdleTimeout ends a NETCONF session that sends nothing and has never
	// subscribed to notifications: 1 hour.
	IdleTimeout time.Duration
	// StallTimeout drops a client that stops reading a reply, or stops sending
	// a large request: 1 minute.
	StallTimeout time.Duration
}

func (c *Config) complete() error {
	l := &c.Limits
	switch {
	case c.KeyDir == "":
		return errors.New("the server needs a directory for its keys")
	case (c.TLSCertificate == "") != (c.TLSKey == ""):
		return errors.New("a TLS certificate and its key must be given together")
	case c.RESTCONF == "" && (c.TLSCertificate != "" || c.ClientCA != ""):
		return errors.New("certificates are for RESTCONF, which has no address to listen on")
	case min(l.MessageSize, l.Connections, l.PendingLogins) < 0 || min(l.LoginTimeout, l.IdleTimeout, l.StallTimeout) < 0:
		return errors.New("a limit cannot be negative")
	}
	c.NETCONF = cmp.Or(c.NETCONF, "127.0.0.1:8830")
	c.Logger = cmp.Or(c.Logger, slog.Default())
	// Data trees keep positions in 32 bits.
	l.MessageSize = min(cmp.Or(l.MessageSize, 128<<20), math.MaxInt32)
	l.Connections = cmp.Or(l.Connections, 1024)
	l.PendingLogins = cmp.Or(l.PendingLogins, 256)
	l.LoginTimeout = cmp.Or(l.LoginTimeout, 2*time.Minute)
	l.IdleTimeout = cmp.Or(l.IdleTimeout, time.Hour)
	l.StallTimeout = cmp.Or(l.StallTimeout, time.Minute)
	return nil
}
