package remote

import (
	"encoding/pem"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"
	"golang.org/x/crypto/ssh/knownhosts"

	"github.com/yospf/yospf/backend"
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/server"
)

func must[T any](v T, err error) T {
	check(err)
	return v
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// fixture is a router, and a user whose home is empty and who has no agent.
type fixture struct {
	*testing.T
	*server.Server
	keyDir, sshDir string
}

func newHome(t *testing.T) (sshDir string) {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("SSH_AUTH_SOCK", "")
	return filepath.Join(home, ".ssh")
}

func newFixture(t *testing.T) fixture {
	f := fixture{T: t, keyDir: t.TempDir(), sshDir: newHome(t)}
	router := must(backend.Open(backend.Options{
		Host:   backend.NewSimulation().Host("r"),
		Config: []byte(`{"ietf-system:system": {"authentication": {"user": [{"name": "alice", "password": "$0$open sesame"}]}}}`),
	}))
	t.Cleanup(func() { check(router.Close()) })
	f.Server = must(server.Listen(router.Store(), server.Config{KeyDir: f.keyDir, NETCONF: "127.0.0.1:0"}))
	t.Cleanup(func() { check(f.Close()) })
	return f
}

// login expects an error that contains the text, or none if it is empty.
func (f fixture) login(user string, o Options, want string) {
	f.Helper()
	if o.StateDir == "" {
		o.StateDir = f.TempDir()
	}
	s, err := Dial(f.Context(), user+f.NETCONFAddr(), compiled.Served(), o)
	if err == nil {
		defer s.Close()
		_, err = s.Config("running")
	}
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		f.Errorf("got %v, want %q", err, want)
	}
}

// answers is a user who types these, in turn.
type answers []string

func (a *answers) Ask(string, bool) (string, error) {
	if len(*a) == 0 {
		return "", io.EOF
	}
	answer := (*a)[0]
	*a = (*a)[1:]
	return answer, nil
}

func TestHostKeysAreCheckedAsSSHDoes(t *testing.T) {
	f := newFixture(t)
	key, file := []string{f.ClientKeyFile()}, filepath.Join(f.sshDir, "known_hosts")
	f.login("", Options{StateDir: f.keyDir}, "") // A local server's directory has both keys.
	f.login("", Options{Identities: key}, "--accept-new-host-key")
	f.login("", Options{Identities: key, Prompter: &answers{"no"}}, "not accepted")
	f.login("", Options{Identities: key, Prompter: &answers{"yes"}}, "")
	f.login("", Options{Identities: key}, "")

	host := knownhosts.Normalize(f.NETCONFAddr())
	if got := string(must(os.ReadFile(file))); got != host+" "+strings.TrimSpace(f.HostKey())+"\n" {
		t.Errorf("known_hosts is %q", got)
	}
	write := func(text string) { check(os.WriteFile(file, []byte(text), 0o600)) }
	write(knownhosts.HashHostname(host) + " " + f.HostKey())
	f.login("", Options{Identities: key}, "")
	write("@revoked * " + f.HostKey())
	f.login("", Options{Identities: key, AcceptNew: true}, "revoked")
	write(host + " " + string(must(os.ReadFile(f.ClientKeyFile()+".pub"))))
	f.login("", Options{Identities: key, AcceptNew: true, Prompter: &answers{"yes"}}, "known_hosts:1; someone may be posing")
	write("# no line end")
	f.login("", Options{Identities: key, AcceptNew: true}, "")
	f.login("", Options{Identities: key}, "")
}

func TestWaysToLogIn(t *testing.T) {
	f := newFixture(t)
	f.login("", Options{AcceptNew: true}, "admin may not log in")
	f.login("", Options{Identities: []string{filepath.Join(f.sshDir, "absent")}}, "the identity")
	f.login("alice@", Options{Prompter: &answers{"wrong", "open sesame"}}, "")

	private := must(ssh.ParseRawPrivateKey(must(os.ReadFile(f.ClientKeyFile()))))
	locked := filepath.Join(f.sshDir, "id_ed25519")
	check(os.WriteFile(locked, pem.EncodeToMemory(must(ssh.MarshalPrivateKeyWithPassphrase(private, "", []byte("phrase")))), 0o600))
	f.login("", Options{Prompter: &answers{"phrase"}}, "")
	f.login("", Options{Identities: []string{locked}}, "no terminal")

	keyring := agent.NewKeyring()
	check(keyring.Add(agent.AddedKey{PrivateKey: private}))
	t.Chdir(f.sshDir) // The path of a socket must be short.
	listener := must(net.Listen("unix", "agent"))
	defer listener.Close()
	go func() {
		if conn, err := listener.Accept(); err == nil {
			_ = agent.ServeAgent(keyring, conn)
		}
	}()
	t.Setenv("SSH_AUTH_SOCK", "agent")
	f.login("", Options{}, "")
}

func TestNamesOfRouters(t *testing.T) {
	newHome(t)
	o := Options{StateDir: t.TempDir()}
	for name, want := range map[string]string{
		"":                       "admin 127.0.0.1:8830",
		"bob@":                   "bob 127.0.0.1:8830",
		"r1":                     "admin r1:8830",
		"a@b@router.example:830": "a@b router.example:830",
		"2001:db8::1":            "admin [2001:db8::1]:8830",
		"[2001:db8::1]:830":      "admin [2001:db8::1]:830",
		"r1:http":                "",
		"lab/r1":                 "",
	} {
		if got, err := o.resolve(name); (err != nil) != (want == "") || err == nil && got.user+" "+got.address != want {
			t.Errorf("%q is %+v, %v", name, got, err)
		}
	}
}

func FuzzReply(f *testing.F) {
	f.Add(`<rpc-reply><ok/></rpc-reply>]]>]]>`)
	f.Add(`<rpc-reply><data><routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing"><router-id>1.1.1.1</router-id></routing></data></rpc-reply>]]>]]>`)
	f.Add(`<rpc-reply><rpc-error><error-path xmlns:if="urn:ietf:params:xml:ns:yang:ietf-interfaces">/if:interfaces/if:interface[if:name='e']</error-path>` +
		`<error-message>no&#x9b;</error-message></rpc-error></rpc-reply>]]>]]>`)
	f.Fuzz(func(t *testing.T, reply string) {
		s := &Session{Schema: compiled.Served(), ctx: t.Context(), in: strings.NewReader(reply), out: io.Discard}
		root, err := s.Config("running")
		if (root == nil) == (err == nil) || err != nil && strings.ContainsAny(err.Error(), "\x1b\u009b") {
			t.Fatalf("got %v and %q", root, err)
		}
	})
}
