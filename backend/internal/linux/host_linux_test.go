//go:build interop

package linux

import (
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/internal/testenv"
)

// inNamespace runs the test again in a network namespace of its own, and
// reports whether this is that run. It has the links a and b, joined.
func inNamespace(t *testing.T) bool {
	testenv.Root(t)
	if os.Getenv("YOSPF_IN_NAMESPACE") != "" {
		ip(t, "link add name a type veth peer name b")
		ip(t, "link set lo up")
		return true
	}
	t.Parallel()
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "YOSPF_IN_NAMESPACE=1")
	child.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	if output, err := child.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return false
}

func ip(t *testing.T, arguments string) string {
	t.Helper()
	output, err := exec.Command(testenv.Tool(t, "ip"), strings.Fields(arguments)...).CombinedOutput()
	if err != nil {
		t.Fatalf("ip %s: %v\n%s", arguments, err, output)
	}
	return strings.Join(strings.Fields(string(output)), " ")
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%s: never; routes: %.2000s", what, ip(t, "route show table all"))
		}
	}
}

func shows(t *testing.T, command, want string) {
	t.Helper()
	eventually(t, fmt.Sprintf("ip %s shows %q", command, want), func() bool { return strings.Contains(ip(t, command), want) })
}

type testHost struct {
	network.Network
	links map[string]network.Link
}

func prefixes(texts ...string) (list []netip.Prefix) {
	for _, text := range texts {
		list = append(list, netip.MustParsePrefix(text))
	}
	return list
}

func openHost(t *testing.T) *testHost {
	n, err := Open(slog.Default())
	if err != nil {
		t.Fatal(err)
	}
	h := &testHost{n, map[string]network.Link{}}
	h.Configure(network.LinkConfig{Name: "a", Enabled: true, Addresses: prefixes("10.0.1.1/24", "fe80::a/64")})
	h.Configure(network.LinkConfig{Name: "b", Enabled: true, Addresses: prefixes("10.0.2.1/24", "fe80::b/64")})
	for _, name := range []string{"a", "b"} {
		h.await(t, name, func(l network.Link) bool {
			return l.Up && l.Speed == 10e9 && slices.Contains(l.Addresses, netip.MustParsePrefix("fe80::"+name+"/64"))
		})
	}
	return h
}

func (h *testHost) await(t *testing.T, name string, holds func(network.Link) bool) {
	t.Helper()
	eventually(t, "the state of "+name, func() bool {
		for _, link := range h.TakeChanges() {
			h.links[link.Name] = link
		}
		return holds(h.links[name])
	})
}

func (h *testHost) via(prefix string, hops ...string) network.Route {
	r := network.Route{Prefix: netip.MustParsePrefix(prefix), Action: network.Forward}
	for _, hop := range hops {
		name, gateway, _ := strings.Cut(hop, " ")
		address, _ := netip.ParseAddr(gateway)
		r.NextHops = append(r.NextHops, network.NextHop{Link: h.links[name].Index, Gateway: address, OnLink: strings.HasPrefix(gateway, "192.")})
	}
	return r
}

func TestLinksAreConfiguredAndReleased(t *testing.T) {
	if !inNamespace(t) {
		return
	}
	ip(t, "address add 10.9.0.1/24 dev a")
	_ = openHost(t).Close(false)
	h := openHost(t)
	defer h.Close(false)
	h.Configure(network.LinkConfig{Name: "a", MTU: 1400, Addresses: prefixes("10.9.0.1/24", "10.0.3.1/24")})
	h.await(t, "a", func(l network.Link) bool {
		return !l.Enabled && l.MTU == 1400 && slices.Equal(l.Addresses, prefixes("10.9.0.1/24", "10.0.3.1/24"))
	})
	h.await(t, "b", func(l network.Link) bool { return l.Enabled && !l.Up })
	h.Release("a")
	h.await(t, "a", func(l network.Link) bool {
		return l.Up && l.MTU == 1500 && l.Addresses[0].String() == "10.9.0.1/24" && !slices.Contains(l.Addresses, prefixes("10.0.3.1/24")[0])
	})

	h.Configure(network.LinkConfig{Name: "late", Enabled: true, MTU: 70000, Addresses: prefixes("10.0.4.1/24")})
	ip(t, "link add late type veth peer name later")
	h.await(t, "late", func(l network.Link) bool { return len(l.Addresses) == 1 && strings.Contains(l.Fault, "MTU 70000") })
	ip(t, "link delete late")
	h.await(t, "late", func(l network.Link) bool { return l.Index == 0 })
}

func TestPacketsKeepTheirHeaders(t *testing.T) {
	if !inNamespace(t) {
		return
	}
	if err := os.WriteFile("/proc/sys/net/ipv4/conf/b/accept_local", []byte("1"), 0); err != nil {
		t.Fatal(err)
	}
	h := openHost(t)
	defer h.Close(false)
	for family, source := range map[network.Family]string{network.IPv4: "10.0.1.1", network.IPv6: "fe80::a"} {
		if err := h.Listen(h.links["b"].Index, family, network.Unicast|network.AllDRouters); err != nil {
			t.Fatal(err)
		}
		sent := network.Packet{Link: h.links["a"].Index, Source: netip.MustParseAddr(source), TTL: 255, Data: []byte(strings.Repeat("ospf", 1000))}
		for _, group := range []network.Groups{network.AllSPFRouters, network.AllDRouters} {
			sent.Destination = group.Address(family)
			if err := h.Send(sent); err != nil {
				t.Fatal(err)
			}
		}
		sent.Link = h.links["b"].Index
		select {
		case got := <-h.Packets():
			if fmt.Sprint(*got) != fmt.Sprint(sent) {
				t.Errorf("got %.80s, want %.80s", fmt.Sprint(*got), fmt.Sprint(sent))
			}
		case <-time.After(time.Minute):
			t.Fatalf("nothing from %s", source)
		}
	}
	if c, _ := h.Counters("b"); c.InOctets < 16000 {
		t.Errorf("counted %+v", c)
	}
}

