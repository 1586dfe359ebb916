// Package nctest drives a yospf server from a test, through a NETCONF client
// that is not ours: Juniper/go-netconf.
package nctest

import (
	"bufio"
	"bytes"
	"encoding/xml"
	"fmt"
	"html"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/Juniper/go-netconf/netconf"
	"golang.org/x/crypto/ssh"
)

// Patience is how long a test waits for a condition on a loaded machine.
const Patience = 90 * time.Second

// OSPF is the XPath of every OSPF instance.
const OSPF = "/ietf-routing:routing/control-plane-protocols/control-plane-protocol/ietf-ospf:ospf"

// Client is a session of admin's. It ends with the test.
type Client struct {
	t       testing.TB
	session *netconf.Session
	// input replaces the library's Receive, which loses a message that follows closely on another.
	input *bufio.Reader
}

// Dial logs in with the private key in a file.
func Dial(t testing.TB, address, keyFile string) *Client {
	t.Helper()
	conn, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	return Over(t, conn, keyFile)
}

// Over logs in on a connection that the test has made to its own server.
func Over(t testing.TB, conn net.Conn, keyFile string) *Client {
	t.Helper()
	t.Cleanup(func() { _ = conn.Close() })
	key, err := os.ReadFile(keyFile)
	if err != nil {
		t.Fatal(err)
	}
	signer, err := ssh.ParsePrivateKey(key)
	if err != nil {
		t.Fatal(err)
	}
	session, err := netconf.NewSSHSession(conn, &ssh.ClientConfig{
		User: "admin", Auth: []ssh.AuthMethod{ssh.PublicKeys(signer)}, HostKeyCallback: ssh.InsecureIgnoreHostKey(),
	})
	if err != nil {
		t.Fatal(err)
	}
	return &Client{t, session, bufio.NewReader(session.Transport.(io.Reader))}
}

// Close drops the connection.
func (c *Client) Close() { _ = c.session.Close() }

// Try sends an operation, and returns the whole reply, which may be an rpc-error.
func (c *Client) Try(operation string) string {
	c.t.Helper()
	c.Send(operation)
	return c.Receive()
}

// Send is Try without reading the reply.
func (c *Client) Send(operation string) {
	c.t.Helper()
	err := c.session.Transport.Send([]byte(`<rpc message-id="1" xmlns="urn:ietf:params:xml:ns:netconf:base:1.0">` + operation + `</rpc>`))
	if err != nil {
		c.t.Fatal(err)
	}
}

// AwaitMessage waits until the next message has begun to arrive.
func (c *Client) AwaitMessage() {
	c.t.Helper()
	defer time.AfterFunc(Patience, c.Close).Stop()
	if _, err := c.input.Peek(1); err != nil {
		c.t.Fatalf("waiting for a message: %v", err)
	}
}

// Receive returns the next message, such as a notification.
func (c *Client) Receive() string {
	c.t.Helper()
	impatient := time.AfterFunc(Patience, func() { _ = c.session.Close() })
	defer impatient.Stop()
	const end = "]]>]]>"
	var message []byte
	for !bytes.HasSuffix(message, []byte(end)) {
		part, err := c.input.ReadBytes('>')
		if err != nil {
			c.t.Fatalf("waiting for a message: %v", err)
		}
		message = append(message, part...)
	}
	return string(message[:len(message)-len(end)])
}

// Do is Try for an operation that must succeed.
func (c *Client) Do(operation string) string {
	c.t.Helper()
	reply := c.Try(operation)
	if strings.Contains(reply, "<rpc-error") {
		c.t.Fatalf("%s\nwas refused: %s", operation, reply)
	}
	return reply
}

// EditConfig is the operation that merges XML into running. In it, the prefix
// nc is bound, for nc:operation.
func EditConfig(config string) string {
	return `<edit-config><target><running/></target><config xmlns:nc="urn:ietf:params:xml:ns:netconf:base:1.0">` +
		config + `</config></edit-config>`
}

// InOSPF wraps the content of the instance called main, of version 2 or 3.
func InOSPF(version int, content string) string {
	return fmt.Sprintf(`<routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing"><control-plane-protocols><control-plane-protocol>
		<type xmlns:ospf="urn:ietf:params:xml:ns:yang:ietf-ospf">ospf:ospfv%d</type><name>main</name>
		<ospf xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf">%s</ospf>
		</control-plane-protocol></control-plane-protocols></routing>`, version, content)
}

// Edit merges XML into running.
func (c *Client) Edit(config string) {
	c.t.Helper()
	c.Do(EditConfig(config))
}

// State returns the reply to get-data on operational with an XPath filter.
func (c *Client) State(xpath string) string {
	c.t.Helper()
	return c.Do(`<get-data xmlns="urn:ietf:params:xml:ns:yang:ietf-netconf-nmda" xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">
		<datastore>ds:operational</datastore><xpath-filter>` + html.EscapeString(xpath) + `</xpath-filter></get-data>`)
}

// Values returns the leaves of operational that an XPath selects, in order.
// Its last step must be a plain name.
func (c *Client) Values(xpath string) []string {
	c.t.Helper()
	return Leaves(c.State(xpath), xpath[strings.LastIndexAny(xpath, "/:")+1:])
}

// Leaves returns the texts of the deepest elements with a name, which leaves
// out the keys of their ancestors.
func Leaves(reply, name string) (values []string) {
	decoder := xml.NewDecoder(strings.NewReader(reply))
	depth, deepest, text := 0, 0, ""
	for {
		token, err := decoder.Token()
		if err != nil {
			return values
		}
		switch token := token.(type) {
		case xml.StartElement:
			depth, text = depth+1, ""
		case xml.CharData:
			text += string(token)
		case xml.EndElement:
			if token.Name.Local == name && depth > deepest {
				values, deepest = nil, depth
			}
			if token.Name.Local == name && depth == deepest {
				values = append(values, text)
			}
			depth--
		}
	}
}

// Await waits until Values returns exactly what is wanted.
func (c *Client) Await(xpath string, want ...string) {
	c.t.Helper()
	Eventually(c.t, func() error {
		c.t.Helper()
		if got := c.Values(xpath); !slices.Equal(got, want) {
			return fmt.Errorf("%s: got %q, want %q", xpath, got, want)
		}
		return nil
	})
}

// Eventually waits until check returns nil, or fails with its last error.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := 10 * time.Millisecond; ; pause = min(2*pause, 400*time.Millisecond) {
		err := check()
		if err == nil {
			return
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(pause)
	}
}
