package fabric

import (
	"net/netip"
	"testing"

	"github.com/yospf/yospf/backend/internal/network"
)

// line is a -- b -- bridge -- {c, d}.
func line() *Fabric {
	f := New()
	_ = f.Join(false, Endpoint{"a", "e1"}, Endpoint{"b", "e1"})
	_ = f.Join(true, Endpoint{"b", "e2"}, Endpoint{"c", "e1"}, Endpoint{"d", "e1"})
	for end, address := range map[Endpoint]string{
		{"a", "e1"}: "10.0.1.1/24", {"b", "e1"}: "10.0.1.2/24",
		{"b", "e2"}: "10.0.2.2/24", {"c", "e1"}: "10.0.2.3/24", {"d", "e1"}: "10.0.2.4/24",
	} {
		n := f.Node(end.Host)
		n.Configure(network.LinkConfig{Name: end.Interface, Enabled: true, Addresses: []netip.Prefix{netip.MustParsePrefix(address)}})
		_ = n.Listen(n.byName[end.Interface].index, network.IPv4, network.Unicast|network.AllSPFRouters)
	}
	for _, n := range f.nodes {
		n.TakeChanges()
	}
	return f
}

func receivers(f *Fabric) (names string) {
	for _, name := range []string{"a", "b", "c", "d"} {
		for n := f.Node(name); len(n.packets) > 0; <-n.packets {
			names += name
		}
	}
	return names
}

func TestDelivery(t *testing.T) {
	f := line()
	_ = f.Node("d").Listen(1, network.IPv4, network.Unicast|network.AllSPFRouters|network.AllDRouters)
	for to, want := range map[string]string{"224.0.0.5": "cd", "224.0.0.6": "d", "10.0.2.3": "c", "10.0.1.1": "", "ff02::5": ""} {
		if err := f.Node("b").Send(network.Packet{Link: 2, Destination: netip.MustParseAddr(to), TTL: 1}); err != nil {
			t.Fatal(err)
		}
		if got := receivers(f); got != want {
			t.Errorf("a packet to %s reached %q, want %q", to, got, want)
		}
	}
}

func TestRoutedPacketsFollowInstalledRoutes(t *testing.T) {
	f := line()
	a := f.Node("a")
	packet := network.Packet{Destination: netip.MustParseAddr("10.0.2.4"), TTL: 2}
	if a.Send(packet) == nil {
		t.Error("sent without a route")
	}
	a.Install([]network.Route{{Prefix: netip.MustParsePrefix("10.0.0.0/8"), Action: network.Forward,
		NextHops: []network.NextHop{{Link: 1, Gateway: netip.MustParseAddr("10.0.1.2")}}}})
	_ = a.Close(true)
	if err := a.Send(packet); err != nil {
		t.Fatalf("a graceful restart lost the route: %v", err)
	}
	if got := <-f.Node("d").packets; got.TTL != 1 {
		t.Errorf("TTL %d after one hop, want 1", got.TTL)
	}
	packet.TTL = 1
	_ = a.Send(packet)
	if got := receivers(f); got != "" {
		t.Errorf("an expired packet reached %q", got)
	}
	a.Disown()
	if err := a.Send(packet); err != nil {
		t.Errorf("the route went before the sweep: %v", err)
	}
	a.Sweep()
	if a.Send(packet) == nil {
		t.Error("the route outlived the sweep")
	}
}

func TestDisablingTakesACableDownButNotABridge(t *testing.T) {
	f := line()
	f.Node("b").Configure(network.LinkConfig{Name: "e1"})
	f.Node("b").Configure(network.LinkConfig{Name: "e2"})
	if got := f.Node("a").TakeChanges(); len(got) != 1 || got[0].Up || !got[0].Enabled {
		t.Errorf("the cable's far end: %+v", got)
	}
	if got := f.Node("c").TakeChanges(); got != nil {
		t.Errorf("another port of the bridge changed: %+v", got)
	}
}

func TestOnlyLoopbacksNeedNoLink(t *testing.T) {
	a := line().Node("a")
	a.Configure(network.LinkConfig{Name: "lo", Enabled: true, Loopback: true})
	a.Configure(network.LinkConfig{Name: "e9", Enabled: true})
	if got := a.TakeChanges(); len(got) != 1 || !got[0].Loopback || !got[0].Up {
		t.Errorf("got %+v, want only the loopback", got)
	}
	a.Release("lo")
	if got := a.TakeChanges(); len(got) != 1 || got[0].Index != 0 {
		t.Errorf("got %+v, want the loopback gone", got)
	}
}
