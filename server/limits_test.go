package server_test

import (
	"errors"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/server"
)

const getLog = `<get><filter><log xmlns="urn:example:fleet"/></filter></get>`

func TestMessageSize(t *testing.T) {
	d := start(t, limited(server.Limits{MessageSize: 100_000}))
	for _, hello := range []string{hello10, hello11} {
		c := open(t, d.loginAdmin()).greet(hello)
		c.do(edit("running", "", inFleet+"<flag>"+strings.Repeat("x", 100_000)+"</flag></fleet>"), tag("too-big"), "100000 bytes")
		c.do(getRunning, "<data/>")
	}
	c := d.admin()
	_, _ = io.WriteString(c.stream, "\n#4294967295\n")
	c.receive(tag("too-big"))

	c = open(t, d.loginAdmin())
	_, _ = io.WriteString(c.stream, strings.Repeat("<hello>", 50_000))
	c.expectEnd("larger than the limit")
}

func TestStalledRequestsGiveBackTheirMemory(t *testing.T) {
	d := start(t, limited(server.Limits{MessageSize: 4 << 20}))
	var stalled []*client
	for range 4 {
		stalled = append(stalled, d.admin())
		_, _ = io.WriteString(stalled[len(stalled)-1].stream, "\n#4194304\n")
	}
	c, large := d.admin(), "<!--"+strings.Repeat(" ", 2<<20)+"-->"+getRunning
	c.await(large, tag("resource-denied"))
	c.do(getRunning, "<data")
	for _, s := range stalled {
		s.conn.Close()
	}
	c.await(large, "<data")

	c = start(t, limited(server.Limits{StallTimeout: time.Second})).admin()
	_, _ = io.WriteString(c.stream, "\n#4194304\n")
	c.expectEnd("the rest of a large request")
}

func TestConnections(t *testing.T) {
	d := start(t, limited(server.Limits{Connections: 2}))
	first, second := d.admin(), d.admin()
	_, anotherConnection := d.loginAdmin().NewSession()
	_, anotherChannel := first.conn.NewSession()
	for _, err := range []error{anotherConnection, anotherChannel} {
		if err == nil || !strings.Contains(err.Error(), "limit of 2 connections") {
			t.Errorf("got %v", err)
		}
	}
	second.do(getRunning, "<data")
	second.conn.Close()
	nctest.Eventually(t, func() error {
		conn := d.loginAdmin()
		defer conn.Close()
		_, err := conn.NewSession()
		return err
	})
}

// silentSocket returns a function that waits for the server to close it.
func silentSocket(t *testing.T, address string) (awaitClose func()) {
	socket := must(net.Dial("tcp", address))
	t.Cleanup(func() { socket.Close() })
	return func() {
		t.Helper()
		_ = socket.SetDeadline(time.Now().Add(nctest.Patience))
		if _, err := io.ReadAll(socket); err != nil {
			t.Error(err)
		}
	}
}

func TestSilentSocketsKeepNobodyOut(t *testing.T) {
	d := start(t, withHTTP, limited(server.Limits{PendingLogins: 2}))
	working := d.admin()
	for _, address := range []string{d.NETCONFAddr(), d.RESTCONFAddr(), d.MetricsAddr()} {
		oldest := silentSocket(t, address)
		silentSocket(t, address)
		silentSocket(t, address)
		oldest()
	}
	working.do(getRunning, "<data")
	d.admin().do(getRunning, "<data")
	d.web().do("GET", "/restconf", "", 200)
}

func TestTimeouts(t *testing.T) {
	t.Run("login", func(t *testing.T) {
		d := start(t, withHTTP, limited(server.Limits{LoginTimeout: 10 * time.Millisecond}))
		silentSocket(t, d.NETCONFAddr())()
		silentSocket(t, d.RESTCONFAddr())()
	})
	t.Run("hello and idle", func(t *testing.T) {
		t.Parallel()
		d := start(t, limited(server.Limits{LoginTimeout: 4 * time.Second, IdleTimeout: 3 * time.Second}))
		subscriber := d.admin()
		subscriber.do(subscribe+"<filter><netconf-session-end><termination-reason>timeout</termination-reason></netconf-session-end></filter></create-subscription>", ok)
		idle := d.admin()
		idle.do(lockRunning, ok)
		unused, mute := d.loginAdmin(), open(t, d.loginAdmin())
		idle.expectEnd("waited 3s for a request")
		mute.expectEnd("<hello>")
		_ = unused.Wait()
		subscriber.receive("<netconf-session-end")
		subscriber.receive("<netconf-session-end")
		subscriber.do(lockRunning, ok)
	})
}

