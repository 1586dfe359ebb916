package check

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/yospf/yospf/internal/testenv"
)

// The lab is a chain: r1 - r2 in the backbone, and r2 - r3 in area 1.
const labFile = `name: chain
topology:
  nodes:
    r1: {startup-config: r1.json}
    r2: {startup-config: r2.json}
    r3: {startup-config: r3.json}
  links:
    - endpoints: ["r1:a", "r2:a"]
    - endpoints: ["r2:b", "r3:b"]
`

func routerJSON(n int) string {
	const ethernet = `{"name": "%s", "type": "iana-if-type:ethernetCsmacd", "ietf-ip:ipv4": {"address": [{"ip": "10.0.%d.%d", "prefix-length": 24}]}}`
	const area = `{"area-id": "0.0.0.%d", "ietf-ospf-sr-mpls:segment-routing": {}, "interfaces": {"interface": [{"name": "%s", "interface-type": "broadcast"}]}}`
	var links, areas []string
	for id, name := range []string{"a", "b"} {
		if n == id+1 || n == id+2 {
			links, areas = append(links, fmt.Sprintf(ethernet, name, id, n)), append(areas, fmt.Sprintf(area, id, name))
		}
	}
	return fmt.Sprintf(`{"ietf-interfaces:interfaces": {"interface": [%s,
		{"name": "lo", "type": "iana-if-type:softwareLoopback", "ietf-ip:ipv4": {"address": [{"ip": "192.0.2.%[3]d", "prefix-length": 32}]}}]},
		"ietf-routing:routing": {"router-id": "1.1.1.%[3]d",
		"control-plane-protocols": {"control-plane-protocol": [{"type": "ietf-ospf:ospfv2", "name": "main", "ietf-ospf:ospf": {
			"ietf-ospf-sr-mpls:segment-routing": {"enabled": true}, "areas": {"area": [%[2]s]}}}]},
		"ietf-segment-routing:segment-routing": {"ietf-segment-routing-mpls:sr-mpls": {
			"srgb": {"srgb": [{"lower-bound": 16000, "upper-bound": 16999}]}, "srlb": {"srlb": [{"lower-bound": 15000, "upper-bound": 15999}]},
			"bindings": {"connected-prefix-sid-map": {"connected-prefix-sid": [
				{"prefix": "192.0.2.%[3]d/32", "algorithm": "ietf-segment-routing-common:prefix-sid-algorithm-shortest-path", "start-sid": %[3]d0}]}}}}}}`,
		strings.Join(links, ","), strings.Join(areas, ","), n)
}

