package lab_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/lab/labtest"
	"github.com/yospf/yospf/internal/nctest"
	"github.com/yospf/yospf/internal/testenv"
)

const srMPLS = "/ietf-routing:routing/ietf-segment-routing:segment-routing/ietf-segment-routing-mpls:sr-mpls"

// The labels are those that docs/segment-routing.md gives for the example.
func TestSegmentRoutingExample(t *testing.T) {
	t.Parallel()
	l := labtest.Start(t, testenv.Repo(t, "examples/segment-routing/lab.yaml"))
	r1 := l.Dial("r1")
	const (
		route      = "/ietf-routing:routing/ribs/rib[name='ipv4']/routes/route[ietf-ipv4-unicast-routing:destination-prefix='192.0.2.3/32']"
		statistics = nctest.OSPF + "/statistics"
		repair     = statistics + "/protected-routes/address-family-stats[prefix='192.0.2.3/32'][best='true']"
	)
	r1.Await(route+"/ietf-mpls:mpls-local-label", "21003")
	r1.Await(route+"/next-hop/ietf-mpls:mpls-label-stack/entry/label", "22003")
	r1.Await(repair+"/yospf-ospf-sr:label-stack/label", "26005", "15054", "24003")
	r1.Await(repair+"/alternate", "10.0.61.6")
	r1.Await(repair+"/alternate-type", "ti-lfa")
	r1.Await(repair+"/protection-available", "node-protect link-protect downstream-protect")
	r1.Await(repair+"/alternate-metric-1", "90")
	r1.Await(statistics+"/protection-statistics[frr-protection-method='all']/address-family-stats/protected-routes", "9")
	r1.Await(srMPLS+"/sid-db/sid[binding-type='binding-tlv'][used='true']/target", "192.0.2.3/32")
	r1.Await(srMPLS+"/label-blocks/used", "6", "2")
	l.Dial("r5").Await(neighbors+"[neighbor-router-id='192.0.2.4']/ietf-ospf-sr-mpls:adjacency-sid/value", "15054")

	r1.Edit(`<routing-policy xmlns="urn:ietf:params:xml:ns:yang:ietf-routing-policy">
		<defined-sets><tag-sets><tag-set><name>voice</name><tag-value>7</tag-value></tag-set></tag-sets></defined-sets>
		<policy-definitions><policy-definition><name>tagged-voice</name><statements><statement><name>1</name>
		<conditions><match-tag-set><tag-set>voice</tag-set></match-tag-set></conditions>
		<actions><policy-result>accept-route</policy-result></actions>
		</statement></statements></policy-definition></policy-definitions></routing-policy>` +
		nctest.InOSPF(2, `<fast-reroute><protect xmlns="urn:yospf:yang:yospf-ospf-sr"><policy>tagged-voice</policy></protect></fast-reroute>`))
	l.Dial("r3").Edit(nctest.InOSPF(2, `<areas><area><area-id>0.0.0.0</area-id><interfaces><interface><name>lo</name>
		<local-prefix-admin-tags xmlns="urn:ietf:params:xml:ns:yang:ietf-ospf-admin-tags"><default-admin-tag>7</default-admin-tag></local-prefix-admin-tags>
		</interface></interfaces></area></areas>`))
	r1.Await(statistics+"/protected-routes/address-family-stats/prefix", "192.0.2.3/32")
	r1.Await(statistics+"/unprotected-routes/address-family-stats[prefix='192.0.2.2/32']/prefix", "192.0.2.2/32")

	subscriber := l.Dial("r1")
	subscriber.Do(`<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0"><filter type="subtree">
		<segment-routing-global-sid-collision xmlns="urn:ietf:params:xml:ns:yang:ietf-segment-routing-mpls"/></filter></create-subscription>`)
	l.Dial("r4").Edit(`<routing xmlns="urn:ietf:params:xml:ns:yang:ietf-routing"><segment-routing xmlns="urn:ietf:params:xml:ns:yang:ietf-segment-routing">
		<sr-mpls xmlns="urn:ietf:params:xml:ns:yang:ietf-segment-routing-mpls"><bindings><connected-prefix-sid-map><connected-prefix-sid>
		<prefix>192.0.2.4/32</prefix><start-sid>2</start-sid>
		<algorithm xmlns:c="urn:ietf:params:xml:ns:yang:ietf-segment-routing-common">c:prefix-sid-algorithm-shortest-path</algorithm>
		</connected-prefix-sid></connected-prefix-sid-map></bindings></sr-mpls></segment-routing></routing>`)
	notification := subscriber.Receive()
	for _, want := range []string{">192.0.2.4/32</received-target>", ">192.0.2.2</original-sid-rtr-id>", ">2</index>", ">main</routing-protocol>"} {
		if !strings.Contains(notification, want) {
			t.Errorf("the notification lacks %s:\n%s", want, notification)
		}
	}
	r1.Await(srMPLS+"/sid-db/sid[used='false']/target", "192.0.2.4/32")
}

func TestRFC9903ExampleStarts(t *testing.T) {
	t.Parallel()
	withInterface := map[string]func(string) string{
		"xml": func(text string) string {
			return `<config xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"><interface>
				<name>eth0</name><type xmlns:t="urn:ietf:params:xml:ns:yang:iana-if-type">t:ethernetCsmacd</type>
				<ipv4 xmlns="urn:ietf:params:xml:ns:yang:ietf-ip"><address><ip>10.0.0.1</ip><prefix-length>24</prefix-length></address></ipv4>
				</interface></interfaces>` + text[strings.Index(text, "<routing"):] + "</config>"
		},
		"json": func(text string) string {
			return strings.Replace(text, "{", `{"ietf-interfaces:interfaces": {"interface": [{"name": "eth0", "type": "iana-if-type:ethernetCsmacd",
				"ietf-ip:ipv4": {"address": [{"ip": "10.0.0.1", "prefix-length": 24}]}}]},`, 1)
		},
	}
	for encoding, complete := range withInterface {
		t.Run(encoding, func(t *testing.T) {
			example := must[[]byte](t)(os.ReadFile(filepath.Join(testenv.Shared(t, "validation"), "rfc9903-appendix-a."+encoding)))
			dir := t.TempDir()
			for name, text := range map[string]string{
				"r1." + encoding: complete(string(example)),
				"lab.yaml": "name: example\ntopology:\n  nodes:\n    r1: {startup-config: r1." + encoding + "}\n    lan: {kind: bridge}\n" +
					"  links:\n    - endpoints: [\"r1:eth0\", \"lan:r1\"]\n",
			} {
				if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			r1 := labtest.Start(t, filepath.Join(dir, "lab.yaml")).Dial("r1")
			const instance = "/ietf-routing:routing/control-plane-protocols/control-plane-protocol[name='OSPFv2']/ietf-ospf:ospf"
			r1.Await(instance+"/router-id", "1.1.1.1")
			r1.Await(instance+"/areas/area/database//ietf-ospf-sr-mpls:sid-range-tlv/label-value", "4000")
			r1.Await(instance+"/local-rib/route/prefix", "10.0.0.0/24")
		})
	}
}
