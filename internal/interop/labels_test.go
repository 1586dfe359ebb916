//go:build interop

package interop

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/yospf/yospf/internal/nctest"
)

// frrSegments is FRR's "show ip ospf database segment-routing json".
type frrSegments struct {
	Nodes []struct {
		RouterID string
		Prefixes []struct {
			InputLabel int
			Routes     []struct{ OutputLabel int } `json:"prefixRoute"`
		} `json:"extendedPrefix"`
		Links []struct{ SID int } `json:"extendedLink"`
	} `json:"srNodes"`
}

// awaitSegments waits until FRR has these labels for a router's prefix, incoming and outgoing, and
// has the given Adj-SIDs among that router's.
func (f *frr) awaitSegments(of *node, in, out int, adjSIDs ...int) {
	f.t.Helper()
	nctest.Eventually(f.t, func() error {
		text, _ := f.vtysh("show ip ospf database segment-routing json")
		var segments frrSegments
		if err := json.Unmarshal([]byte(text), &segments); err != nil {
			return err
		}
		for _, n := range segments.Nodes {
			if n.RouterID != of.id() || len(n.Prefixes) != 1 || len(n.Prefixes[0].Routes) != 1 {
				continue
			}
			lacks := func(sid int) bool { return !slices.Contains(n.Links, struct{ SID int }{sid}) }
			if n.Prefixes[0].InputLabel == in && n.Prefixes[0].Routes[0].OutputLabel == out && !slices.ContainsFunc(adjSIDs, lacks) {
				return nil
			}
		}
		return fmt.Errorf("%s lacks the labels %d and %d, or the Adj-SIDs %v, for %s in:\n%s", f.name, in, out, adjSIDs, of.id(), text)
	})
}

// Router N has index N and the SRGB 2N000. Each label that one make of router sends is the one
// that the next, of the other make, expects.
//
//	yospf1 -- frr2 --+-- yospf3 -- frr4
//	                 |
//	               yospf5
func TestLabelsAgreeWithFRR(t *testing.T) {
	t.Parallel()
	const implicitNull = 3
	y1, f2, y3, f4, y5 := newYospf(t, 1, 2), newFRR(t, 2, 2), newYospf(t, 3, 2), newFRR(t, 4, 2), newYospf(t, 5, 2)
	for _, y := range []*yospf{y1, y3, y5} {
		y.enableSR(20000 + 1000*y.number)
	}
	f2.enableSR(22000, "")
	f4.enableSR(24000, "explicit-null")
	cable(1, 0, y1, f2)
	lan(2, 0, f2, y3, y5)
	cable(3, 0, y3, f4)
	start(f2, f4, y1, y3, y5)

	expect := func(y *yospf, of *node, in string, out ...string) {
		t.Helper()
		y.Await(ribRoute(of.loopbackPrefix())+"/ietf-mpls:mpls-local-label", in)
		y.Await(ribRoute(of.loopbackPrefix())+"/next-hop/ietf-mpls:mpls-label-stack/entry/label", out...)
	}
	expect(y1, f4.node, "21004", "22004")
	f2.awaitSegments(f4.node, 22004, 23004)
	expect(y3, f4.node, "23004", "rt-types:ipv4-explicit-null-label")
	f4.awaitSegments(y1.node, 24001, 23001)
	expect(y3, y1.node, "23001", "22001")
	f2.awaitSegments(y1.node, 22001, implicitNull, 15000)
	expect(y1, f2.node, "21002")

	y3.Edit(nctest.InOSPF(2, `<areas><area><area-id>0.0.0.0</area-id><interfaces><interface><name>e2</name>
		<segment-routing `+ietf+`ospf-sr-mpls"><adjacency-sid>
		<adj-sids><value>15905</value><value-type>absolute</value-type><neighbor-id>192.0.2.5</neighbor-id></adj-sids>
		</adjacency-sid></segment-routing></interface></interfaces></area></areas>`))
	// FRR keeps one Adj-SID for each link: the last, which is this LAN Adj-SID.
	f2.awaitSegments(y3.node, 22003, implicitNull, 15905)

	y5.Edit(`<routing ` + ietf + `routing"><segment-routing ` + ietf + `segment-routing"><sr-mpls ` + ietf + `segment-routing-mpls">
		<bindings><connected-prefix-sid-map><connected-prefix-sid><prefix>192.0.2.5/32</prefix><last-hop-behavior>no-php</last-hop-behavior>
		<algorithm xmlns:c="urn:ietf:params:xml:ns:yang:ietf-segment-routing-common">c:prefix-sid-algorithm-shortest-path</algorithm>
		</connected-prefix-sid></connected-prefix-sid-map></bindings></sr-mpls></segment-routing></routing>`)
	f2.awaitSegments(y5.node, 22005, 25005)
}
