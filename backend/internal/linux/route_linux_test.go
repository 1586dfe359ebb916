package linux

import (
	"bytes"
	"log/slog"
	"net/netip"
	"strings"
	"testing"

	"github.com/vishvananda/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/yospf/yospf/backend/internal/network"
)

// recorder stands in for a kernel, which may have no MPLS.
type recorder struct{ sent []message }

func (r *recorder) dump(uint16, func([]byte)) error { return nil }
func (r *recorder) close() error                    { return nil }
func (r *recorder) execute(b *batch, _ func(int, error)) error {
	for m := range messages(bytes.Clone(b.buffer)) {
		r.sent = append(r.sent, m)
	}
	return nil
}

func record(t *testing.T, hasMPLS bool, work func(*table)) (sent []message, log string) {
	var kernel recorder
	var text strings.Builder
	table := startTable(&kernel, hasMPLS, slog.New(slog.NewTextHandler(&text, nil)))
	work(table)
	if err := table.close(true); err != nil {
		t.Fatal(err)
	}
	return kernel.sent, text.String()
}

func labelled(labels ...uint32) []network.NextHop {
	return []network.NextHop{{Link: 7, Gateway: netip.MustParseAddr("10.0.0.2"), Labels: labels}}
}

// The expected bytes come from vishvananda/netlink's encoders.
func TestLabelMessages(t *testing.T) {
	sent, _ := record(t, true, func(table *table) {
		table.InstallLabels([]network.LabelRoute{{Label: 16001, NextHops: labelled(17001, 24)}, {Label: 16002, NextHops: labelled(implicitNull)}})
		table.Install([]network.Route{{Prefix: netip.MustParsePrefix("192.0.2.1/32"), Action: network.Forward, NextHops: labelled(17001)}})
		table.InstallLabels([]network.LabelRoute{{Label: 16001}})
	})
	if len(sent) != 4 {
		t.Fatalf("sent %d messages, want 4", len(sent))
	}
	via, _ := (&netlink.Via{AddrFamily: unix.AF_INET, Addr: []byte{10, 0, 0, 2}}).Encode()
	push, _ := (&netlink.MPLSEncap{Labels: []int{17001}}).Encode()
	for i, want := range []struct {
		kind       uint16
		family     uint8
		attributes map[uint16][]byte
	}{
		{unix.RTM_NEWROUTE, unix.AF_MPLS, map[uint16][]byte{unix.RTA_DST: nl.EncodeMPLSStack(16001), unix.RTA_VIA: via,
			unix.RTA_NEWDST: nl.EncodeMPLSStack(17001, 24), unix.RTA_OIF: nl.Uint32Attr(7), unix.RTA_PRIORITY: nil}},
		{unix.RTM_NEWROUTE, unix.AF_MPLS, map[uint16][]byte{unix.RTA_DST: nl.EncodeMPLSStack(16002), unix.RTA_NEWDST: nil}},
		{unix.RTM_NEWROUTE, unix.AF_INET, map[uint16][]byte{unix.RTA_ENCAP: push, unix.RTA_ENCAP_TYPE: nl.Uint16Attr(nl.LWTUNNEL_ENCAP_MPLS)}},
		{unix.RTM_DELROUTE, unix.AF_MPLS, map[uint16][]byte{unix.RTA_DST: nl.EncodeMPLSStack(16001)}},
	} {
		header := nl.DeserializeRtMsg(sent[i].body)
		if sent[i].kind != want.kind || header.Family != want.family || header.Protocol != Protocol ||
			header.Type != unix.RTN_UNICAST || header.Scope != unix.RT_SCOPE_UNIVERSE || header.Table != unix.RT_TABLE_MAIN {
			t.Errorf("message %d: kind %d, header %+v", i, sent[i].kind, header)
		}
		for kind, value := range want.attributes {
			if got := attribute(sent[i].body[unix.SizeofRtMsg:], kind); !bytes.Equal(got, value) {
				t.Errorf("message %d, attribute %d: got %x, want %x", i, kind, got, value)
			}
		}
	}
}

func TestWithoutMPLSRoutesGoInUnlabelledAndItIsSaidOnce(t *testing.T) {
	sent, log := record(t, false, func(table *table) {
		table.InstallLabels([]network.LabelRoute{{Label: 16001, NextHops: labelled(17001)}})
		table.Install([]network.Route{{Prefix: netip.MustParsePrefix("192.0.2.1/32"), Action: network.Forward, NextHops: labelled(17001)}})
		table.InstallLabels([]network.LabelRoute{{Label: 16002, NextHops: labelled(17002)}})
	})
	if len(sent) != 1 || attribute(sent[0].body[unix.SizeofRtMsg:], unix.RTA_ENCAP) != nil {
		t.Errorf("sent %x, want one plain route", sent)
	}
	if n := strings.Count(log, "no MPLS"); n != 1 {
		t.Errorf("said %d times:\n%s", n, log)
	}
}

func FuzzNetlink(f *testing.F) {
	var b batch
	b.addRoute(prefixDestination(netip.MustParsePrefix("192.0.2.0/24")), network.Forward, labelled(16), false, true)
	f.Add(b.buffer)
	f.Fuzz(func(t *testing.T, data []byte) {
		for m := range messages(data) {
			_, _ = m.errno(), removesRoutes(m)
			if _, ours := ourDestination(m.body); ours && m.body[5] != Protocol {
				t.Errorf("adopted a route of protocol %d", m.body[5])
			}
		}
	})
}
