package settings

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/backend/internal/config"
)

const srBlocks = `"srgb": {"srgb": [{"lower-bound": 20000, "upper-bound": 20099}, {"lower-bound": 16000, "upper-bound": 16099}]},
	"srlb": {"srlb": [{"lower-bound": 15000, "upper-bound": 15999}]}`

// srJSON is an OSPFv2 instance with segment routing, from the members of sr-mpls, of the
// instance's segment-routing and of interface eth0.
func srJSON(global, instance, iface string) string {
	text := ospfJSON(2, `"ietf-ospf-sr-mpls:segment-routing": {"enabled": true`+instance+`}, "areas": {"area": [{"area-id": "0.0.0.0",
		"ietf-ospf-sr-mpls:segment-routing": {}, "interfaces": {"interface": [{"name": "eth0"`+iface+`}]}}]}`)
	return strings.Replace(text, `"router-id"`, `"ietf-segment-routing:segment-routing": {"ietf-segment-routing-mpls:sr-mpls": {`+global+`}}, "router-id"`, 1)
}

func sidJSON(prefix string, start int, more string) string {
	return fmt.Sprintf(`{"prefix": %q, "algorithm": "ietf-segment-routing-common:prefix-sid-algorithm-shortest-path", "start-sid": %d%s}`, prefix, start, more)
}

func bindingsJSON(connected string, policies ...string) string {
	for i, entries := range policies {
		policies[i] = fmt.Sprintf(`{"name": "p%d", "entries": {"mapping-entry": [%s]}}`, i, entries)
	}
	return srBlocks + `, "bindings": {"connected-prefix-sid-map": {"connected-prefix-sid": [` + connected +
		`]}, "mapping-server": {"policy": [` + strings.Join(policies, ",") + `]}}`
}

func adjSIDJSON(members string) string {
	return `, "ietf-ospf-sr-mpls:segment-routing": {"adjacency-sid": {"adj-sids": [{` + members + `}]}}`
}

func TestSegmentRoutingChecks(t *testing.T) {
	const (
		absolute = `, "value-type": "absolute"`
		one      = `, "bindings": {"advertise": {"policies": ["p0"]}}`
		both     = `, "bindings": {"advertise": {"policies": ["p0", "p1"]}}`
	)
	connected := func(entries ...string) string { return srJSON(bindingsJSON(strings.Join(entries, ",")), "", "") }
	inOSPFv3 := func(members string) string {
		return strings.Replace(srJSON(srBlocks, "", adjSIDJSON(members)), "ospfv2", "ospfv3", 1)
	}
	own, ten := sidJSON("10.0.0.1/32", 1, ""), sidJSON("10.0.0.0/32", 0, `, "range": 10`)
	for _, c := range []struct{ configuration, want string }{
		{connected(own), ""},
		{connected(sidJSON("10.0.0.1/32", 199, "")), ""},
		{connected(sidJSON("10.0.0.1/32", 199, `, "range": 2`)), "error: start-sid reaches index 200"},
		{connected(sidJSON("10.0.0.1/32", 1, `, "range": 0`)), "error: range must be at least 1"},
		{connected(sidJSON("255.255.255.0/24", 1, `, "range": 2`)), "error: a range of 2 prefixes"},
		{connected(sidJSON("10.0.0.1/32", 3, absolute)), "error: start-sid is the label 3"},
		{connected(sidJSON("10.0.0.1/32", 1<<20, absolute)), "error: start-sid 1048576 with range 1"},
		{connected(sidJSON("10.0.0.1/32", 16099, absolute+`, "range": 2`)), "error: the labels from start-sid 16099 lie partly"},
		{connected(own, sidJSON("10.0.0.2/32", 20001, absolute)), "error: connected-prefix-sid gives index 1 to 10.0.0.2/32"},
		{connected(sidJSON("10.0.0.9/32", 50, ""), ten), "error: connected-prefix-sid 10.0.0.9/32 overlaps"},
		{srJSON(bindingsJSON(own, ten), one, ""), ""},
		{srJSON(bindingsJSON(sidJSON("10.1.0.1/32", 1, ""), ten), one, ""), "error: connected-prefix-sid gives index 1"},
		{srJSON(bindingsJSON("", ten, sidJSON("10.0.0.9/32", 50, "")), one, ""), ""},
		{srJSON(bindingsJSON("", ten, sidJSON("10.0.0.9/32", 50, "")), both, ""), "error: mapping-entry 10.0.0.9/32 overlaps"},
		{srJSON(bindingsJSON("", sidJSON("10.0.0.9/32", 500, "")), one, ""), "warning: start-sid reaches index 500"},
		{srJSON(bindingsJSON("", sidJSON("10.0.0.9/32", 500, absolute)), one, ""), "error: start-sid is the label 500, outside"},
		{srJSON(bindingsJSON(own), "", adjSIDJSON(`"value": 1`)), "error: connected-prefix-sid gives index 1"},
		{srJSON(bindingsJSON(sidJSON("10.0.0.1/32", 15000, absolute)), "", adjSIDJSON(`"value": 15000`+absolute)), "error: connected-prefix-sid gives label 15000"},
		{srJSON(srBlocks, "", adjSIDJSON(`"value": 3888`)), "warning: value 3888 is an index"},
		{srJSON(srBlocks, "", adjSIDJSON(`"value": 15`+absolute)), "error: value is the label 15"},
		{srJSON(srBlocks, "", adjSIDJSON(`"value": 5, "neighbor-id": "fe80::1"`)), "error: neighbor-id must be"},
		{srJSON(strings.Replace(srBlocks, "16099", "20000", 1), "", ""), "error: srgb 20000 to 20099 overlaps srgb 16000"},
		{srJSON("", "", ""), "warning: segment routing has no SRGB"},
		{srJSON(srBlocks, "", `, "fast-reroute": {"lfa": {"remote-lfa": {"enabled": true}}}`), ""},
		{interfaceJSON(2, `"fast-reroute": {"lfa": {"remote-lfa": {"enabled": true}}}`), "warning: without segment-routing in the area"},
		{inOSPFv3(`"value": 5, "neighbor-id": "fe80::1"`), ""},
		{inOSPFv3(`"value": 5, "neighbor-id": "2001:db8::1"`), "warning: OSPFv3 tells whose address"},
		{interfaceJSON(2, adjSIDJSON(`"value": 5`)[1:]), "error: interface eth0 has segment-routing, but its own area"},
	} {
		_, _, faults := (*Settings)(nil).Next(decode(t, c.configuration))
		got := ""
		for _, fault := range faults {
			got += map[bool]string{false: "error: ", true: "warning: "}[fault.Warning] + fault.Message + "\n"
		}
		if !strings.HasPrefix(got, c.want) || len(faults) != min(len(c.want), 1) {
			t.Errorf("the faults are %q, want just %q, for %s", got, c.want, c.configuration)
		}
	}
}

