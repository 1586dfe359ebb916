package server_test

import (
	"io"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/crypto/ssh"

	"github.com/yospf/yospf/server"
)

func TestAPanicInAnUpdateEndsOnlyItsSession(t *testing.T) {
	d := start(t)
	other := d.admin()
	d.backend.logLength.Store(5)
	d.backend.brokenEntry.Store(3)
	for _, trigger := range []string{"<periodic" + inPush + "><period>10</period></periodic>", "<on-change" + inPush + "/>"} {
		c := d.admin()
		c.do(lockRunning, ok)
		c.do(establish("<datastore"+inPush+` xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">ds:operational</datastore>`+trigger), "<id")
		c.expectEnd("internal error")
	}
	other.do(lockRunning, ok)
}

// tripwire is a log that panics, once, at the line that it is set for.
type tripwire struct{ line atomic.Pointer[string] }

func (w *tripwire) Write(p []byte) (int, error) {
	if line := w.line.Load(); line != nil && strings.Contains(string(p), *line) && w.line.CompareAndSwap(line, nil) {
		panic("tripped")
	}
	return len(p), nil
}

func TestAPanicOutsideARequestEndsOnlyItsClient(t *testing.T) {
	var log tripwire
	d := start(t, func(c *server.Config) {
		c.Logger = slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	})
	other := d.admin()
	other.do(edit("running", "", userOlga), ok)

	log.line.Store(new("session opened"))
	channel := must(d.loginAdmin().NewSession())
	complaints := must(channel.StderrPipe())
	_ = channel.RequestSubsystem("netconf")
	expect(t, string(must(io.ReadAll(complaints))), "internal error")
	other.do("<get/>", "<in-sessions>2<", "<dropped-sessions>1<")

	log.line.Store(new("session closed"))
	leaving := d.admin()
	leaving.do("<close-session/>", ok)
	leaving.expectEnd("internal error")

	log.line.Store(new("login failed"))
	if _, err := d.login("olga", ssh.Password("wrong")); err == nil {
		t.Error("a wrong password logged in")
	}
	other.do(getRunning, "olga")
	d.Close()
	if log.line.Load() != nil {
		t.Error("the login did not panic")
	}
}

func TestAPanicInACollectorEndsOnlyItsScrape(t *testing.T) {
	var broken atomic.Bool
	d := start(t, withHTTP, func(c *server.Config) {
		c.Collectors = []prometheus.Collector{prometheus.CollectorFunc(func(out chan<- prometheus.Metric) {
			if broken.Swap(false) {
				panic("capsized")
			}
			out <- prometheus.MustNewConstMetric(prometheus.NewDesc("zone_ships", "Ships.", nil, nil), prometheus.GaugeValue, 3)
		})}
	})
	broken.Store(true)
	expect(t, d.scrape("/metrics"), "internal error", "!capsized")
	d.log.await(t, "capsized")
	expect(t, d.scrape("/metrics"), "zone_ships 3")
}
