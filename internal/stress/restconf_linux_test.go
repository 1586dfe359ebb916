package stress

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/nctest"
)

const (
	atData = "/restconf/data"
	atNACM = atData + "/ietf-netconf-acm:nacm"
)

// webProcess is `yospf lab` as seen through its first router, the one whose RESTCONF it announces.
type webProcess struct {
	*process
	webAddress string
	tls        *tls.Config
}

func startWebLab(t *testing.T, flags ...string) *webProcess {
	t.Helper()
	p := &webProcess{process: startAt(t, "r1", append(flags, "--restconf-base-port", "0")...)}
	nctest.Eventually(t, func() error {
		output, _ := os.ReadFile(filepath.Join(p.dir, "output"))
		match := regexp.MustCompile(`https://(\S+)/restconf`).FindSubmatch(output)
		if match == nil {
			return fmt.Errorf("RESTCONF is not in: %s", output)
		}
		p.webAddress = string(match[1])
		return nil
	})
	own, err := tls.LoadX509KeyPair(filepath.Join(p.dir, "client_cert.pem"), filepath.Join(p.dir, "client_cert.pem"))
	if err != nil {
		t.Fatal(err)
	}
	p.tls = &tls.Config{Certificates: []tls.Certificate{own}, RootCAs: x509.NewCertPool()}
	theirs, _ := os.ReadFile(filepath.Join(p.dir, "tls_cert.pem"))
	p.tls.RootCAs.AppendCertsFromPEM(theirs)
	return p
}

// webClient is one connection, on which a test decides when to send and to read.
type webClient struct {
	*tls.Conn
	t     *testing.T
	input *bufio.Reader
}

func (p *webProcess) connect() *webClient {
	p.t.Helper()
	conn, err := tls.Dial("tcp", p.webAddress, p.tls)
	if err != nil {
		p.t.Fatal(err)
	}
	p.t.Cleanup(func() { conn.NetConn().Close() })
	_ = conn.SetDeadline(time.Now().Add(nctest.Patience))
	return &webClient{conn, p.t, bufio.NewReader(conn)}
}

// send does not wait, since a server that refuses may not read on.
func (c *webClient) send(text string) *webClient {
	go func() { _, _ = io.WriteString(c, text) }()
	return c
}

func head(method, path string, lines ...string) string {
	return strings.Join(append([]string{method + " " + path + " HTTP/1.1", "Host: localhost"}, lines...), "\r\n") + "\r\n\r\n"
}

func announcing(size int) string {
	return head("PATCH", atNACM, "Content-Type: application/yang-data+json", fmt.Sprint("Content-Length: ", size))
}

func patch(path, body string) string {
	encoding := map[bool]string{true: "xml", false: "json"}[body[0] == '<']
	return head("PATCH", path, "Content-Type: application/yang-data+"+encoding, fmt.Sprint("Content-Length: ", len(body))) + body
}

// begin reads a response's header.
func (c *webClient) begin() *http.Response {
	c.t.Helper()
	response, err := http.ReadResponse(c.input, nil)
	if err != nil {
		c.t.Fatal(err)
	}
	return response
}

// receive returns the status and the body.
func (c *webClient) receive() string {
	c.t.Helper()
	response := c.begin() //nolint:bodyclose // Closing would wait for the rest; the connection ends with the test.
	body, _ := io.ReadAll(response.Body)
	return response.Status + "\n" + string(body)
}

// askWeb is ask for RESTCONF. Others are served over both protocols.
func (p *webProcess) askWeb(request string, want ...string) {
	p.t.Helper()
	c, other := p.connect().send(request), p.connect()
	defer c.NetConn().Close()
	defer other.Close()
	p.servesOthers()
	expect(p.t, other.send(head("GET", "/restconf")).receive(), "200 OK")
	expect(p.t, c.receive(), want...)
}

// awaitWeb repeats a request, each time on a new connection, until its response has the text.
func (p *webProcess) awaitWeb(request, want string) {
	p.t.Helper()
	nctest.Eventually(p.t, func() error {
		c := p.connect()
		defer c.NetConn().Close()
		if got := c.send(request).receive(); !strings.Contains(got, want) {
			return fmt.Errorf("%q is missing from: %.300s", want, got)
		}
		return nil
	})
}

