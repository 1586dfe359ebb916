package sr

import (
	"fmt"
	"iter"
	"maps"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
)

// domain is what router 1 has heard in the backbone. Router n's SRGB is n000 to n099, and
// 10.0.0.n/32 is its prefix.
type domain struct {
	t        *testing.T
	database Database
	settings config.SegmentRouting
	paths    map[netip.Prefix]Path
	down     packet.RouterID
	serial   uint32
}

func host(n packet.RouterID) netip.Prefix {
	return netip.PrefixFrom(packet.Addr(10<<24|uint32(n)), 32)
}

func newDomain(t *testing.T) *domain {
	d := &domain{t: t, paths: map[netip.Prefix]Path{}}
	d.settings.SRGB = Blocks{{Lower: 1000, Upper: 1099}}
	for n := packet.RouterID(1); n <= 5; n++ {
		d.describe(n, func(*packet.RouterInfoLSA) {})
		d.paths[host(n)] = Path{Type: packet.RouteIntraArea, Origins: []packet.RouterID{n}}
	}
	return d
}

func (d *domain) RunsSR(packet.AreaID) bool { return true }
func (d *domain) Reaches(_ packet.Scope, _ packet.AreaID, id packet.RouterID) bool {
	return id != d.down
}

func (d *domain) Path(p netip.Prefix) (Path, bool) {
	path, found := d.paths[p]
	return path, found
}
func (d *domain) Prefixes() (iter.Seq[netip.Prefix], int) { return maps.Keys(d.paths), len(d.paths) }

func (d *domain) hear(key packet.Key, body packet.Body) {
	lsa, err := packet.NewLSA(packet.V2, packet.Header{Key: key}, body)
	if err != nil {
		d.t.Fatal(err)
	}
	d.database.Update(0, key, lsa)
}

func (d *domain) describe(n packet.RouterID, edit func(*packet.RouterInfoLSA)) {
	info := &packet.RouterInfoLSA{Algorithms: []uint8{0}, SRGB: []packet.LabelRange{{First: uint32(n) * 1000, Size: 100}}}
	edit(info)
	d.hear(packet.V2.RouterInfoKey(packet.ScopeArea, 0, n), info)
}

func (d *domain) prefer(n packet.RouterID, preference uint8) {
	d.describe(n, func(i *packet.RouterInfoLSA) { i.SRMSPreference, i.HasSRMSPreference = preference, true })
}

func (d *domain) prefixLSA(n packet.RouterID, body *packet.ExtendedPrefixLSA) {
	d.serial++
	d.hear(packet.OpaqueKey(packet.ScopeArea, packet.OpaqueExtendedPrefix, d.serial, n), body)
}

func (d *domain) advertise(n packet.RouterID, prefix netip.Prefix, sids ...packet.PrefixSID) {
	d.prefixLSA(n, &packet.ExtendedPrefixLSA{Prefixes: []packet.ExtendedPrefix{
		{RouteType: packet.RouteIntraArea, Prefix: prefix, PrefixAttributes: packet.PrefixAttributes{SIDs: sids}},
	}})
}

// serve maps size prefixes from 10.0.0.1 on.
func (d *domain) serve(n packet.RouterID, size uint16, index uint32) {
	d.prefixLSA(n, &packet.ExtendedPrefixLSA{Ranges: []packet.PrefixRange{
		{Prefix: host(1), Size: size, SIDs: []packet.PrefixSID{{Flags: packet.PrefixSIDMapping, SID: index}}},
	}})
}

func (d *domain) resolve() *Bindings { return d.database.Resolve(1, &d.settings, d, nil) }

// labels describes the labels for router 3's prefix: incoming, toward router 2, toward router 3.
func (d *domain) labels() string {
	b := d.resolve()
	if len(b.Of(host(3))) == 0 {
		return "no SID"
	}
	binding := b.Of(host(3))[0]
	in, _ := b.InLabel(binding)
	text := fmt.Sprint(in)
	for _, next := range []packet.RouterID{2, 3} {
		if stack, found := b.Push(nil, binding, next, next == 3); found {
			text += fmt.Sprint(" ", stack)
		} else {
			text += " none"
		}
	}
	return text
}

