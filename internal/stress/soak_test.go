package stress

import (
	"context"
	"flag"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/yospf/yospf/internal/lab"
	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

var soakTime = flag.Duration("soak", 2*time.Second, "how long the clients of TestSoak keep at it")

const soakClients = 200

// soakRouters share the clients. The one whose links flap has half of them.
var soakRouters = []string{"abr", "r1", "abr", "r4"}

type soak struct {
	*labtest.Lab
	// acknowledged is the number of each client's last commit.
	acknowledged                [soakClients]int
	reads, notifications, flaps atomic.Int64
}

func TestSoak(t *testing.T) {
	beforeLab := goleak.IgnoreCurrent()
	stateDir := t.TempDir()
	start := func(t *testing.T) *labtest.Lab {
		return labtest.Start(t, testenv.Repo(t, "examples/two-areas/lab.yaml"), func(o *lab.Options) {
			o.StateDir, o.Keep, o.Logger = stateDir, true, slog.New(slog.NewTextHandler(failOnWrite{t}, &slog.HandlerOptions{Level: slog.LevelError}))
		})
	}
	s := &soak{}
	t.Run("load", func(t *testing.T) {
		s.Lab = start(t)
		idle := goleak.IgnoreCurrent()
		t.Run("converge", s.awaitRoutes)
		// A first round fills what is computed once, so that the heap can be compared.
		s.run(t, 8, 0)
		before := liveHeap()
		s.run(t, soakClients, *soakTime)
		t.Run("recover", s.awaitRoutes)
		t.Run("commits", s.checkCommits)
		nctest.Eventually(t, func() error { return goleak.Find(idle) })

		// The runtime keeps 2 MiB for the goroutines that have ended. A connection that is not freed holds 25 KiB.
		const allowed = 4 << 20
		after, commits := liveHeap(), 0
		for _, count := range s.acknowledged {
			commits += count
		}
		t.Logf("%d commits, %d reads, %d notifications, %d flaps; the heap went from %d to %d KiB",
			commits, s.reads.Load(), s.notifications.Load(), s.flaps.Load(), before>>10, after>>10)
		if after > before+allowed+uint64(commits)*bytesPerCommit {
			t.Error("the heap has grown by more than the configuration")
		}
	})
	t.Run("restart", func(t *testing.T) {
		s.Lab = start(t)
		s.checkCommits(t)
	})
	goleak.VerifyNone(t, beforeLab)
}

// bytesPerCommit is room for the entry that each commit adds.
const bytesPerCommit = 300

type failOnWrite struct{ t *testing.T }

func (w failOnWrite) Write(line []byte) (int, error) {
	w.t.Errorf("the lab logged: %s", line)
	return len(line), nil
}

func liveHeap() uint64 {
	runtime.GC()
	runtime.GC() // the second empties the pools
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return memory.HeapAlloc
}

// awaitRoutes waits until r1 reaches r4 and r5 by the links that flap.
func (s *soak) awaitRoutes(t *testing.T) {
	s.dial(t, "r1").Await(nctest.OSPF+"/local-rib/route[prefix='192.0.2.4/32' or prefix='192.0.2.5/32']/metric", "20", "20")
}

func (s *soak) dial(t *testing.T, router string) *nctest.Client {
	return nctest.Dial(t, s.Address(router), s.KeyFile())
}

// run counts the time from when every client has logged in.
func (s *soak) run(t *testing.T, clients int, length time.Duration) {
	ctx, stop := context.WithCancel(t.Context())
	var connected, working sync.WaitGroup
	connected.Add(clients)
	for id := range clients {
		working.Go(func() {
			arrive := sync.OnceFunc(connected.Done)
			defer arrive()
			t.Run("client", func(t *testing.T) {
				c := s.subscriber(t, id)
				arrive()
				connected.Wait()
				s.work(ctx, c)
			})
		})
	}
	connected.Wait()
	t.Run("links", func(t *testing.T) { s.flap(t, length) })
	stop()
	working.Wait()
}

// flap takes the border router's links down and up in turn. Each stays up for
// five seconds, long enough to form an adjacency.
// On a slow machine it goes on for longer, so that a minute has each link's turn.
func (s *soak) flap(t *testing.T, length time.Duration) {
	c, until := s.dial(t, "abr"), time.Now().Add(length)
	for turn := 0; turn <= int(length/(30*time.Second)) || time.Now().Before(until); turn++ {
		link := []string{"eth2", "eth3", "eth1"}[turn%3]
		for _, enabled := range []string{"false", "true"} {
			c.Edit(inInterface(link, "<enabled>"+enabled+"</enabled>"))
			time.Sleep(min(time.Second, time.Until(until)))
		}
		s.flaps.Add(1)
	}
}

// soakClient is a session whose replies come among notifications.
type soakClient struct {
	*nctest.Client
	t        *testing.T
	id       int
	received *atomic.Int64
	// hears is what a notification holds once it tells of the client's commit with a number.
	hears func(commit int) string
	// awaited is that text, until it has come.
	awaited string
}

const prefixSets = "/ietf-routing-policy:routing-policy/defined-sets/prefix-sets/prefix-set"

func ownSet(id int) string { return fmt.Sprintf("%s[name='c%d'][mode='ipv4']", prefixSets, id) }

func prefixOf(commit int) string { return fmt.Sprintf("10.%d.%d.0/24", commit>>8, commit&255) }

func (s *soak) subscriber(t *testing.T, id int) *soakClient {
	c := &soakClient{Client: s.dial(t, soakRouters[id%len(soakRouters)]), t: t, id: id, received: &s.notifications}
	onChange := in("yang-push", "on-change", "")
	switch id % 5 {
	case 0:
		c.do(createSubscription)
	case 1:
		c.do(push("operational", nctest.OSPF+"/areas/area/interfaces | "+nctest.OSPF+"/local-rib", onChange))
	case 2:
		c.do(push("operational", "/ietf-interfaces:interfaces", in("yang-push", "periodic", "<period>100</period>")))
	default:
		c.do(push("running", ownSet(id), onChange))
		c.hears = prefixOf
	}
	return c
}

func (c *soakClient) receive() string {
	c.t.Helper()
	message := c.Receive()
	if strings.Contains(message, "<notification") {
		if c.received.Add(1); strings.Contains(message, c.awaited) {
			c.awaited = ""
		}
	}
	return message
}

func (c *soakClient) do(operation string) (reply string) {
	c.t.Helper()
	for c.Send(operation); !strings.Contains(reply, "<rpc-reply"); {
		reply = c.receive()
	}
	if strings.Contains(reply, "<rpc-error") {
		c.t.Fatalf("%s\nwas refused: %s", operation, reply)
	}
	return reply
}

// work adds one entry with each commit, so that a later commit cannot hide the loss of one.
func (s *soak) work(ctx context.Context, c *soakClient) {
	reads := []string{nctest.OSPF + "/areas/area/database", "//neighbor[state='full']", "/ietf-routing:routing/ribs", "/ietf-netconf-monitoring:netconf-state/sessions"}
	for first := true; first || ctx.Err() == nil; first = false {
		commit := s.acknowledged[c.id] + 1
		if c.hears != nil {
			c.awaited = c.hears(commit)
		}
		c.do(nctest.EditConfig(inPolicy("defined-sets/prefix-sets/prefix-set", fmt.Sprintf(`<name>c%d</name><mode>ipv4</mode><prefixes><prefix-list>
			<ip-prefix>%s</ip-prefix><mask-length-lower>24</mask-length-lower><mask-length-upper>24</mask-length-upper></prefix-list></prefixes>`, c.id, prefixOf(commit)))))
		s.acknowledged[c.id] = commit
		if got := strings.Count(c.do(selecting(ownSet(c.id))), "<ip-prefix>"); got != commit {
			c.t.Fatalf("after %d commits, running has %d", commit, got)
		}
		c.do(`<get><filter type="xpath" select="` + reads[(c.id+commit)%len(reads)] + `"/></get>`)
		s.reads.Add(2)
		for c.awaited != "" {
			c.receive()
		}
	}
	// Some leave in good order, and some in the middle of a request.
	if c.id%3 == 0 {
		c.do("<close-session/>")
	} else {
		c.Send("<get/>")
	}
}

func (s *soak) checkCommits(t *testing.T) {
	clients := map[string]*nctest.Client{}
	for id, count := range s.acknowledged {
		router := soakRouters[id%len(soakRouters)]
		if clients[router] == nil {
			clients[router] = s.dial(t, router)
		}
		var want []string
		for commit := range count {
			want = append(want, prefixOf(commit+1))
		}
		if got := nctest.Leaves(clients[router].Do(selecting(ownSet(id))), "ip-prefix"); count == 0 || !slices.Equal(got, want) {
			t.Errorf("client %d made %d commits, and %s has %q", id, count, router, got)
		}
	}
}
