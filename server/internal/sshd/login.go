package sshd

import (
	"errors"
	"net"
	"net/netip"
	"strings"
	"time"

	"golang.org/x/crypto/ssh"
)

// Users decides who may log in. A nil error admits the client.
type Users interface {
	// CheckKey is asked before the client has proved that it holds the key.
	CheckKey(user string, key ssh.PublicKey) (recovery bool, err error)
	// PasswordsEnabled reports whether to offer the methods that ask for one.
	PasswordsEnabled() bool
	CheckPassword(user, password string, from netip.Addr) error
}

// isRecovery is a key of ssh.Permissions.ExtraData. Only what travels there is
// sure to be about the credential that finally succeeded.
type isRecovery struct{}

// maxAttempts leaves room for an agent that offers many keys.
const maxAttempts = 20

func remoteIP(address net.Addr) netip.Addr {
	parsed, _ := netip.ParseAddrPort(address.String())
	return parsed.Addr().Unmap()
}

func (s *server) login(socket net.Conn) (*ssh.ServerConn, <-chan ssh.NewChannel, <-chan *ssh.Request, error) {
	var user string
	var refusal error
	password := func(client ssh.ConnMetadata, password []byte) (*ssh.Permissions, error) {
		return &ssh.Permissions{}, s.Users.CheckPassword(client.User(), string(password), remoteIP(client.RemoteAddr()))
	}
	// The default algorithms include the CTR ciphers, which are all that paramiko 2 has.
	config := &ssh.ServerConfig{
		ServerVersion: "SSH-2.0-yospf",
		MaxAuthTries:  maxAttempts,
		PublicKeyCallback: func(client ssh.ConnMetadata, key ssh.PublicKey) (*ssh.Permissions, error) {
			recovery, err := s.Users.CheckKey(client.User(), key)
			return &ssh.Permissions{ExtraData: map[any]any{isRecovery{}: recovery}}, err
		},
		AuthLogCallback: func(client ssh.ConnMetadata, method string, err error) {
			if user = client.User(); err != nil && method != "none" {
				refusal = err
			}
		},
	}
	config.AddHostKey(s.HostKey)
	if s.Users.PasswordsEnabled() {
		config.PasswordCallback = password
		config.KeyboardInteractiveCallback = func(client ssh.ConnMetadata, ask ssh.KeyboardInteractiveChallenge) (*ssh.Permissions, error) {
			answers, err := ask("", "", []string{"Password: "}, []bool{false})
			if err != nil {
				return nil, err
			}
			return password(client, []byte(answers[0]))
		}
	}

	deadline := time.AfterFunc(s.LoginTimeout, func() { socket.Close() })
	conn, channels, requests, err := ssh.NewServerConn(socket, config)
	inTime := deadline.Stop()
	if err == nil {
		return conn, channels, requests, nil
	}
	log := s.Logger.With("user", user[:min(len(user), 64)], "from", socket.RemoteAddr())
	_, mismatch := errors.AsType[*ssh.AlgorithmNegotiationError](err)
	switch {
	case !inTime:
		s.OnRefusal("login-timeout")
		log.Warn("login not completed in time", "limit", s.LoginTimeout)
	case refusal != nil && strings.Contains(err.Error(), "unexpected message type 5 "):
		// paramiko repeats its service request for each attempt, which x/crypto takes for a fault.
		s.OnRefusal("credentials")
		log.Warn("login failed: the client's first credential was refused, and it cannot try a second one",
			"cure", "give ncclient or paramiko look_for_keys=False, allow_agent=False")
	case refusal != nil:
		s.OnRefusal("credentials")
		log.Warn("login failed", "error", refusal)
	case mismatch:
		s.OnRefusal("algorithms")
		log.Warn("login failed", "error", err)
	default:
		log.Debug("connection closed before login", "error", err)
	}
	return nil, nil, nil, err
}
