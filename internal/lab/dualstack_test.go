package lab_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
)

// dualStackRouter runs OSPFv2 and OSPFv3 with segment routing, out of one SRGB. Router n has the
// SRGB n0000 to n0999, and the indexes n for IPv4 and 10n for IPv6. Interface ethK is on link K.
// Link 1 is in the NSSA 0.0.0.1, and link 2 is a LAN in the backbone.
func dualStackRouter(n int, links ...int) string {
	const (
		algorithm = `"algorithm": "ietf-segment-routing-common:prefix-sid-algorithm-shortest-path"`
		ip        = `"ietf-ip:ipv4": {"address": [{"ip": "%s", "prefix-length": %d}]}, "ietf-ip:ipv6": {"address": [{"ip": "%s", "prefix-length": %d}]}`
	)
	interfaces := fmt.Sprintf(`{"name": "lo", "type": "iana-if-type:softwareLoopback", `+ip+`}`, fmt.Sprint("192.0.2.", n), 32, fmt.Sprint("2001:db8:f::", n), 128)
	loopback := fmt.Sprintf(`{"name": "lo", "node-flag": true, "ietf-ospf-admin-tags:local-prefix-admin-tags": {"default-admin-tag": [4294967295, %d]}}, `, n)
	var areas []string
	for _, k := range links {
		interfaces += fmt.Sprintf(`, {"name": "eth%d", "type": "iana-if-type:ethernetCsmacd", `+ip+`}`, k, fmt.Sprintf("10.0.%d.%d", k, n), 24, fmt.Sprintf("2001:db8:%d::%d", k, n), 64)
		area, kind := `"area-id": "0.0.0.0"`, "hybrid"
		if k == 1 {
			area, kind = `"area-id": "0.0.0.1", "area-type": "nssa-area"`, "point-to-point"
		}
		areas = append(areas, fmt.Sprintf(`{%s, "ietf-ospf-sr-mpls:segment-routing": {}, "interfaces": {"interface": [%s
			{"name": "eth%d", "interface-type": %q, "hello-interval": 1, "dead-interval": 4}]}}`, area, loopback, k, kind))
		loopback = ""
	}
	instance := func(version int) string {
		return fmt.Sprintf(`{"type": "ietf-ospf:ospfv%d", "name": "v%[1]d", "ietf-ospf:ospf": {"ietf-ospf-sr-mpls:segment-routing": {"enabled": true},
			"spf-control": {"ietf-spf-delay": {"long-delay": 200}}, "preference": {"intra-area": 11, "inter-area": 12, "external": 13},
			"yospf-ospf:redistribution": {"source": [{"protocol": "static", "admin-tag": [7, 0, 5]}]},
			"areas": {"area": [%s]}}}`, version, strings.Join(areas, ","))
	}
	return fmt.Sprintf(`{"ietf-interfaces:interfaces": {"interface": [%s]}, "ietf-routing:routing": {"router-id": "192.0.2.%d",
		"control-plane-protocols": {"control-plane-protocol": [%s, %s, {"type": "static", "name": "own", "static-routes": {
			"ietf-ipv4-unicast-routing:ipv4": {"route": [{"destination-prefix": "172.16.%[2]d.0/24", "next-hop": {"special-next-hop": "blackhole"}}]},
			"ietf-ipv6-unicast-routing:ipv6": {"route": [{"destination-prefix": "2001:db8:e%[2]d::/48", "next-hop": {"special-next-hop": "blackhole"}}]}}}]},
		"ietf-segment-routing:segment-routing": {"ietf-segment-routing-mpls:sr-mpls": {
			"srgb": {"srgb": [{"lower-bound": %[2]d0000, "upper-bound": %[2]d0999}]}, "srlb": {"srlb": [{"lower-bound": 5000, "upper-bound": 5999}]},
			"bindings": {"connected-prefix-sid-map": {"connected-prefix-sid": [
				{"prefix": "192.0.2.%[2]d/32", "start-sid": %[2]d, `+algorithm+`},
				{"prefix": "2001:db8:f::%[2]d/128", "start-sid": 10%[2]d, "last-hop-behavior": "explicit-null", `+algorithm+`}]},
			"local-prefix-sid": {"local-prefix-sid": [
				{"prefix": "172.16.%[2]d.0/24", "start-sid": 20%[2]d, `+algorithm+`},
				{"prefix": "2001:db8:e%[2]d::/48", "start-sid": 30%[2]d, `+algorithm+`}]}}}}}}`, interfaces, n, instance(2), instance(3))
}