func TestLabels(t *testing.T) {
	const noPHP, null = packet.PrefixSIDNoPHP, packet.PrefixSIDExplicitNull
	sid := func(flags packet.PrefixSIDFlags, value uint32) func(*domain) {
		return func(d *domain) { d.advertise(3, host(3), packet.PrefixSID{Flags: flags, SID: value}) }
	}
	srgb := func(ranges ...packet.LabelRange) func(*domain) {
		return func(d *domain) { d.describe(2, func(i *packet.RouterInfoLSA) { i.SRGB = ranges }) }
	}
	servers := func(d *domain) { d.serve(4, 4, 40); d.serve(5, 90, 50) }
	type steps []func(*domain)
	for name, c := range map[string]struct {
		steps steps
		want  string
	}{
		"PHP":                   {steps{sid(0, 3)}, "1003 [2003] []"},
		"no PHP":                {steps{sid(noPHP, 3)}, "1003 [2003] [3003]"},
		"explicit null":         {steps{sid(noPHP|null, 3)}, "1003 [2003] [0]"},
		"E without NP":          {steps{sid(null, 3)}, "1003 [2003] []"},
		"local label":           {steps{sid(noPHP|labelFlags, 777)}, "0 none [777]"},
		"small SRGB next door":  {steps{sid(0, 3), srgb(packet.LabelRange{First: 50, Size: 3})}, "1003 none []"},
		"reserved labels":       {steps{sid(0, 3), srgb(packet.LabelRange{First: 8, Size: 99})}, "1003 none []"},
		"overlapping blocks":    {steps{sid(0, 3), srgb(packet.LabelRange{First: 50, Size: 9}, packet.LabelRange{First: 58, Size: 9})}, "1003 none []"},
		"beyond our SRGB":       {steps{sid(0, 200), srgb(packet.LabelRange{First: 50, Size: 999})}, "0 [250] []"},
		"unreachable owner":     {steps{sid(0, 3), func(d *domain) { d.down = 3 }}, "no SID"},
		"unannounced algorithm": {steps{func(d *domain) { d.advertise(3, host(3), packet.PrefixSID{Algorithm: 1}) }}, "no SID"},
		"two SIDs in a TLV":     {steps{func(d *domain) { d.advertise(3, host(3), packet.PrefixSID{SID: 1}, packet.PrefixSID{SID: 2}) }}, "no SID"},
		"best path's SID":       {steps{sid(0, 3), func(d *domain) { d.advertise(4, host(3), packet.PrefixSID{SID: 1}) }}, "1003 [2003] []"},
		"lower prefix wins":     {steps{sid(0, 3), func(d *domain) { d.advertise(2, host(2), packet.PrefixSID{SID: 3}) }}, "no SID"},
		"higher prefix loses":   {steps{sid(0, 3), func(d *domain) { d.advertise(4, host(4), packet.PrefixSID{SID: 3}) }}, "1003 [2003] []"},
		"narrower mapping":      {steps{servers}, "1042 [2042] []"},
		"preferred server":      {steps{servers, func(d *domain) { d.prefer(5, 129) }}, "1052 [2052] []"},
		"preference 0":          {steps{servers, func(d *domain) { d.prefer(4, 0); d.prefer(5, 0) }}, "no SID"},
		"own SID over mapping":  {steps{servers, sid(0, 3)}, "1003 [2003] []"},
		"mappings not received": {steps{servers, func(d *domain) { d.settings.IgnoreMappings = true }}, "no SID"},
	} {
		d := newDomain(t)
		for _, step := range c.steps {
			step(d)
		}
		if got := d.labels(); got != c.want {
			t.Errorf("%s: the labels are %q, want %q", name, got, c.want)
		}
	}
}

func TestShorterPrefixWinsACollision(t *testing.T) {
	ranked := []string{"203.0.113.0/24", "10.0.0.1/32", "10.0.0.2/32", "2001:db8::/32"}
	var prefixes []netip.Prefix
	for _, text := range ranked {
		prefixes = append(prefixes, netip.MustParsePrefix(text))
	}
	if !slices.IsSortedFunc(prefixes, ComparePrefixes) {
		t.Errorf("%v are not in the order of RFC 8660 2.5.1", ranked)
	}
}

func TestFaultsAreReportedOnceAndFiveSecondsApart(t *testing.T) {
	d := newDomain(t)
	for n := packet.RouterID(2); n <= 4; n++ {
		d.advertise(n, host(n), packet.PrefixSID{SID: 7})
	}
	d.advertise(5, host(5), packet.PrefixSID{SID: 100})
	var alarms Alarms
	start := time.Unix(0, 0)
	expect := func(second, wantNext int, want ...Fault) {
		t.Helper()
		alarms.Observe(d.resolve().Faults())
		due, next := alarms.Due(start.Add(time.Duration(second) * time.Second))
		if fmt.Sprint(due) != fmt.Sprint(want) || next.IsZero() != (wantNext == 0) || wantNext != 0 && next.Unix() != int64(wantNext) {
			t.Errorf("at %d s: %v, and more at %v; want %v, and more at %d s", second, due, next, want, wantNext)
		}
	}
	collision := func(loser packet.RouterID) Fault {
		return Fault{Kind: SIDCollision, Index: 7, Target: Target{host(loser), loser}, Winner: Target{host(2), 2}}
	}
	expect(0, 5, collision(3), Fault{Kind: IndexOutOfRange, Index: 100, Target: Target{host(5), 5}})
	expect(4, 5)
	expect(5, 0, collision(4))
	expect(60, 0)
}