func TestAClientThatStopsReading(t *testing.T) {
	const endless = 1 << 30
	t.Run("holds up nobody", func(t *testing.T) {
		d := start(t)
		d.backend.logLength.Store(endless)
		stalled := d.admin()
		stalled.send(rpc(getLog))
		nctest.Eventually(t, func() error {
			if d.backend.entriesRead.Load() < 1000 {
				return errors.New("the reply has not begun")
			}
			return nil
		})
		c := d.admin()
		c.do(lockRunning, ok)
		c.do(edit("running", "", twoShips), ok)
		c.do("<kill-session><session-id>"+stalled.id+"</session-id></kill-session>", ok)
		d.log.await(t, "the session was killed")
		// SSH's window takes 2 MiB, and each entry 1 KiB.
		if read := d.backend.entriesRead.Load(); read > 4000 {
			t.Errorf("%d entries were encoded for a client that took none", read)
		}
	})
	t.Run("keeps no turn to decode", func(t *testing.T) {
		d := start(t, limited(server.Limits{MessageSize: 1 << 20, StallTimeout: time.Hour}))
		d.backend.logLength.Store(endless)
		padding := strings.Repeat(" ", 900<<10)
		d.admin().send(rpc(padding + getLog))
		nctest.Eventually(t, func() error {
			if d.backend.entriesRead.Load() == 0 {
				return errors.New("the reply has not begun")
			}
			return nil
		})
		d.admin().do(padding+getRunning, "<data")
	})
	t.Run("is dropped", func(t *testing.T) {
		t.Parallel()
		d := start(t, withHTTP, limited(server.Limits{StallTimeout: 2 * time.Second}))
		d.backend.logLength.Store(endless)
		stalled := d.admin()
		stalled.do(lockRunning, ok)
		stalled.send(rpc(getLog))
		defer d.web().send("GET", "/restconf/data/example-fleet:log", "").Body.Close()
		d.admin().await(lockRunning, ok)
		d.awaitMetrics(`yospf_connections{protocol="restconf"} 0`)
	})
}

func TestLargeRepliesArriveWhole(t *testing.T) {
	d := start(t)
	d.backend.logLength.Store(500)
	for _, hello := range []string{hello10, hello11} {
		if ids := nctest.Leaves(open(t, d.loginAdmin()).greet(hello).do(getLog), "id"); len(ids) != 500 {
			t.Errorf("got %d entries", len(ids))
		}
	}
}

func TestAPanicEndsOnlyItsRequest(t *testing.T) {
	d := start(t, withHTTP)
	c, web := d.admin(), d.web()
	c.do(launch("Vasa"), tag("operation-failed"), "!capsized")
	d.log.await(t, "capsized")
	web.do("POST", "/restconf/operations/example-fleet:launch", `{"example-fleet:input": {"name": "Vasa"}}`, 500, "!capsized")

	d.backend.logLength.Store(500)
	d.backend.brokenEntry.Store(40)
	c.do(getLog, tag("operation-failed"), "!<entry>")
	c.do(edit("running", "", twoShips), ok)

	// Once a part of the reply has left, it must not pass for the whole.
	d.backend.brokenEntry.Store(400)
	c.send(rpc(getLog))
	c.expectEnd("internal error")
	response := web.send("GET", "/restconf/data/example-fleet:log", "")
	defer response.Body.Close()
	if _, err := io.ReadAll(response.Body); err == nil {
		t.Error("half a reply ended in good order")
	}
	d.admin().do(getRunning, "Ada")
}

func TestCloseEndsEverySession(t *testing.T) {
	d := start(t, withHTTP)
	d.backend.logLength.Store(1 << 30)
	idle, stalled := d.admin(), d.admin()
	stalled.send(rpc(getLog))
	defer d.web().send("GET", "/restconf/data/example-fleet:log", "").Body.Close()
	defer d.web().send("GET", "/restconf/streams/NETCONF/json", "").Body.Close()
	awaitClose := silentSocket(t, d.NETCONFAddr())
	d.admin()
	d.Close()
	idle.expectEnd()
	awaitClose()
}
