package stress

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/internal/nctest"
)

// login returns a connection for what no NETCONF library would send.
func (p *process) login() *ssh.Client {
	p.t.Helper()
	key, _ := os.ReadFile(p.key)
	signer, err := ssh.ParsePrivateKey(key)
	if err != nil {
		p.t.Fatal(err)
	}
	conn, err := ssh.Dial("tcp", p.address, &ssh.ClientConfig{
		User: "admin", Auth: []ssh.AuthMethod{ssh.PublicKeys(signer)}, HostKeyCallback: ssh.InsecureIgnoreHostKey(),
	})
	if err != nil {
		p.t.Fatal(err)
	}
	impatient := time.AfterFunc(nctest.Patience, func() { conn.Close() })
	p.t.Cleanup(func() { impatient.Stop(); conn.Close() })
	return conn
}

// sendRaw sends bytes after a hello of base:1.1, and waits for a text.
func (p *process) sendRaw(bytes, want string) {
	p.t.Helper()
	channel, requests, err := p.login().OpenChannel("session", nil)
	if err != nil {
		p.t.Fatal(err)
	}
	go ssh.DiscardRequests(requests)
	_, _ = channel.SendRequest("subsystem", true, ssh.Marshal(struct{ Name string }{"netconf"}))
	_, _ = io.WriteString(channel, `<hello xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><capabilities>
		<capability>urn:ietf:params:netconf:base:1.1</capability></capabilities></hello>]]>]]>`+bytes)
	for got, replies := "", bufio.NewReader(channel); !strings.Contains(got, want); {
		more, err := replies.ReadString('>')
		if got += more; err != nil {
			p.t.Fatalf("%v before %q in: %s", err, want, got)
		}
	}
	p.servesOthers()
}

func TestLimitsOfARequest(t *testing.T) {
	t.Parallel()
	p := startLab(t, "--max-message-size", "8")
	tooBig := tag("too-big")
	p.ask("<get><!--"+strings.Repeat(" ", 8<<20)+"--></get>", tooBig, "8388608 bytes")
	p.sendRaw("\n#4294967295\n", tooBig)
	entities := `<!DOCTYPE rpc [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><rpc message-id="1"><get>&b;</get></rpc>`
	p.sendRaw(fmt.Sprintf("\n#%d\n%s\n##\n", len(entities), entities), "entity declarations are not allowed")
	p.ask("<get>&b;</get>", "malformed XML")

	p.ask(getConfig("<filter>"+strings.Repeat("<a>", 100_000)), tooBig, "256 levels")
	p.ask("<get"+numbered(100_000, ` a%d=""`)+"/>", tooBig, "256 attributes")
	p.ask(getConfig("<filter>"+strings.Repeat("<a"+numbered(200, ` xmlns:p%d="u"`)+">", 3)), tooBig, "512 namespace")
	p.ask(getConfig("<filter>"+strings.Repeat("<a/>", 1<<20)+"</filter>"), tooBig, "4 MiB")
	p.ask(getConfig("<filter>"+in("interfaces", "interfaces", numbered(1001, "<interface><description>%d</description></interface>"))+"</filter>"),
		tooBig, "1000 nodes")
	p.ask(nctest.EditConfig(inInterface(strings.Repeat("x", 4097), "")), tooBig, "4096 bytes")

	p.ask(selecting("/a"+strings.Repeat("/a", 8<<10)), "XPath", "16384")
	p.ask(selecting(strings.Repeat("(", 5000)+"/a"+strings.Repeat(")", 5000)), "XPath", "64")
	p.ask(selecting("//*"+strings.Repeat("[ancestor::*//*", 6)+strings.Repeat("]", 6)), tag("resource-denied"), "20000000 steps")
	p.ask(selecting("//name[re-match(., '"+strings.Repeat("a", 1025)+"')]"), tag("resource-denied"), "1024 bytes")
	p.ask(selecting("//name[re-match(., '"+strings.Repeat(".{0,999}", 6)+"')]"), tag("resource-denied"), "5000 instructions")

	user := func(password string) string {
		return nctest.EditConfig(in("system", "system/authentication/user", "<name>u</name><password>"+password+"</password>"))
	}
	p.ask(user("$0$"+strings.Repeat("x", 257)), tag("invalid-value"), "256")
	p.ask(user("$6$rounds=999999999$salt$"+strings.Repeat("x", 86)), tag("invalid-value"), "rounds")
	p.ask(nctest.EditConfig(nctest.InOSPF(2, `<areas><area><area-id>0.0.0.1</area-id><ranges><range><prefix>10.9.0.0/16</prefix><advertise>true</advertise>`+
		in("ospf-admin-tags", "admin-tags", numbered(65, "<admin-tag>%d</admin-tag>"))+"</range></ranges></area></areas>")), "<rpc-error>", "64")
}

