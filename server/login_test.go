package server_test

import (
	"encoding/base64"
	"net"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/text/encoding/unicode"

	"github.com/yospf/yospf/server"
	"github.com/yospf/yospf/server/internal/keys"
)

func newKey(t *testing.T) (signer ssh.Signer, line string) {
	signer = must(keys.SSH(filepath.Join(t.TempDir(), "key")))
	return signer, string(ssh.MarshalAuthorizedKey(signer.PublicKey()))
}

func write(t testing.TB, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestKeysAreMadeOnceAndKeptPrivate(t *testing.T) {
	first := start(t, withHTTP)
	second := start(t, withHTTP, func(c *server.Config) { c.KeyDir = first.config.KeyDir })
	if first.HostKey() != second.HostKey() {
		t.Error("the host key changed")
	}
	must(second.login("admin", ssh.PublicKeys(signerIn(first.ClientKeyFile()))))
	for _, name := range []string{"host_key", "client_key", "tls_key.pem", "client_cert.pem"} {
		if mode := must(os.Stat(filepath.Join(first.config.KeyDir, name))).Mode(); mode != 0o600 {
			t.Errorf("%s has the mode %v", name, mode)
		}
	}
	stranger, _ := newKey(t)
	for user, key := range map[string]ssh.Signer{"admin": stranger, "root": signerIn(first.ClientKeyFile())} {
		if _, err := first.login(user, ssh.PublicKeys(key), ssh.Password("admin"), ssh.Password("")); err == nil {
			t.Errorf("%s logged in", user)
		}
	}
}

func TestAuthorizedKeys(t *testing.T) {
	good, goodLine := newKey(t)
	narrowed, narrowedLine := newKey(t)
	later, laterLine := newKey(t)
	file := write(t, filepath.Join(t.TempDir(), "keys"), "\uFEFF# ours\r\n\r\nno-pty "+goodLine+`from="192.0.2.1" `+narrowedLine)
	earlier := start(t)
	d := start(t, func(c *server.Config) { c.AuthorizedKeys, c.KeyDir = file, earlier.config.KeyDir })
	d.log.await(t, "keys:4: the option")
	admits := func(key ssh.Signer) bool { _, err := d.login("admin", ssh.PublicKeys(key)); return err == nil }
	if admits(narrowed) || admits(later) || admits(signerIn(earlier.ClientKeyFile())) || d.ClientKeyFile() != "" {
		t.Error("a key that is not authorized logs in")
	}
	open(t, must(d.login("admin", ssh.PublicKeys(later, good)))).greet(hello11).do(edit("running", "", twoShips), ok)

	write(t, file, must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("# a line may end with a carriage return alone\r"+laterLine)))
	if admits(good) || !admits(later) {
		t.Error("the file is not read again")
	}
}

func TestListenNamesWhatIsWrong(t *testing.T) {
	d := start(t)
	dir := t.TempDir()
	junk := write(t, filepath.Join(dir, "host_key"), "junk\n")
	for want, change := range map[string]func(*server.Config){
		"address already in use":         func(c *server.Config) { c.NETCONF = d.NETCONFAddr() },
		"RESTCONF: listen":               func(c *server.Config) { c.RESTCONF = "127.0.0.1" },
		"no such file":                   func(c *server.Config) { c.AuthorizedKeys = filepath.Join(dir, "none") },
		"host_key:1: not a public key":   func(c *server.Config) { c.AuthorizedKeys = junk },
		"is a private key":               func(c *server.Config) { c.AuthorizedKeys = d.ClientKeyFile() },
		"is not a usable private key":    func(c *server.Config) { c.KeyDir = dir },
		"must be given together":         func(c *server.Config) { withHTTP(c); c.TLSKey = junk },
		"holds no certificate":           func(c *server.Config) { withHTTP(c); c.ClientCA = junk },
		"certificates are for RESTCONF":  func(c *server.Config) { c.ClientCA = junk },
		"a limit cannot be negative":     func(c *server.Config) { c.Limits.Connections = -1 },
		"needs a directory for its keys": func(c *server.Config) { c.KeyDir = "" },
	} {
		config := d.config
		change(&config)
		if s, err := server.Listen(d.store, config); err == nil {
			s.Close()
			t.Errorf("no error for: %s", want)
		} else {
			expect(t, err.Error(), want)
		}
	}
	expect(t, string(must(os.ReadFile(junk))), "junk")
}

func TestConfiguredUsers(t *testing.T) {
	d := start(t)
	key, _ := newKey(t)
	d.admin().do(edit("running", "", userOlga), ok)
	d.admin().do(edit("running", "", `<system xmlns="urn:ietf:params:xml:ns:yang:ietf-system"><authentication><user><name>admin</name>
		<authorized-key><name>laptop</name><algorithm>ssh-ed25519</algorithm>
		<key-data>`+base64.StdEncoding.EncodeToString(key.PublicKey().Marshal())+`</key-data></authorized-key></user></authentication></system>`), ok)
	typed := ssh.KeyboardInteractive(func(_, _ string, _ []string, _ []bool) ([]string, error) { return []string{password}, nil })
	for _, conn := range []*ssh.Client{
		must(d.login("olga", ssh.Password(password))),
		must(d.login("olga", ssh.PublicKeys(key), typed)),
		must(d.login("admin", ssh.PublicKeys(key))), // not the recovery user
	} {
		c := open(t, conn).greet(hello11)
		c.do(getRunning, "<data", "!$")
		c.do(edit("running", "", twoShips), tag("access-denied"), "NACM")
	}
	if _, err := d.login("olga", ssh.Password("not "+password)); err == nil {
		t.Error("a wrong password logs in")
	}
	d.log.await(t, "login failed", "user=olga", "!"+password)
}

func TestOnlyTheSubsystemIsOffered(t *testing.T) {
	d := start(t)
	conn := d.loginAdmin()
	output, err := must(conn.NewSession()).CombinedOutput("true")
	if expect(t, string(output), "no shell", "ssh -s"); err == nil {
		t.Error("a command succeeded")
	}
	if must(conn.NewSession()).RequestSubsystem("sftp") == nil {
		t.Error("sftp is offered")
	}
	if _, err := conn.DialTCP("tcp", nil, must(net.ResolveTCPAddr("tcp", d.NETCONFAddr()))); err == nil {
		t.Error("forwarding is offered")
	}
	if _, _, err := conn.SendRequest("KEEP_ALIVE", true, nil); err != nil {
		t.Error(err)
	}
}
