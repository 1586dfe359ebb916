// Package remote is the command line's NETCONF client. It finds a router by its
// name or address, logs in as ssh would, and exchanges data trees with it.
package remote

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/internal/lab/running"
	"github.com/yospf/yospf/internal/statedir"
)

const (
	defaultUser = "admin"
	defaultPort = "8830"
)

// Options say how to find and log in to a router.
type Options struct {
	// StateDir is that of a local lab or server, if it is not the default one.
	StateDir string
	// Identities are files of private keys, which are tried first.
	Identities []string
	// KnownHosts takes the place of the user's and the system's files.
	KnownHosts string
	// AcceptNew adds an unknown host's key without asking. A changed key is still refused.
	AcceptNew bool
	// Prompter is nil if there is nobody to ask.
	Prompter Prompter
}

// Prompter asks the user a question. The answer to a secret one is not echoed.
type Prompter interface {
	Ask(question string, secret bool) (string, error)
}

// target is a router to log in to.
type target struct {
	user, address string
	// A local lab or server vouches for its host key, and may have made a client key.
	hostKey   ssh.PublicKey
	clientKey string
	// hint explains a failure to connect.
	hint string
}

// LabRouters returns the names of the routers of the running labs.
func (o Options) LabRouters() (names []string) {
	for _, lab := range running.All(o.dir(statedir.Lab)) {
		for _, r := range lab.Routers {
			names = append(names, r.Name)
		}
	}
	return names
}

func (o Options) dir(standard func() (string, error)) string {
	dir, _ := standard() // Without a home directory there is nothing to find.
	return cmp.Or(o.StateDir, dir)
}

// resolve reads [USER@]ROUTER, where ROUTER is a running lab's router, or
// HOST[:PORT], or nothing for this machine's server.
func (o Options) resolve(name string) (t target, err error) {
	t.user = defaultUser
	if at := strings.LastIndexByte(name, '@'); at >= 0 {
		t.user, name = name[:at], name[at+1:]
	}
	lab, router, err := running.Find(o.dir(statedir.Lab), name)
	if err == nil {
		t.address, t.clientKey = router.Address, lab.ClientKey
		t.hostKey, _, _, _, err = ssh.ParseAuthorizedKey([]byte(lab.HostKey))
		return t, err
	} else if !errors.Is(err, running.ErrNotFound) {
		return t, err
	}

	t.hint = "no lab is running"
	if names := o.LabRouters(); len(names) > 0 {
		const most = 8
		if len(names) > most {
			names = append(names[:most], "...")
		}
		t.hint = "the running lab has the routers " + strings.Join(names, ", ")
	}
	if strings.Contains(name, "/") {
		return t, fmt.Errorf("%w; %s", err, t.hint)
	}
	host, port, err := net.SplitHostPort(name)
	if err != nil {
		host, port = strings.Trim(name, "[]"), defaultPort
	}
	if n, err := strconv.ParseUint(port, 10, 16); err != nil || n == 0 {
		return t, fmt.Errorf("%q is not a port", port)
	}
	if strings.ContainsAny(name, ".:") {
		t.hint = ""
	}
	host = cmp.Or(host, "127.0.0.1")
	t.address = net.JoinHostPort(host, port)
	if host == "localhost" || net.ParseIP(host).IsLoopback() {
		t.useKeysIn(o.dir(statedir.Serve))
	}
	return t, nil
}

// useKeysIn takes the keys of a local server, as far as the user may read them.
func (t *target) useKeysIn(dir string) {
	if text, err := os.ReadFile(filepath.Join(dir, "host_key.pub")); err == nil && dir != "" {
		t.hostKey, _, _, _, _ = ssh.ParseAuthorizedKey(text)
		t.clientKey = filepath.Join(dir, "client_key")
	}
}
