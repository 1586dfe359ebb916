//go:build interop

package interop

import (
	"fmt"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/nctest"
)

// near yospf -- peer -- far yospf. Neither peer knows RFC 9825.
func TestTagsPassThroughAPeer(t *testing.T) {
	withEachPeer(t, func(t *testing.T, version int, peer router, _ func(int) router) {
		near, far := newYospf(t, 2, version), newYospf(t, 3, version)
		near.external = true
		near.onLoopback = `<local-prefix-admin-tags ` + ietf + `ospf-admin-tags">
			<default-admin-tag>200</default-admin-tag><default-admin-tag>100</default-admin-tag></local-prefix-admin-tags>`
		cable(1, 0, near, peer)
		cable(2, 0, peer, far)
		start(peer, near, far)
		far.Await(tags(near.loopbackPrefix()), "200", "100")
		far.Await(tags(near.externalPrefix()), "72", "4294967295", "5")

		// Sub-TLV 13 or 39 with 8 bytes of tags, as in RFC 9825's figure.
		subTLV := near.pick("000d", "0027") + "0008"
		ours := nctest.OSPF + "/database/as-scope-lsa-type/as-scope-lsas/as-scope-lsa[adv-router='" + near.id() + "']/raw-data"
		nctest.Eventually(t, func() error {
			sent, received := withoutAges(near.Values(ours)), withoutAges(far.Values(ours))
			if sent != received || !strings.Contains(received, subTLV+"ffffffff00000005") {
				return fmt.Errorf("sent %s\nreceived %s", sent, received)
			}
			return nil
		})

		// The first tag of an external route is in the field that every router reads.
		switch peer := peer.(type) {
		case *bird:
			peer.shows("show route all "+near.externalPrefix(), "OSPF.tag: 0x00000048")
		case *frr:
			peer.shows(peer.pick("show ip route ", "show ipv6 route ")+near.externalPrefix(), "tag 72")
			if version == 2 {
				peer.shows("show ip ospf database opaque-area json", subTLV+"000000c800000064")
			}
		}
	})
}

func withoutAges(lsas []string) (hex string) {
	for _, lsa := range lsas {
		hex += strings.ReplaceAll(lsa, ":", "")[4:] + " "
	}
	return hex
}