func TestLimitOfXPathStepsFollowsItsFlag(t *testing.T) {
	t.Parallel()
	// Patterns count as many steps, and take little time.
	costly := selecting("/nacm/groups/group/user-name[re-match('7', concat(., '|" + strings.Repeat("a", 900) + "'))]")
	for flag, want := range map[string]string{"1000": "more than 1000 steps", "0": "more than 20000000 steps", "100000000": ">7<"} {
		p := startLab(t, "--max-xpath-steps", flag)
		p.ask(inGroup(numbered(300, "<user-name>%d</user-name>")), ok)
		p.ask(costly, want)
	}
}

func TestLimitsOfSubscriptions(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	p.ask(push("running", "/ietf-netconf-acm:nacm", in("yang-push", "periodic", "<period>9</period>")), "period-unsupported")
	quiet := establish("<stream>NETCONF</stream><stream-xpath-filter>/nothing</stream-xpath-filter>")
	for range 1024 / 64 {
		c := p.dial()
		for range 64 {
			c.Do(quiet)
		}
		expect(t, c.Try(quiet), tag("resource-denied"), "64 subscriptions")
	}
	p.ask(quiet, tag("resource-denied"), "1024 subscriptions")
}

func TestLimitsOfALogin(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	channel, err := p.login().NewSession()
	if err != nil {
		t.Fatal(err)
	}
	input, _ := channel.StdinPipe()
	complaints, _ := channel.StderrPipe()
	_ = channel.RequestSubsystem("netconf")
	_, _ = io.WriteString(input, "<hello>"+strings.Repeat(" ", 300<<10))
	complaint, _ := io.ReadAll(complaints)
	expect(t, string(complaint), "larger than the limit")

	p.ask(nctest.EditConfig(in("system", "system/authentication/user", "<name>u</name><password>$0$right</password>")), ok)
	attempts := 0
	guess := func() (string, error) {
		if attempts++; attempts == 10 {
			p.servesOthers()
		}
		return "wrong", nil
	}
	_, err = ssh.Dial("tcp", p.address, &ssh.ClientConfig{
		User: "u", Auth: []ssh.AuthMethod{ssh.RetryableAuthMethod(ssh.PasswordCallback(guess), 1000)}, HostKeyCallback: ssh.InsecureIgnoreHostKey(),
	})
	if err == nil || attempts < 10 || attempts > 21 {
		t.Errorf("%d attempts ended with %v", attempts, err)
	}
}

func TestLimitOfConnections(t *testing.T) {
	t.Parallel()
	p := startLab(t, "--max-connections", "2", "--max-pending-logins", "2")
	crowdTheLobby(t, p.address)
	first, _ := p.dial(), p.dial()
	if _, err := p.login().NewSession(); err == nil || !strings.Contains(err.Error(), "limit of 2 connections") {
		t.Errorf("the third client got %v", err)
	}
	commitAndReadBack(t, first)
}

