package remote

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"
)

func userSSHFile(name string) string {
	home, err := os.UserHomeDir()
	if err != nil {
		return ""
	}
	return filepath.Join(home, ".ssh", name)
}

// checkHostKey accepts the key of a local lab or server, and otherwise follows
// known_hosts as ssh does.
func (o Options) checkHostKey(t target, peer net.Addr, key ssh.PublicKey) error {
	if t.hostKey != nil && bytes.Equal(t.hostKey.Marshal(), key.Marshal()) {
		return nil
	}
	candidates := []string{o.KnownHosts}
	if o.KnownHosts == "" {
		candidates = []string{userSSHFile("known_hosts"), "/etc/ssh/ssh_known_hosts"}
	}
	var files []string
	for _, file := range candidates {
		if _, err := os.Stat(file); err == nil {
			files = append(files, file)
		}
	}
	check, err := knownhosts.New(files...)
	if err != nil {
		return err
	}
	err = check(t.address, peer, key)
	mismatch, ok := errors.AsType[*knownhosts.KeyError](err)
	if !ok {
		return err // Known, or revoked.
	}
	host, fingerprint := knownhosts.Normalize(t.address), ssh.FingerprintSHA256(key)
	if len(mismatch.Want) > 0 {
		known := mismatch.Want[0]
		return fmt.Errorf("the host key is %s, not the one in %s:%d; someone may be posing as the router. If its key has changed, run: ssh-keygen -f %[2]q -R %[4]q",
			fingerprint, known.Filename, known.Line, host)
	}
	if !o.AcceptNew {
		if o.Prompter == nil {
			return fmt.Errorf("the host key %s is not in %s: check it, and pass --accept-new-host-key", fingerprint, candidates[0])
		}
		answer, err := o.Prompter.Ask(fmt.Sprintf("%s is not a known host. Its key is %s.\nTrust it from now on (yes/no)? ", host, fingerprint), false)
		if err != nil || !strings.EqualFold(answer, "yes") && answer != fingerprint {
			return errors.Join(errors.New("the host key was not accepted"), err)
		}
	}
	return remember(candidates[0], knownhosts.Line([]string{host}, key))
}

func remember(path, line string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	if old, _ := os.ReadFile(path); len(old) > 0 && old[len(old)-1] != '\n' {
		line = "\n" + line
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(line + "\n")
	return errors.Join(err, file.Close())
}
