package settings

import (
	"fmt"
	"strings"
	"testing"
)

func linkJSON(members string) string {
	return `{"ietf-interfaces:interfaces": {"interface": [{"name": "eth0", "type": "iana-if-type:ethernetCsmacd", ` + members + `}]}}`
}

func staticJSON(family, prefix, nextHop string) string {
	return `{"ietf-routing:routing": {"control-plane-protocols": {"control-plane-protocol": [{"type": "static", "name": "s", "static-routes": {
		"ietf-` + family + `-unicast-routing:` + family + `": {"route": [{"destination-prefix": "` + prefix + `", "next-hop": {` + nextHop + `}}]}}}]}}}`
}

// withChain adds a key chain named "c" to a configuration.
func withChain(configuration, keys string) string {
	return `{"ietf-key-chain:key-chains": {"key-chain": [{"name": "c", "key": [` + keys + `]}]}, ` + configuration[1:]
}

func twoInstancesJSON(version, first, second string) string {
	instance := func(name, members string) string {
		return `{"type": "ietf-ospf:ospf` + version + `", "name": "` + name + `", "ietf-ospf:ospf": {"areas": {"area": [
			{"area-id": "0.0.0.0", "interfaces": {"interface": [{"name": "eth0", ` + members + `}]}}]}}}`
	}
	return `{"ietf-routing:routing": {"router-id": "192.0.2.1", "control-plane-protocols": {"control-plane-protocol": [` +
		instance("a", first) + "," + instance("b", second) + `]}}}`
}

