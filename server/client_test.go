package server_test

import (
	"encoding/xml"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/server/internal/budget"
	"github.com/yospf/yospf/server/internal/framing"
)

const (
	base    = "urn:ietf:params:xml:ns:netconf:base:1.0"
	hello10 = `<hello xmlns="` + base + `"><capabilities><capability>urn:ietf:params:netconf:base:1.0</capability></capabilities></hello>`
	hello11 = `<hello xmlns="` + base + `"><capabilities><capability>urn:ietf:params:netconf:base:1.1</capability></capabilities></hello>`

	getRunning   = `<get-config><source><running/></source></get-config>`
	getCandidate = `<get-config><source><candidate/></source></get-config>`
	lockRunning  = `<lock><target><running/></target></lock>`
	inNMDA       = ` xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda" xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores"`
	subscribe    = `<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0">`
)

func rpc(operation string) string {
	return `<rpc message-id="7" xmlns="` + base + `">` + operation + `</rpc>`
}

func edit(target, options, config string) string {
	return `<edit-config><target><` + target + `/></target>` + options + `<config xmlns:nc="` + base + `">` + config + `</config></edit-config>`
}

func getData(datastore, parameters string) string {
	return `<get-data` + inNMDA + `><datastore>ds:` + datastore + `</datastore>` + parameters + `</get-data>`
}

func launch(name string) string {
	return `<launch xmlns="urn:example:fleet"><name>` + name + `</name></launch>`
}

func tag(name string) string { return "<error-tag>" + name + "</error-tag>" }

// match requires text to hold each of the wants, in order, and none of those that start with "!".
func match(text string, wants []string) error {
	rest := text
	for _, want := range wants {
		var found bool
		if unwanted, negated := strings.CutPrefix(want, "!"); negated {
			found = !strings.Contains(text, unwanted)
		} else {
			_, rest, found = strings.Cut(rest, want)
		}
		if !found {
			return fmt.Errorf("want %s in:\n%.6000s", want, text)
		}
	}
	return nil
}

func expect(t testing.TB, text string, wants ...string) {
	t.Helper()
	if err := match(text, wants); err != nil {
		t.Error(err)
	}
}

func (d *device) login(user string, methods ...ssh.AuthMethod) (*ssh.Client, error) {
	socket := must(net.Dial("tcp", d.NETCONFAddr()))
	d.t.Cleanup(func() { socket.Close() })
	_ = socket.SetDeadline(time.Now().Add(nctest.Patience))
	hostKey, _, _, _, _ := ssh.ParseAuthorizedKey([]byte(d.HostKey()))
	conn, channels, requests, err := ssh.NewClientConn(socket, "", &ssh.ClientConfig{User: user, Auth: methods, HostKeyCallback: ssh.FixedHostKey(hostKey)})
	if err != nil {
		return nil, err
	}
	return ssh.NewClient(conn, channels, requests), nil
}

func (d *device) loginAdmin() *ssh.Client {
	return must(d.login("admin", ssh.PublicKeys(signerIn(d.ClientKeyFile()))))
}

// admin opens a session with base:1.1.
func (d *device) admin() *client { return open(d.t, d.loginAdmin()).greet(hello11) }

// client shows a test each message as it is, and can send any bytes.
type client struct {
	t      testing.TB
	conn   *ssh.Client
	stream io.WriteCloser
	stderr io.Reader
	in     *framing.Reader
	out    *framing.Writer
	hello  string
	id     string
}

func open(t testing.TB, conn *ssh.Client) *client {
	t.Helper()
	session := must(conn.NewSession())
	c := &client{t: t, conn: conn, stream: must(session.StdinPipe()), stderr: must(session.StderrPipe())}
	c.in, c.out = framing.NewReader(must(session.StdoutPipe()), &budget.Buffer{Limit: 1 << 30}), framing.NewWriter(c.stream)
	if err := session.RequestSubsystem("netconf"); err != nil {
		t.Fatal(err)
	}
	c.hello = c.receive()
	c.id = nctest.Leaves(c.hello, "session-id")[0]
	return c
}

func (c *client) greet(hello string) *client {
	c.send(hello)
	c.in.Chunked, c.out.Chunked = hello == hello11, hello == hello11
	return c
}

func (c *client) send(message string) {
	c.t.Helper()
	_, _ = c.out.WriteString(message)
	if err := c.out.End(); err != nil {
		c.t.Fatal(err)
	}
}

// receive also requires every message to be well-formed ASCII.
func (c *client) receive(wants ...string) string {
	c.t.Helper()
	message, err := c.in.Read()
	if err == nil {
		err = xml.Unmarshal([]byte(message), &struct{}{})
	}
	if err != nil || strings.ContainsFunc(message, func(r rune) bool { return r > '~' }) {
		c.t.Fatalf("%v in %.2000q", err, message)
	}
	expect(c.t, message, wants...)
	return message
}

func (c *client) do(operation string, wants ...string) string {
	c.t.Helper()
	c.send(rpc(operation))
	return c.receive(append([]string{`<rpc-reply xmlns="` + base + `" message-id="7">`}, wants...)...)
}

func (c *client) await(operation string, wants ...string) {
	c.t.Helper()
	nctest.Eventually(c.t, func() error { return match(c.do(operation), wants) })
}

// expectEnd requires the server to close the session, and to say why.
func (c *client) expectEnd(reason ...string) {
	c.t.Helper()
	if message, err := c.in.Read(); err == nil {
		c.t.Fatalf("the session goes on: %s", message)
	}
	said, _ := io.ReadAll(c.stderr)
	expect(c.t, string(said), reason...)
}
