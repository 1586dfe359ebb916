package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"
)

// patience is how long a router may be silent while an answer is due.
const patience = 2 * time.Minute

// watchedConn fails once the router has been silent for too long. While the user
// is being asked something, it is the router that waits.
type watchedConn struct{ net.Conn }

func (c watchedConn) Read(b []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(patience)) // A closed connection fails the read too.
	return c.Conn.Read(b)
}

func (o Options) login(ctx context.Context, t target) (*ssh.Client, error) {
	named, err := o.namedKeys()
	if err != nil {
		return nil, err
	}
	conn, err := (&net.Dialer{Timeout: 15 * time.Second}).DialContext(ctx, "tcp", t.address)
	if err != nil {
		if t.hint != "" {
			err = fmt.Errorf("%w; %s", err, t.hint)
		}
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	// The order is ssh's, after the keys that are meant for this very router.
	keys := append(named, o.optionalKeys(t.clientKey)...)
	if socket := os.Getenv("SSH_AUTH_SOCK"); socket != "" {
		if agentConn, err := net.Dial("unix", socket); err == nil {
			defer agentConn.Close()
			held, _ := agent.NewClient(agentConn).Signers() // ssh, too, goes on without a broken agent.
			keys = append(keys, held...)
		}
	}
	keys = append(keys, o.optionalKeys(userSSHFile("id_ed25519"), userSSHFile("id_ecdsa"), userSSHFile("id_rsa"))...)
	methods := []ssh.AuthMethod{ssh.PublicKeys(keys...)}
	if o.Prompter != nil {
		methods = append(methods, ssh.RetryableAuthMethod(ssh.PasswordCallback(func() (string, error) {
			return o.Prompter.Ask(fmt.Sprintf("Password of %s at %s: ", t.user, t.address), true)
		}), 3))
	}

	var refusedKey error
	session, channels, requests, err := ssh.NewClientConn(watchedConn{conn}, t.address, &ssh.ClientConfig{
		User: t.user, Auth: methods,
		HostKeyCallback: func(_ string, peer net.Addr, key ssh.PublicKey) error {
			refusedKey = o.checkHostKey(t, peer, key)
			return refusedKey
		},
	})
	switch {
	case err == nil:
		return ssh.NewClient(session, channels, requests), nil
	case refusedKey != nil:
		err = refusedKey
	case strings.Contains(err.Error(), "unable to authenticate"):
		err = fmt.Errorf("%s may not log in with any of the %d keys at hand: name one with --identity, or add it to the SSH agent", t.user, len(keys))
	}
	return nil, fmt.Errorf("%s: %w", t.address, err)
}

func (o Options) namedKeys() (keys []ssh.Signer, err error) {
	for _, path := range o.Identities {
		key, err := o.readKey(path)
		if err != nil {
			return nil, fmt.Errorf("the identity %s: %w", path, err)
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// optionalKeys passes over the files that are absent or cannot be used.
func (o Options) optionalKeys(paths ...string) (keys []ssh.Signer) {
	for _, path := range paths {
		if key, err := o.readKey(path); err == nil {
			keys = append(keys, key)
		}
	}
	return keys
}

func (o Options) readKey(path string) (ssh.Signer, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	key, err := ssh.ParsePrivateKey(text)
	locked, ok := errors.AsType[*ssh.PassphraseMissingError](err)
	if !ok {
		return key, err
	} else if o.Prompter == nil {
		return nil, errors.New("it has a passphrase, and there is no terminal to ask for it: add the key to the SSH agent")
	}
	unlock := func() (ssh.Signer, error) {
		passphrase, err := o.Prompter.Ask("Passphrase of "+path+": ", true)
		if err != nil {
			return nil, err
		}
		return ssh.ParsePrivateKeyWithPassphrase(text, []byte(passphrase))
	}
	if locked.PublicKey == nil { // The old PEM format hides it.
		return unlock()
	}
	return lockedKey{locked.PublicKey, unlock}, nil
}

// lockedKey asks for its passphrase only once the router has accepted its public half.
type lockedKey struct {
	public ssh.PublicKey
	unlock func() (ssh.Signer, error)
}

func (k lockedKey) PublicKey() ssh.PublicKey { return k.public }

func (k lockedKey) Sign(random io.Reader, data []byte) (*ssh.Signature, error) {
	return k.SignWithAlgorithm(random, data, "")
}

func (k lockedKey) SignWithAlgorithm(random io.Reader, data []byte, algorithm string) (*ssh.Signature, error) {
	key, err := k.unlock()
	if err != nil {
		return nil, err
	}
	if choosy, ok := key.(ssh.AlgorithmSigner); ok {
		return choosy.SignWithAlgorithm(random, data, algorithm)
	}
	return key.Sign(random, data)
}