func TestChecks(t *testing.T) {
	const (
		md5Key    = `{"key-id": "1", "crypto-algorithm": "md5", "key-string": {"keystring": "k"}`
		usesChain = `"authentication": {"ospfv2-key-chain": "c"}`
		srPath    = `"ietf-ospf-sr-mpls:use-segment-routing-path": `
		ipv4Area  = `"address-family": "ipv4", "areas": {"area": [{"area-id": "0.0.0.0", `
	)
	virtualLink := func(peer string) string {
		return `"virtual-links": {"virtual-link": [{"transit-area-id": "0.0.0.1", "router-id": "` + peer + `"}]}`
	}
	typed := func(version int, kind, members string) string {
		return interfaceJSON(version, `"interface-type": "`+kind+`", "static-neighbors": {"neighbor": [{`+members+`}]}`)
	}
	neighbor := func(members string) string { return typed(2, "non-broadcast", members) }
	explicit := func(id, key, algorithm, more string) string {
		return interfaceJSON(2, `"authentication": {"ospfv2-key-id": `+id+`, "ospfv2-key": "`+key+`", "ospfv2-crypto-algorithm": "ietf-key-chain:`+algorithm+`"`+more+`}`)
	}
	remoteLFA := func(members string) string {
		return ospfJSON(2, `"ietf-ospf-sr-mpls:segment-routing": {"enabled": true},
			"ietf-ospf-sr-mpls:protocol-srgb": {"srgb": [{"lower-bound": 16000, "upper-bound": 16999}]},
			"areas": {"area": [{"area-id": "0.0.0.0", "ietf-ospf-sr-mpls:segment-routing": {},
			"interfaces": {"interface": [{"name": "eth0", "fast-reroute": {"lfa": {"enabled": true, "remote-lfa": {`+members+`}}}}]}}]}`)
	}
	lifetime := func(members string) string {
		return withChain(ospfJSON(2, ""), md5Key+`, "lifetime": {"send-lifetime": {`+members+`}}}`)
	}
	for _, c := range []struct{ configuration, want string }{
		{linkJSON(`"ietf-ip:ipv4": {"mtu": 1500}, "ietf-ip:ipv6": {"mtu": 1400}`), "error: mtu is 1400 for IPv6"},
		{linkJSON(`"ietf-ip:ipv4": {"address": [{"ip": "224.0.0.5", "prefix-length": 24}]}`), "error: 224.0.0.5 is not a unicast"},
		{staticJSON("ipv6", "::/0", `"next-hop-address": "fe80::1"`), "error: next-hop-address fe80::1 is link-local"},
		{staticJSON("ipv6", "::/0", `"next-hop-address": "fe80::1%eth0"`), "error: next-hop-address has a zone"},
		{staticJSON("ipv4", "0.0.0.0/0", `"next-hop-address": "0.0.0.0"`), "error: next-hop-address 0.0.0.0 is not a unicast"},
		{staticJSON("ipv4", "0.0.0.0/0", `"next-hop-list": {"next-hop": [{"index": "1"}]}`), "error: a next-hop needs"},
		{strings.Replace(staticJSON("ipv4", "0.0.0.0/0", ""), `"static"`, `"direct"`, 1), "error: type ietf-routing:direct is not"},
		{`{"ietf-routing:routing": {"ribs": {"rib": [{"name": "blue", "address-family": "ipv4"}]}}}`, "error: the router has just three RIBs"},
		{`{"ietf-routing:routing": {"ribs": {"rib": [{"name": "ipv6", "address-family": "ipv4"}]}}}`, "error: address-family of this RIB"},
		{ospfJSON(2, `"explicit-router-id": "0.0.0.0"`), "error: 0.0.0.0 cannot be a router ID"},
		{strings.Replace(ospfJSON(2, ""), `"router-id": "192.0.2.1",`, "", 1), "warning: the instance is idle without a router ID"},
		{ospfJSON(3, `"address-family": "nsap"`), "error: OSPFv3 does not route address-family nsap"},
		{ospfJSON(2, `"spf-control": {"ietf-spf-delay": {"hold-down": 500}}`), "error: hold-down is 500 ms"},
		{areaJSON(2, `"area-type": "nssa-area"`), "error: area-type of the backbone"},
		{areaJSON(2, `"area-type": "stub-nssa-area"`), "error: area-type stub-nssa-area is only the base"},
		{areaJSON(3, `"ranges": {"range": [{"prefix": "10.0.0.0/8"}]}`), "error: range 10.0.0.0/8 is an IPv4 prefix"},
		{ospfJSON(3, ipv4Area+`"ranges": {"range": [{"prefix": "10.0.0.0/8"}]}}]}`), ""},
		{ospfJSON(3, ipv4Area+virtualLink("192.0.2.2")+`}]}`), "error: address-family ipv4 has no virtual links"},
		{areaJSON(2, virtualLink("192.0.2.1")), "error: router-id must be that of the router at the other end"},
		{ospfJSON(3, ipv4Area+`"interfaces": {"interface": [{"name": "eth0", "instance-id": 1}]}}]}`), "error: instance-id must be from 64"},
		{interfaceJSON(3, `"instance-id": 64`), "error: instance-id 64 belongs to address-family ipv4"},
		{interfaceJSON(2, `"hello-interval": 0`), "error: hello-interval must be at least 1"},
		{interfaceJSON(2, `"hello-interval": 20000`), "error: four times this hello-interval"},
		{interfaceJSON(2, `"transmit-delay": 0`), "error: transmit-delay must be at least 1"},
		{remoteLFA(`"enabled": true, ` + srPath + `false`), "warning: use-segment-routing-path false allows an LDP path"},
		{remoteLFA(`"enabled": true, ` + srPath + `true`), ""},
		{remoteLFA(`"enabled": true`), ""},
		{remoteLFA(srPath + `false`), ""},
		{interfaceJSON(2, `"cost": 0`), "warning: cost 0"},
		{interfaceJSON(2, `"cost": 0, "passive": true`), ""},
		{interfaceJSON(2, `"static-neighbors": {"neighbor": [{"identifier": "10.0.0.2"}]}`), "error: static-neighbors need"},
		{typed(2, "point-to-point", `"identifier": "10.0.0.2"`), "error: static-neighbors need"},
		{neighbor(`"identifier": "10.0.0.2", "cost": 4`), "error: a neighbor's cost would have no effect"},
		{typed(2, "point-to-multipoint", `"identifier": "10.0.0.2", "priority": 4`), "error: a neighbor's priority would"},
		{typed(2, "hybrid", `"identifier": "10.0.0.2", "poll-interval": 4`), "error: a neighbor's poll-interval would"},
		{typed(3, "non-broadcast", `"identifier": "2001:db8::2"`), "error: an OSPFv3 neighbor is known by"},
		{typed(3, "non-broadcast", `"identifier": "192.0.2.2"`), "error: Hellos cannot be sent"},
		{typed(3, "non-broadcast", `"identifier": "fe80::2", "priority": 0, "poll-interval": 4`), ""},
		{typed(3, "hybrid", `"identifier": "192.0.2.2", "cost": 4`), ""},
		{neighbor(`"identifier": "fe80::1"`), "error: the identifier of an OSPFv2 neighbor"},
		{neighbor(`"identifier": "10.0.0.2", "poll-interval": 0`), "error: poll-interval must be"},
		{typed(2, "hybrid", `"identifier": "10.0.0.2", "cost": 0`), "error: the cost to a neighbor"},
		{twoInstancesJSON("v2", `"cost": 1`, `"cost": 1`), `error: interface eth0 is in instance "a" too`},
		{twoInstancesJSON("v2", `"enabled": false`, `"cost": 1`), ""},
		{twoInstancesJSON("v3", `"instance-id": 0`, `"cost": 1`), `error: interface eth0 is in instance "a" too`},
		{twoInstancesJSON("v3", `"instance-id": 1`, `"cost": 1`), ""},
		{interfaceJSON(2, `"authentication": {"ospfv2-key": "k"}`), "warning: authentication is incomplete"},
		{explicit("256", "k", "md5", ""), "error: authentication cannot use key 256"},
		{explicit("256", "k", "hmac-sha-256", `, "ospfv2-auth-trailer-rfc": "rfc7474"`), ""},
		{explicit("1", "ninebytes", "cleartext", ""), "error: authentication cannot use key 1"},
		{explicit("1", "k", "cleartext", `, "ospfv2-auth-trailer-rfc": "rfc5709"`), "error: an authentication trailer cannot carry"},
		{withChain(interfaceJSON(2, usesChain), ""), `warning: key chain "c" has no key`},
		{withChain(interfaceJSON(2, usesChain), md5Key+`}, {"key-id": "2", "crypto-algorithm": "cleartext", "key-string": {"keystring": "k"}}`), "error: the key chain mixes"},
		{withChain(ospfJSON(2, ""), strings.Replace(md5Key, "md5", "sha-1", 1)+"}"), "error: OSPF does not use the algorithm ietf-key-chain:sha-1"},
		{withChain(ospfJSON(2, ""), strings.Replace(md5Key, `"1"`, `"4294967296"`, 1)+"}"), "error: key-id is too large"},
		{withChain(ospfJSON(2, ""), `{"key-id": "1", "crypto-algorithm": "md5"}`), "warning: the key has no key-string"},
		{lifetime(`"duration": 5`), "error: duration counts from"},
		{lifetime(`"start-date-time": "2030-01-01T00:00:00Z", "end-date-time": "2030-01-01T01:00:00+02:00"`), "error: end-date-time must be later"},
	} {
		_, _, faults := (*Settings)(nil).Next(decode(t, c.configuration))
		var got []string
		for _, fault := range faults {
			got = append(got, map[bool]string{false: "error: ", true: "warning: "}[fault.Warning]+fault.Message)
		}
		if c.want == "" && len(got) > 0 || c.want != "" && (len(got) != 1 || !strings.HasPrefix(got[0], c.want)) {
			t.Errorf("%s\n got %q\nwant %q", c.configuration, got, c.want)
		}
	}
}

func TestAnInterfaceInTwoOfManyAreasIsFound(t *testing.T) {
	var areas []string
	for i := range 201 {
		areas = append(areas, fmt.Sprintf(`{"area-id": "0.0.0.%d", "interfaces": {"interface": [{"name": "e%d"}]}}`, i, i%200))
	}
	_, _, faults := new(Settings).Next(decode(t, ospfJSON(2, `"areas": {"area": [`+strings.Join(areas, ",")+`]}`)))
	if len(faults) != 1 || !strings.Contains(faults.Error(), "area 0.0.0.200: interface e0 is in area 0.0.0.0 too") {
		t.Error(faults)
	}
}
