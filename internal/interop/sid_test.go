//go:build interop

package interop

import (
	"fmt"
	"testing"
)

// enableSR gives the loopback the node's number as its index, in an SRGB of 1000 labels.
func (y *yospf) enableSR(srgb int) {
	y.extra += `<segment-routing ` + ietf + `ospf-sr-mpls"><enabled>true</enabled></segment-routing>`
	y.inArea += `<segment-routing ` + ietf + `ospf-sr-mpls"/>`
	y.onLoopback += `<node-flag>true</node-flag>`
	y.routing += fmt.Sprintf(`<segment-routing `+ietf+`segment-routing"><sr-mpls `+ietf+`segment-routing-mpls">
		<bindings><connected-prefix-sid-map><connected-prefix-sid><prefix>%s</prefix><start-sid>%d</start-sid>
		<algorithm xmlns:c="urn:ietf:params:xml:ns:yang:ietf-segment-routing-common">c:prefix-sid-algorithm-shortest-path</algorithm>
		</connected-prefix-sid></connected-prefix-sid-map></bindings>
		<srgb><srgb><lower-bound>%d</lower-bound><upper-bound>%d</upper-bound></srgb></srgb>
		<srlb><srlb><lower-bound>15000</lower-bound><upper-bound>15999</upper-bound></srlb></srlb>
		</sr-mpls></segment-routing>`, y.loopbackPrefix(), y.number, srgb, srgb+999)
}

// enableSR is the same for FRR; flags are those of its prefix command.
func (f *frr) enableSR(srgb int, flags string) {
	f.extra += fmt.Sprintf(" router-info area\n segment-routing on\n segment-routing global-block %d %d local-block 15000 15999\n"+
		" segment-routing prefix %s index %d %s\n", srgb, srgb+999, f.loopbackPrefix(), f.number, flags)
}

func ribRoute(prefix string) string {
	return "/ietf-routing:routing/ribs/rib[name='ipv4']/routes/route[ietf-ipv4-unicast-routing:destination-prefix='" + prefix + "']"
}

func TestPrefixSIDsWithFRR(t *testing.T) {
	t.Parallel()
	y, f := newYospf(t, 1, 2), newFRR(t, 2, 2)
	y.enableSR(16000)
	f.enableSR(17000, "no-php-flag")
	cable(1, 0, y, f)
	start(f, y)
	y.Await(ribRoute(f.loopbackPrefix())+"/ietf-mpls:mpls-local-label", "16002")
	y.Await(ribRoute(f.loopbackPrefix())+"/next-hop/ietf-mpls:mpls-label-stack/entry/label", "17002")
	f.shows("show ip ospf database segment-routing json", `"srgbLabel":16000`, `"prefix":"192.0.2.1`, `"sid":1, "inputLabel":17001`)
	y.awaitPing(f.node)
}
