package server_test

import (
	"flag"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

var (
	crowdSize     = flag.Int("clients", 12, "how many clients TestCrowd runs")
	crowdDuration = flag.Duration("duration", time.Second, "how long TestCrowd runs")
)

func rangeWithCost(number, cost int) string {
	return nctest.InOSPF(2, fmt.Sprintf(`<areas><area><area-id>0.0.0.1</area-id><ranges>
		<range><prefix>10.%d.%d.0/24</prefix><cost>%d</cost></range></ranges></area></areas>`, 100+number/256, number%256, cost))
}

// Clients edit, read and subscribe on a real router while one of its links flaps.
func TestCrowd(t *testing.T) {
	l := labtest.Start(t, testenv.Repo(t, "examples", "two-areas", "lab.yaml"))
	router := func(name string) *device { return &device{Server: l.Router(name).Server, t: t} }
	abr := router("abr")
	const (
		ospf     = "/routing/control-plane-protocols/control-plane-protocol/ospf"
		lastCost = 999_999
	)
	readRanges := getData("running", "<xpath-filter>"+ospf+"/areas/area/ranges</xpath-filter>")
	watch := establish(`<datastore` + inPush + `>ds:operational</datastore><datastore-xpath-filter` + inPush + `>` +
		ospf + `/areas/area/ranges | ` + ospf + `/local-rib</datastore-xpath-filter><on-change` + inPush + `/>`)

	clients := make([]*client, *crowdSize)
	for i := range clients {
		clients[i] = abr.admin()
	}
	neighbor, end := router("r4").admin(), time.Now().Add(*crowdDuration)
	var workers, subscribers sync.WaitGroup
	// A subtest may stop its own goroutine with Fatal.
	spawn := func(group *sync.WaitGroup, name string, c *client, work func(*client)) {
		group.Go(func() { t.Run(name, func(t *testing.T) { c.t = t; work(c) }) })
	}
	// repeat works at least twice, however slow the machine, and returns how often.
	repeat := func(work func(round int)) (rounds int) {
		for rounds < 2 || time.Now().Before(end) {
			rounds++
			work(rounds)
		}
		return rounds
	}
	spawn(&workers, "flapper", neighbor, func(c *client) {
		pace := time.NewTicker(*crowdDuration / 20)
		defer pace.Stop()
		repeat(func(round int) {
			c.do(edit("running", "", fmt.Sprintf(`<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces">
				<interface><name>eth1</name><enabled>%t</enabled></interface></interfaces>`, round%2 == 0)), ok)
			<-pace.C
		})
	})
	acknowledged := make([]int, len(clients))
	for i, c := range clients {
		switch i % 3 {
		case 0:
			spawn(&workers, "editor", c, func(c *client) {
				acknowledged[i] = repeat(func(round int) { c.do(edit("running", "", rangeWithCost(i, round)), ok) })
			})
		case 1:
			spawn(&workers, "reader", c, func(c *client) {
				repeat(func(int) { c.do(getData("operational", "<xpath-filter>"+ospf+"</xpath-filter>"), "<database>") })
			})
		default:
			spawn(&subscribers, "subscriber", c, func(c *client) {
				c.do(watch, "<id")
				for last := false; !last; {
					last = match(c.receive(notification), []string{fmt.Sprint(">", lastCost, "<")}) == nil
				}
			})
		}
	}
	workers.Wait()
	inspector := abr.admin()
	inspector.do(edit("running", "", rangeWithCost(len(clients), lastCost)), ok)
	subscribers.Wait()

	ranges, commits := inspector.do(readRanges), 0
	for i := 0; i < len(clients); i += 3 {
		expect(t, ranges, fmt.Sprintf("<prefix>10.%d.%d.0/24</prefix><cost>%d<", 100+i/256, i%256, acknowledged[i]))
		commits += acknowledged[i]
	}
	t.Logf("%d commits by %d clients", commits, len(clients))
}
