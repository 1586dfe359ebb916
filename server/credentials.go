package server

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"

	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/server/internal/keys"
	"github.com/yospf/yospf/server/internal/metrics"
)

// admin is NACM's recovery user, but only with a credential from the server's
// own files. A configured user of that name is an ordinary one, so that the
// right to edit users is not a way around NACM.
const admin = "admin"

// credentials are what a server presents, and what it accepts.
type credentials struct {
	config   Config
	store    *store.Store
	recorder *metrics.Recorder

	hostKey   ssh.Signer
	clientKey keys.Set
	tls       *tls.Config

	clientKeyFile, clientCertificateFile, certificateFile string
}

func loadCredentials(config Config, st *store.Store, recorder *metrics.Recorder) (*credentials, error) {
	c := &credentials{config: config, store: st, recorder: recorder}
	if err := c.loadSSH(); err != nil {
		return nil, err
	}
	if config.RESTCONF == "" {
		return c, nil
	}
	return c, c.loadTLS()
}

func (c *credentials) file(name string) string { return filepath.Join(c.config.KeyDir, name) }

func (c *credentials) loadSSH() (err error) {
	if path := c.config.AuthorizedKeys; path != "" {
		authorized, skipped, err := keys.ReadAuthorized(path)
		if err != nil {
			return fmt.Errorf("authorized keys: %w", err)
		}
		if len(authorized) == 0 {
			return errors.Join(append(skipped, fmt.Errorf("%s holds no public key that can log in", path))...)
		}
		for _, reason := range skipped {
			c.config.Logger.Warn("skipped an authorized key", "reason", reason)
		}
	} else {
		c.clientKeyFile = c.file("client_key")
		key, err := keys.SSH(c.clientKeyFile)
		if err != nil {
			return err
		}
		c.clientKey = keys.Set{key.PublicKey()}
	}
	c.hostKey, err = keys.SSH(c.file("host_key"))
	return err
}

func (c *credentials) loadTLS() (err error) {
	var certificate tls.Certificate
	if c.certificateFile = c.config.TLSCertificate; c.certificateFile != "" {
		if certificate, err = tls.LoadX509KeyPair(c.certificateFile, c.config.TLSKey); err != nil {
			return fmt.Errorf("certificate %s with key %s: %w", c.certificateFile, c.config.TLSKey, err)
		}
	} else {
		c.certificateFile = c.file("tls_cert.pem")
		hostname, _ := os.Hostname()
		listening, _, _ := net.SplitHostPort(c.config.RESTCONF)
		hosts := []string{"localhost", "127.0.0.1", "::1", hostname, listening}
		if certificate, err = keys.ServerCertificate(c.certificateFile, c.file("tls_key.pem"), hosts); err != nil {
			return err
		}
	}
	trusted := x509.NewCertPool()
	c.tls = &tls.Config{Certificates: []tls.Certificate{certificate}, ClientCAs: trusted, ClientAuth: tls.VerifyClientCertIfGiven}
	switch {
	case c.config.ClientCA != "":
		authorities, err := os.ReadFile(c.config.ClientCA)
		if err != nil {
			return fmt.Errorf("client CA: %w", err)
		}
		if !trusted.AppendCertsFromPEM(authorities) {
			return fmt.Errorf("%s holds no certificate in PEM form", c.config.ClientCA)
		}
	case c.config.AuthorizedKeys == "":
		c.clientCertificateFile = c.file("client_cert.pem")
		client, err := keys.ClientCertificate(c.clientCertificateFile, admin)
		if err != nil {
			return err
		}
		trusted.AddCert(client)
	default:
		c.tls.ClientAuth = tls.NoClientCert
	}
	return nil
}

func (c *credentials) adminKeys() keys.Set {
	if c.config.AuthorizedKeys == "" {
		return c.clientKey
	}
	authorized, _, err := keys.ReadAuthorized(c.config.AuthorizedKeys)
	if err != nil {
		c.config.Logger.Error("cannot read the authorized keys", "error", err)
	}
	return authorized
}

// CheckKey implements sshd.Users.
func (c *credentials) CheckKey(user string, key ssh.PublicKey) (recovery bool, err error) {
	switch {
	case user == admin && c.adminKeys().Contains(key):
		return true, nil
	case c.store.AuthenticateKey(user, key.Marshal()):
		return false, nil
	}
	return false, fmt.Errorf("the key %s is not authorized for this user", ssh.FingerprintSHA256(key))
}

// PasswordsEnabled implements sshd.Users.
func (c *credentials) PasswordsEnabled() bool { return c.store.PasswordsEnabled() }

// CheckPassword implements sshd.Users.
func (c *credentials) CheckPassword(user, password string, from netip.Addr) error {
	return c.store.AuthenticatePassword(user, password, from.String())
}

// identify returns who sent a RESTCONF request (RFC 8040 2.5). A certificate wins over a password.
func (c *credentials) identify(r *http.Request) (who store.Identity, err error) {
	from, _ := netip.ParseAddrPort(r.RemoteAddr)
	who.Host = from.Addr().Unmap().String()
	user, password, hasPassword := r.BasicAuth()
	switch {
	case len(r.TLS.VerifiedChains) > 0:
		who.User = r.TLS.VerifiedChains[0][0].Subject.CommonName
		if who.Recovery = who.User == admin; !who.Recovery && !c.store.HasUser(who.User) {
			err = fmt.Errorf("the certificate's common name, %s, is not a configured user", data.Quote(who.User))
		}
	case hasPassword:
		who.User = user
		err = c.store.AuthenticatePassword(user, password, who.Host)
	default:
		// Many clients ask once without credentials, so this is not logged.
		return who, errors.New("log in with a password or a client certificate")
	}
	if err != nil {
		c.recorder.Refuse(metrics.RESTCONF, "credentials")
		c.config.Logger.Warn("login failed", "user", who.User[:min(len(who.User), 64)], "from", r.RemoteAddr, "error", err)
	}
	return who, err
}