func TestRoutesOfEveryKind(t *testing.T) {
	if !inNamespace(t) {
		return
	}
	h := openHost(t)
	h.Install([]network.Route{
		h.via("10.1.0.0/16", "a 10.0.1.2", "b 10.0.2.2"),
		h.via("10.2.0.0/16", "a 192.0.2.9"),
		h.via("10.3.0.0/16", "a"),
		h.via("0.0.0.0/0", "a fe80::2"),
		h.via("2001:db8:1::/48", "a fe80::2", "b fe80::3"),
		h.via("2001:db8:2::/48", "a fe80::2", "b fe80::3"),
		h.via("2001:db8:2::/48", "b fe80::4"),
		{Prefix: netip.MustParsePrefix("10.4.0.0/16"), Action: network.Blackhole},
		{Prefix: netip.MustParsePrefix("10.5.0.0/16"), Action: network.Receive},
		{Prefix: netip.MustParsePrefix("2001:db8:3::/48"), Action: network.Prohibit},
	})
	const ipv4 = "default via inet6 fe80::2 dev a metric 89 " +
		"10.1.0.0/16 metric 89 nexthop via 10.0.1.2 dev a weight 1 nexthop via 10.0.2.2 dev b weight 1 " +
		"10.2.0.0/16 via 192.0.2.9 dev a metric 89 onlink 10.3.0.0/16 dev a scope link metric 89 " +
		"blackhole 10.4.0.0/16 metric 89 local 10.5.0.0/16 dev lo scope host metric 89"
	const ipv6 = "2001:db8:1::/48 metric 89 pref medium nexthop via fe80::2 dev a weight 1 nexthop via fe80::3 dev b weight 1 " +
		"2001:db8:2::/48 via fe80::4 dev b metric 89 pref medium prohibit 2001:db8:3::/48 dev lo metric 89"
	shows(t, "route show proto 89", ipv4)
	shows(t, "-6 route show proto 89", ipv6)

	ip(t, "link set dev a down")
	ip(t, "link set dev a up")
	shows(t, "route show proto 89", ipv4)
	shows(t, "-6 route show proto 89", ipv6)

	_ = h.Close(false)
	if left := ip(t, "route show table all proto 89"); left != "" {
		t.Errorf("left behind: %s", left)
	}
}

func TestOtherRoutesAreNeverTouched(t *testing.T) {
	if !inNamespace(t) {
		return
	}
	h := openHost(t)
	ip(t, "route add 10.1.0.0/16 via 10.0.1.9")
	ip(t, "route add 10.2.0.0/16 via 10.0.1.9 metric 89")
	ip(t, "route add 2001:db8::/32 via fe80::9 dev a metric 89")
	before := ip(t, "route show table all proto boot")
	for _, last := range []string{"2", "3"} {
		h.Install([]network.Route{h.via("10.1.0.0/16", "a 10.0.1."+last), h.via("10.2.0.0/16", "a 10.0.1."+last), h.via("2001:db8::/32", "a fe80::"+last)})
	}
	eventually(t, "a fault", func() bool { return strings.Contains(fmt.Sprint(h.Faults()), "file exists") })
	shows(t, "route show proto 89", "10.1.0.0/16 via 10.0.1.3")
	_ = h.Close(false)
	if after := ip(t, "route show table all proto boot"); after != before {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
}

func TestLeftoversStayUntilSwept(t *testing.T) {
	if !inNamespace(t) {
		return
	}
	h := openHost(t)
	routes := []network.Route{h.via("10.1.0.0/16", "a 10.0.1.2"), h.via("::/0", "a fe80::2")}
	for i := range 5000 {
		routes = append(routes, h.via(fmt.Sprintf("172.16.%d.%d/32", i/256, i%256), "a 10.0.1.2"))
	}
	count := func() int { return strings.Count(ip(t, "route show table all proto 89"), "via") }
	h.Install(routes)
	eventually(t, "all routes", func() bool { return count() == 5002 })

	second := openHost(t)
	second.Sweep()
	_ = second.Close(false)
	_ = h.Close(true)
	h = openHost(t)
	defer h.Close(false)
	h.Install([]network.Route{h.via("10.1.0.0/16", "b 10.0.2.2")})
	shows(t, "route show proto 89", "10.1.0.0/16 via 10.0.2.2")
	if n := count(); n != 5002 {
		t.Errorf("%d routes survived a second router and a restart, want 5002", n)
	}
	h.Sweep()
	eventually(t, "one route", func() bool { return count() == 1 })

	h.Install(routes[1:3])
	h.Disown()
	h.Install(routes[1:2])
	eventually(t, "the disowned routes too", func() bool { return count() == 3 })
	h.Sweep()
	eventually(t, "only the route that was installed again", func() bool { return count() == 1 })
	shows(t, "-6 route show proto 89", "via fe80::2")
}