func startDualStack(t *testing.T) *labtest.Lab {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"r1.json": dualStackRouter(1, 1), "r2.json": dualStackRouter(2, 2, 1), "r3.json": dualStackRouter(3, 2), "r4.json": dualStackRouter(4, 2),
		"lab.yaml": `name: dual
topology:
  nodes:
    r1: {startup-config: r1.json}
    r2: {startup-config: r2.json}
    r3: {startup-config: r3.json}
    r4: {startup-config: r4.json}
    lan: {kind: bridge}
  links:
    - endpoints: ["r1:eth1", "r2:eth1"]
    - endpoints: ["r2:eth2", "lan:r2"]
    - endpoints: ["r3:eth2", "lan:r3"]
    - endpoints: ["r4:eth2", "lan:r4"]
`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return labtest.Start(t, filepath.Join(dir, "lab.yaml"))
}

func ribRoute(prefix string) string {
	family := "ipv4"
	if strings.Contains(prefix, ":") {
		family = "ipv6"
	}
	return fmt.Sprintf("/ietf-routing:routing/ribs/rib[name='%s']/routes/route[ietf-%[1]s-unicast-routing:destination-prefix='%s']", family, prefix)
}

func TestBothVersionsShareARouter(t *testing.T) {
	t.Parallel()
	l := startDualStack(t)
	r3 := l.Dial("r3")
	const (
		inLabel  = "/ietf-mpls:mpls-local-label"
		outLabel = "/next-hop/ietf-mpls:mpls-label-stack/entry/label"
	)
	for _, c := range []struct{ prefix, preference, in, out, tags string }{
		{"192.0.2.4/32", "11", "30004", "", "4294967295 4"},
		{"2001:db8:f::4/128", "11", "30104", "ipv6-explicit-null-label", "4294967295 4"},
		{"192.0.2.1/32", "12", "30001", "20001", "4294967295 1"},
		{"2001:db8:f::1/128", "12", "30101", "20101", "4294967295 1"},
		{"172.16.1.0/24", "13", "30201", "20201", "7 0 5"},
		{"2001:db8:e1::/48", "13", "30301", "20301", "7 0 5"},
	} {
		r3.Await(ribRoute(c.prefix)+"/route-preference", c.preference)
		r3.Await(ribRoute(c.prefix)+inLabel, c.in)
		r3.Await(nctest.OSPF+"/local-rib/route[prefix='"+c.prefix+"']/next-hops/next-hop/ietf-ospf-admin-tags:admin-tag", strings.Fields(c.tags)...)
		if got := strings.Join(r3.Values(ribRoute(c.prefix)+outLabel), " "); got[strings.Index(got, ":")+1:] != c.out {
			t.Errorf("%s is sent with %q, want %q", c.prefix, got, c.out)
		}
	}

	// RFC 8660 2.5: an IPv4 prefix takes the label of an IPv6 one, which another instance has.
	subscriber := l.Dial("r3")
	subscriber.Do(`<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><filter type="subtree">
		<segment-routing-global-sid-collision xmlns="urn:ietf:params:xml:ns:yang:ietf-segment-routing-mpls"/></filter></create-subscription>`)
	r4 := l.Dial("r4")
	setIndex := func(index string) {
		r4.Edit(`<routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing"><segment-routing xmlns="urn:ietf:params:xml:ns:yang:ietf-segment-routing">
			<sr-mpls xmlns="urn:ietf:params:xml:ns:yang:ietf-segment-routing-mpls"><bindings><connected-prefix-sid-map><connected-prefix-sid>
			<prefix>192.0.2.4/32</prefix><start-sid>` + index + `</start-sid>
			<algorithm xmlns:c="urn:ietf:params:xml:ns:yang:ietf-segment-routing-common">c:prefix-sid-algorithm-shortest-path</algorithm>
			</connected-prefix-sid></connected-prefix-sid-map></bindings></sr-mpls></segment-routing></routing>`)
	}
	setIndex("102")
	notification := subscriber.Receive()
	for _, want := range []string{">2001:db8:f::2/128</received-target>", ">192.0.2.4/32</original-target>", ">102</index>", ">v3</routing-protocol>"} {
		if !strings.Contains(notification, want) {
			t.Errorf("the notification lacks %s:\n%s", want, notification)
		}
	}
	loser := ribRoute("2001:db8:f::2/128")
	r3.Await(ribRoute("192.0.2.4/32")+inLabel, "30102")
	r3.Await(loser + inLabel)
	r3.Await(loser + outLabel)
	r3.Await(loser+"/route-preference", "11")
	r3.Await(srMPLS+"/sid-db/sid[used='false']/target", "2001:db8:f::2/128")
	setIndex("4")
	r3.Await(loser+inLabel, "30102")
}