func TestSegmentRoutingSettings(t *testing.T) {
	key := InstanceKey{OSPFv2, "main"}
	global := bindingsJSON(sidJSON("10.0.0.1/32", 16005, `, "value-type": "absolute", "last-hop-behavior": "no-php"`) + "," + sidJSON("2001:db8::1/128", 6, ""))
	first, change := advance(t, nil, decode(t, srJSON(global, "", adjSIDJSON(`"value": 15007, "value-type": "absolute"`)+`, "fast-reroute": {"lfa":
		{"ietf-ospf-sr-mpls:ti-lfa": {"enabled": true, "selection-tie-breakers": {"node-protection": {}, "srlg-disjoint": {"priority": 127}}}}}`)))
	got := first.Instances()[key].SR
	want := config.PrefixSID{Prefix: netip.MustParsePrefix("10.0.0.1/32"), Count: 1, Start: config.SID{Value: 105}, LastHop: config.NoPHP}
	if !slices.Equal(got.PrefixSIDs, []config.PrefixSID{want}) || !slices.Equal(got.Reserved, []uint32{15007}) {
		t.Errorf("the settings are %+v, want the Prefix-SID %+v and label 15007 reserved", got, want)
	}
	order := change.Instances[0].Interfaces[0].SR.FastReroute.TieBreakers
	if !slices.Equal(order, []config.TieBreaker{config.SRLGDisjoint, config.NodeProtection}) {
		t.Errorf("the tie-breakers are %v, want the lower priority value first", order)
	}

	_, change = advance(t, first, decode(t, srJSON(global, "", "")))
	if in := change.Instances[0]; !in.Reconfigured || in.Config.SR.Reserved != nil {
		t.Errorf("label %v is still reserved without its Adj-SID", in.Config.SR.Reserved)
	}
}

func TestRemoteLFANeedsNoChoiceOfTunnel(t *testing.T) {
	_, change := advance(t, nil, decode(t, srJSON(srBlocks, "", `, "fast-reroute": {"lfa": {"remote-lfa": {"enabled": true}}}`)))
	if !change.Instances[0].Interfaces[0].SR.FastReroute.RemoteLFA {
		t.Error("remote-lfa is off")
	}
}