// crowdTheLobby opens silent sockets, and waits until all but the last two are dropped.
func crowdTheLobby(t *testing.T, address string) {
	t.Helper()
	var silent []net.Conn
	for range 100 {
		socket, err := net.Dial("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { socket.Close() })
		silent = append(silent, socket)
	}
	for _, socket := range silent[:98] {
		awaitClose(t, socket)
	}
}

func awaitClose(t *testing.T, socket net.Conn) {
	t.Helper()
	_ = socket.SetDeadline(time.Now().Add(nctest.Patience))
	if _, err := io.ReadAll(socket); err != nil {
		t.Fatal(err)
	}
}

func lock(datastore string) string { return "<lock><target><" + datastore + "/></target></lock>" }

// awaitLock asks until the lock is free, which shows that its holder was dropped.
func awaitLock(t *testing.T, c *nctest.Client, datastore string) {
	t.Helper()
	nctest.Eventually(t, func() error {
		if reply := c.Try(lock(datastore)); !strings.Contains(reply, ok) {
			return fmt.Errorf("still locked: %s", reply)
		}
		return nil
	})
}

func TestLimitsOfTime(t *testing.T) {
	t.Parallel()
	p := startLab(t, "--idle-timeout", "4s", "--login-timeout", "4s")
	silent, err := net.Dial("tcp", p.address)
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	p.dial().Do(lock("running"))
	other := p.dial()
	awaitLock(t, other, "running")
	commitAndReadBack(t, other)
	awaitClose(t, silent)
}

func TestLimitOfQueuedNotifications(t *testing.T) {
	t.Parallel()
	p := startLab(t, "--max-queued-notifications", "10")
	p.ask(nctest.EditConfig(inInterface("eth1", "<description>"+strings.Repeat("x", 4<<20)+"</description>")), ok)
	slow, other := p.dial(), p.dial()
	slow.Do(establish("<stream>NETCONF</stream>"))
	slow.Send(getConfig("")) // which fills SSH's window
	slow.AwaitMessage()
	for range 20 {
		commitAndReadBack(t, other)
	}
	queued := 0
	for message := ""; !strings.Contains(message, "<subscription-suspended"); message = slow.Receive() {
		queued += strings.Count(message, "</netconf-config-change>")
	}
	if queued > 11 {
		t.Errorf("%d notifications were kept", queued)
	}
	expect(t, slow.Receive(), "<subscription-resumed")
}

func TestLimitOfLSAs(t *testing.T) {
	t.Parallel()
	p := startLab(t)
	c := p.dial()
	c.Do(createSubscription)
	p.ask(nctest.EditConfig(nctest.InOSPF(2, "<database-control><max-lsa>2</max-lsa></database-control>")), ok)
	// The router may have learned everything already.
	p.ask(in("ospf", "clear-database/routing-protocol-name", "main"), ok)
	for !strings.Contains(c.Receive(), "<lsdb-overflow") {
	}
	p.servesOthers()
}

func TestLimitsOfALabFile(t *testing.T) {
	t.Parallel()
	const start = "name: big\ntopology:\n  nodes:\n"
	const router = start + "    r:\n"
	for name, c := range map[string]struct{ text, want string }{
		"routers":                   {start + numbered(1001, "    r%d:\n"), "at most 1000 routers"},
		"routers, by the flag":      {start + numbered(4, "    r%d:\n"), "at most 3 routers"},
		"bytes":                     {router + strings.Repeat("#\n", 2<<20), "at most 4 MiB"},
		"an endless configuration":  {router + "      startup-config: /dev/zero\n", "not a regular file"},
		"aliases of a long mapping": {router + "  links:\n  - &a {" + numbered(10_000, "k%d: 0, ") + "}\n" + strings.Repeat("  - *a\n", 50_000), "more than 1000 faults"},
		"aliases of a long name":    {router + "  links:\n  - &a {endpoints: [r:a, " + strings.Repeat("x", 1<<20) + ":a]}\n" + strings.Repeat("  - *a\n", 1000), "no node"},
		"aliases of aliases":        {router + "x0: &x0 [a]\n" + laughs(40), `unknown key "x0"`},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "lab.yaml")
			if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
				t.Fatal(err)
			}
			command := capped(t, "lab", path, "--base-port", "0", "--state-dir", t.TempDir())
			if strings.HasSuffix(name, "flag") {
				command.Args = append(command.Args, "--max-routers", "3")
			}
			output, err := command.CombinedOutput()
			if command.ProcessState.ExitCode() != 1 || len(output) > 1<<20 {
				t.Errorf("ended with %v after %d bytes", err, len(output))
			}
			expect(t, string(output), c.want)
		})
	}
}

func TestLimitOfAConfigurationFile(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "sparse.xml")
	if err := errors.Join(os.WriteFile(path, []byte("<config>"), 0o600), os.Truncate(path, 8<<30)); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{{"validate", path}, {"serve", "--config", path, "--listen", "127.0.0.1:0", "--state-dir", t.TempDir()}} {
		output, err := capped(t, args...).CombinedOutput()
		if err == nil {
			t.Errorf("%s accepted it", args[0])
		}
		expect(t, string(output), "512 MiB")
	}
}

func laughs(levels int) (text string) {
	for i := range levels {
		text += fmt.Sprintf("x%d: &x%[1]d [*x%d, *x%[2]d]\n", i+1, i)
	}
	return text
}
