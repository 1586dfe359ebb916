package keys

import (
	"bytes"
	"crypto/ed25519"
	"encoding/pem"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// SSH returns the private key in a file. Where there is none it makes one, with
// its public half beside it as ssh-keygen does.
func SSH(path string) (ssh.Signer, error) {
	content, err := loadOrCreate(path, 0o600, func() ([]byte, error) {
		_, private, err := ed25519.GenerateKey(nil)
		if err != nil {
			return nil, err
		}
		block, err := ssh.MarshalPrivateKey(private, "yospf")
		if err != nil {
			return nil, err
		}
		return pem.EncodeToMemory(block), nil
	})
	if err != nil {
		return nil, err
	}
	signer, err := ssh.ParsePrivateKey(content)
	if err != nil {
		return nil, fmt.Errorf("%s is not a usable private key (%w); restore it, or remove it to have a new one made", path, err)
	}
	_, err = loadOrCreate(path+".pub", 0o644, func() ([]byte, error) { return ssh.MarshalAuthorizedKey(signer.PublicKey()), nil })
	return signer, err
}

// Set is a set of public keys.
type Set []ssh.PublicKey

// Contains reports whether the key is in the set.
func (s Set) Contains(key ssh.PublicKey) bool {
	wire := key.Marshal()
	return slices.ContainsFunc(s, func(k ssh.PublicKey) bool { return bytes.Equal(k.Marshal(), wire) })
}

// ReadAuthorized reads a file in the format of OpenSSH's authorized_keys. It
// returns the keys that may log in, and why each other line was left out.
func ReadAuthorized(path string) (keys Set, skipped []error, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, nil, err
	}
	if content, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), content); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	if bytes.Contains(content, []byte("PRIVATE KEY-----")) {
		return nil, nil, fmt.Errorf("%s is a private key; give its public half, usually %[1]s.pub", path)
	}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(content)), "\n") {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		key, _, options, _, err := ssh.ParseAuthorizedKey([]byte(line))
		if err != nil {
			skipped = append(skipped, fmt.Errorf(`%s:%d: not a public key like "ssh-ed25519 AAAA..."`, path, i+1))
		} else if j := slices.IndexFunc(options, narrowsLogin); j >= 0 {
			name, _, _ := strings.Cut(options[j], "=")
			skipped = append(skipped, fmt.Errorf("%s:%d: the option %q is not supported, so the key cannot log in", path, i+1, name))
		} else {
			keys = append(keys, key)
		}
	}
	return keys, skipped, nil
}

// narrowsLogin reports whether ignoring an option could let in someone whom it
// keeps out. The others concern shells and forwarding, which are never offered.
func narrowsLogin(option string) bool {
	name, _, _ := strings.Cut(strings.TrimPrefix(strings.ToLower(option), "no-"), "=")
	return !slices.Contains([]string{"restrict", "pty", "user-rc", "environment", "tunnel", "permitopen", "permitlisten",
		"port-forwarding", "agent-forwarding", "x11-forwarding"}, name)
}