func TestWholeNetworkChecks(t *testing.T) {
	type edit struct {
		router   int
		old, new string
	}
	onLink := func(router int, link, members string) edit {
		return edit{router, `"name": "` + link + `", "interface-type"`, members + `, "name": "` + link + `", "interface-type"`}
	}
	key := func(secret string) string {
		return `"authentication": {"ospfv2-key-id": 1, "ospfv2-key": "` + secret + `", "ospfv2-crypto-algorithm": "ietf-key-chain:md5"}`
	}
	// The chain has two keys. Of the two edits, the first gives it and the second uses it.
	chain := func(router int, first, second string) []edit {
		const key = `{"key-id": "%d", "crypto-algorithm": "md5", "key-string": {"keystring": "hush"}, "lifetime": {%s}}`
		return []edit{
			{router, `{`, `{"ietf-key-chain:key-chains": {"key-chain": [{"name": "c", "key": [` + fmt.Sprintf(key+","+key, 1, first, 2, second) + `]}]},`},
			onLink(router, "b", `"authentication": {"ospfv2-key-chain": "c"}`),
		}
	}
	from := func(year string) string {
		return `"send-accept-lifetime": {"start-date-time": "` + year + `-01-01T00:00:00Z"}`
	}
	adjacency := func(neighbor string) string {
		return `"ietf-ospf-sr-mpls:segment-routing": {"adjacency-sid": {"adj-sids": [{"value": 15001, "value-type": "absolute", "neighbor-id": "` + neighbor + `"}]}}`
	}
	virtual := func(peer string) string {
		return `"virtual-links": {"virtual-link": [{"transit-area-id": "0.0.0.1", "router-id": "` + peer + `"}]}`
	}
	r3InBackbone := edit{3, `"area": [`, `"area": [{"area-id": "0.0.0.0", "interfaces": {"interface": [{"name": "lo"}]}}, `}
	r2Virtual := edit{2, `"area-id": "0.0.0.0",`, `"area-id": "0.0.0.0", ` + virtual("1.1.1.3") + ","}
	for _, c := range []struct {
		edits []edit
		// want is the file of the first finding, its message, and the other file.
		want string
	}{
		{nil, ""},
		{[]edit{{3, "1.1.1.3", "1.1.1.1"}}, "r3|r3 has the router ID 1.1.1.1, and so has r1|r1"},
		{[]edit{{3, "10.0.1.3", "10.0.1.2"}}, "r3|address 10.0.1.2 is on b of r2 too|r2"},
		{[]edit{{3, `"192.0.2.3"`, `"192.0.2.1"`}}, "r3|warning: interface lo: address 192.0.2.1 is on a loopback of r1 too|r1"},
		{[]edit{{3, "10.0.1.3", "10.0.2.3"}}, "r3|the subnet is 10.0.2.0/24, but 10.0.1.0/24|r2"},
		{[]edit{{3, `"start-sid": 30`, `"start-sid": 10`}}, "r3|index 10 is given to 192.0.2.3/32, and by r1 to 192.0.2.1/32|r1"},
		{[]edit{{3, `"start-sid": 30`, `"start-sid": 19, "range": 2`}}, "r2|index 20 is given to 192.0.2.2/32, and by r3 to 192.0.2.4/32|r3"},
		{[]edit{{3, "192.0.2.3/32", "192.0.2.1/32"}}, "r3|prefix 192.0.2.1/32 has the index 30, but 10 at r1|r1"},
		{[]edit{{3, "192.0.2.3/32", "192.0.2.1/32"}, {3, `"start-sid": 30`, `"start-sid": 10`}}, ""},
		{[]edit{{1, "16999", "16029"}}, "r3|index 30 lies outside the SRGB of r1, which has 30 labels|r1"},
		{[]edit{{1, "16999", "16030"}}, ""},
		{[]edit{{3, `"0.0.0.1"`, `"0.0.0.2"`}}, "r3|the area is 0.0.0.2, but 0.0.0.1|r2"},
		{[]edit{{3, `"0.0.0.1"`, `"0.0.0.1", "area-type": "stub-area"`}}, "r3|area-type is stub-area, but normal-area|r2"},
		{[]edit{onLink(3, "b", `"hello-interval": 5`)}, "r3|hello-interval is 5, but 10|r2"},
		{[]edit{onLink(3, "b", `"hello-interval": 10, "dead-interval": 30`)}, "r3|dead-interval is 30, but 40|r2"},
		{[]edit{onLink(3, "b", `"hello-interval": 10, "dead-interval": 40`)}, ""},
		{[]edit{{3, `"broadcast"`, `"point-to-point"`}}, "r3|interface-type is point-to-point, but broadcast|r2"},
		{[]edit{{3, `"ietf-ip:ipv4": {`, `"ietf-ip:ipv4": {"mtu": 9000, `}}, "r3|the MTU is 9000, but 1500|r2"},
		{[]edit{onLink(3, "b", key("hush"))}, "r3|authentication is cryptographic, but none|r2"},
		{[]edit{onLink(3, "b", key("hush")), onLink(2, "b", key("other"))}, "r3|authentication has no key with the same|r2"},
		{[]edit{onLink(3, "b", key("hush")), onLink(2, "b", key("hush"))}, ""},
		{append(chain(2, "", from("2990")), chain(3, "", from("2990"))...), ""},
		{append(chain(2, "", from("2000")), chain(3, "", from("2001"))...), ""},
		{append(chain(2, "", from("2990")), chain(3, "", from("2991"))...), "r3|warning: control-plane-protocol ospfv2 main, area 0.0.0.1, interface b: from 2990-01-01T00:00:00Z, r2 sends key 2, which r3 does not accept|r2"},
		{append(chain(2, "", from("2990")), chain(3, "", from("2000"))...), "r3|warning: control-plane-protocol ospfv2 main, area 0.0.0.1, interface b: now, r3 sends key 2, which r2 does not accept|r2"},
		{[]edit{{2, `{"name": "b", "type"`, `{"name": "b", "enabled": false, "type"`}}, "r3|warning: control-plane-protocol ospfv2 main: while the interfaces with enabled false are down, area 0.0.0.1 of r3 is cut off|r1"},
		{[]edit{onLink(1, "a", adjacency("1.1.1.3"))}, "r1|neighbor-id 1.1.1.3 is nobody on this link|r2"},
		{[]edit{onLink(1, "a", adjacency("1.1.1.2"))}, ""},
		{[]edit{onLink(1, "a", adjacency("10.0.0.2"))}, ""},
		{[]edit{onLink(2, "b", `"passive": true`)}, "r3|area 0.0.0.1 of r3 is cut off from the backbone|r1"},
		{[]edit{{1, `"0.0.0.0"`, `"0.0.0.2"`}, {2, `"0.0.0.0"`, `"0.0.0.2"`}}, "r2|there is no backbone|r1"},
		{[]edit{r3InBackbone}, "r3|the backbone is split|r1"},
		{[]edit{r3InBackbone, r2Virtual}, "r2|r3 has no virtual link back to 1.1.1.2|r3"},
		{[]edit{r3InBackbone, r2Virtual, {3, `"area-id": "0.0.0.0",`, `"area-id": "0.0.0.0", ` + virtual("1.1.1.2") + ","}}, ""},
	} {
		dir := t.TempDir()
		for n := 1; n <= 3; n++ {
			text := routerJSON(n)
			for _, e := range c.edits {
				if e.router == n && !strings.Contains(text, e.old) {
					t.Fatalf("r%d lacks %s", n, e.old)
				} else if e.router == n {
					text = strings.Replace(text, e.old, e.new, 1)
				}
			}
			writeFile(t, dir, fmt.Sprintf("r%d.json", n), text)
		}
		result := newChecker(t, false, "").File(writeFile(t, dir, "topology.txt", labFile))
		first, _, _ := strings.Cut(strings.ReplaceAll(result.Findings.Error(), dir+"/", ""), "\n")
		if c.want == "" {
			if !result.Valid() || strings.Contains(result.Findings.Error(), "sends") {
				t.Errorf("%v: %v", c.edits, result.Findings)
			}
			continue
		}
		want := strings.Split(c.want, "|")
		if !strings.HasPrefix(first, want[0]+".json:") || !strings.Contains(first, want[1]) || !strings.Contains(first, ": "+want[2]+".json:") ||
			result.Valid() != strings.HasPrefix(want[1], "warning") || strings.Contains(first, "hush") {
			t.Errorf("got %s\nwant %s", first, c.want)
		}
	}
}

func TestFaultsOfTheLabFileItself(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "r1.json", routerJSON(1))
	writeFile(t, dir, "r2.json", "{")
	got := newChecker(t, false, "").File(writeFile(t, dir, "lab.yaml", labFile)).Findings
	if len(got) != 2 || filepath.Base(got[0].File) != "r2.json" || filepath.Base(got[1].File) != "lab.yaml" || got[1].Line != 6 {
		t.Error(got)
	}
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(labFile, "r3:b", "r4:b", 1))
	got = newChecker(t, false, "").File(writeFile(t, dir, "lab.txt", utf16)).Findings
	if len(got) != 1 || got[0].Line != 9 {
		t.Error(got)
	}
}

func TestLabsThatAreKnownToWorkHaveNoFindings(t *testing.T) {
	labs, _ := filepath.Glob(testenv.Shared(t, "topologies", "*", "lab.yaml"))
	if len(labs) == 0 {
		t.Fatal("no labs")
	}
	for _, lab := range labs {
		if result := newChecker(t, false, "").File(lab); !result.Valid() || len(result.Findings) > 0 {
			t.Error(result.Findings)
		}
	}
}