func TestLimitsOfARESTCONFRequest(t *testing.T) {
	t.Parallel()
	p := startWebLab(t, "--max-message-size", "1")
	p.askWeb(announcing(1<<40), "413", "too-big", "1048576 bytes")
	chunk := "10000\r\n" + strings.Repeat(" ", 1<<16) + "\r\n"
	p.askWeb(head("PATCH", atNACM, "Transfer-Encoding: chunked")+strings.Repeat(chunk, 17)+"0\r\n\r\n", "413", "1048576 bytes")
	p.askWeb(head("GET", atData, "Padding: "+strings.Repeat("x", 72<<10)), "431")

	const atFilter = atData + "/ietf-subscribed-notifications:filters"
	inJSON := func(value string) string {
		return `{"ietf-subscribed-notifications:filters": {"stream-filter": [{"name": "f", "stream-subtree-filter": ` + value + `}]}}`
	}
	inXML := func(content string) string {
		return in("subscribed-notifications", "filters/stream-filter", "<name>f</name><stream-subtree-filter>"+content+"</stream-subtree-filter>")
	}
	p.askWeb(patch(atFilter, inJSON(strings.Repeat(`{"a":`, 100_000))), "too-big", "512 levels")
	p.askWeb(patch(atFilter, inJSON(`{"a":`+strings.Repeat("[", 500_000))), "too-big", "512 levels")
	p.askWeb(patch(atFilter, inXML(strings.Repeat("<a>", 100_000))), "too-big", "256 levels")
	p.askWeb(patch(atFilter, inXML("<a"+numbered(50_000, ` a%d=""`)+"/>")), "too-big", "256 attributes")
	p.askWeb(patch(atFilter, inXML(strings.Repeat("<a"+numbered(200, ` xmlns:p%d="u"`)+">", 3))), "too-big", "512 namespace")
	p.askWeb(patch(atFilter, `<!DOCTYPE filters [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>`+inXML("&b;")), "400", "entity declarations are not allowed")
	p.askWeb(patch(atFilter, inXML("&b;")), "400", "malformed XML")
	p.askWeb(patch(atNACM, `{"ietf-netconf-acm:nacm": {"rule-list": [{"name": "`+strings.Repeat("x", 4097)+`"}]}}`), "too-big", "4096 bytes")

	stream := func(filter string) string {
		return head("GET", "/restconf/streams/NETCONF/json?filter="+filter, "Accept: text/event-stream")
	}
	p.askWeb(stream(strings.Repeat("/a", 9<<10)), "400", "16384")
	p.askWeb(stream(strings.Repeat("(", 100)+"/a"+strings.Repeat(")", 100)), "400", "64 deep")
}

func TestLimitOfLargeRequestsTogether(t *testing.T) {
	t.Parallel()
	p := startWebLab(t, "--max-message-size", "4")
	var stalled []*webClient
	for range 4 {
		// The server asks for the body once it has made room for it.
		c := p.connect().send(strings.Replace(announcing(4<<20), "Host:", "Expect: 100-continue\r\nHost:", 1))
		expect(t, c.receive(), "100 Continue")
		stalled = append(stalled, c)
	}
	padding := strings.Repeat(" ", 2<<20)
	p.askWeb(announcing(len(padding)), "resource-denied", "too many large requests")
	p.ask(getConfig(padding), tag("resource-denied"), "too many large requests")
	for _, c := range stalled {
		c.Close()
	}
	p.awaitWeb(patch(atNACM, `{"ietf-netconf-acm:nacm": {}}`+padding), "204")
}

func TestLimitOfRESTCONFConnections(t *testing.T) {
	t.Parallel()
	p := startWebLab(t, "--max-connections", "2", "--max-pending-logins", "2")
	crowdTheLobby(t, p.webAddress)
	get := head("GET", "/restconf")
	var admitted []*webClient
	for range 2 {
		admitted = append(admitted, p.connect())
		expect(t, admitted[len(admitted)-1].send(get).receive(), "200 OK")
	}
	expect(t, p.connect().send(get).receive(), "503", "limit of connections")
	expect(t, admitted[0].send(get).receive(), "200 OK")
	p.servesOthers()
	admitted[1].Close()
	p.awaitWeb(get, "200 OK")
}

// manyComments is a configuration of that many MiB, which is more than sockets will buffer.
func manyComments(mebibytes int) string {
	return nctest.EditConfig(in("netconf-acm", "nacm", numbered(mebibytes, "<rule-list><name>%d</name><rule><name>r</name><action>deny</action><comment>"+
		strings.Repeat("x", 1<<20)+"</comment></rule></rule-list>")))
}

func TestLimitOfStalling(t *testing.T) {
	t.Parallel()
	p := startWebLab(t, "--stall-timeout", "4s", "--max-connections", "3")
	other := p.dial()
	expect(t, other.Try(manyComments(24)), ok)

	deaf := p.dial()
	deaf.Do(lock("candidate"))
	deaf.Send(getConfig(""))
	deafOnTheWeb := p.connect().send(head("GET", atNACM)).begin() //nolint:bodyclose // It is left unread.
	mute := p.connect().send(announcing(1<<20) + "{")
	commitAndReadBack(t, other)

	expect(t, mute.receive(), "400", "cannot read the body")
	awaitLock(t, other, "candidate")
	// The last connection is free only once the client that does not read has been dropped.
	for range 3 {
		nctest.Eventually(t, func() error {
			c := p.connect()
			if got := c.send(head("GET", "/restconf")).receive(); !strings.Contains(got, "200 OK") {
				c.Close()
				return fmt.Errorf("got %s", got)
			}
			return nil
		})
	}
	if _, err := io.Copy(io.Discard, deafOnTheWeb.Body); err == nil {
		t.Error("half a reply ended in good order")
	}
}
