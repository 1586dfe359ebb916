package state

import (
	"net/netip"
	"strings"

	"github.com/yospf/yospf/backend/internal/packet"
)

// bodyV3 writes the body of an OSPFv3 LSA other than RFC 8362's, and reports
// whether it has a place in the model.
func (w *writer) bodyV3(kind packet.Kind, body packet.Body) bool {
	switch b := body.(type) {
	case *packet.RouterLSA:
		return w.in("router", func() {
			routerBits.write(w, b.Flags)
			optionsV3.write(w, b.Options)
			eachIn(w, "links", "link", b.Links, w.linkV3)
		})
	case *packet.NetworkLSA:
		return w.in("network", func() {
			optionsV3.write(w, b.Options)
			w.attachedRouters(b)
		})
	case *packet.InterAreaPrefixLSA:
		return w.in("inter-area-prefix", func() {
			number(w, "metric", b.Metric)
			w.prefixV3(b.PrefixInfo)
		})
	case *packet.InterAreaRouterLSA:
		return w.in("inter-area-router", func() { w.interAreaRouter(b) })
	case *packet.ExternalLSA:
		if kind == packet.KindNSSA {
			return w.in("nssa", func() { w.externalV3(b) })
		}
		return w.in("as-external", func() { w.externalV3(b) })
	case *packet.LinkLSA:
		return w.in("link", func() {
			number(w, "rtr-priority", b.Priority)
			optionsV3.write(w, b.Options)
			w.ipv6("link-local-interface-address", b.Address)
			number(w, "num-of-prefixes", len(b.Prefixes))
			eachIn(w, "prefixes", "prefix", b.Prefixes, w.prefixV3)
		})
	case *packet.IntraAreaPrefixLSA:
		return w.in("intra-area-prefix", func() { w.intraAreaPrefix(b) })
	case *packet.RouterInfoLSA:
		return w.in("router-information", func() { w.routerInfo(b) })
	case *packet.GraceLSA:
		return w.grace(b)
	case *packet.SRv6LocatorLSA:
		return w.in("srv6-locator", func() {
			each(w, "locator-tlv", b.Locators, w.locator)
			w.unknownTLVs(b.UnknownTLVs)
		})
	}
	return false
}

// ipv6 writes a leaf that the model types as IPv6, although RFC 5838 puts IPv4
// addresses into its field. Those are shown IPv4-mapped.
func (w *writer) ipv6(name string, a netip.Addr) {
	if a.IsValid() {
		w.address(name, netip.AddrFrom16(a.As16()))
	}
}

func (w *writer) linkV3(link packet.RouterLink) {
	number(w, "interface-id", link.InterfaceID)
	number(w, "neighbor-interface-id", link.NeighborInterfaceID)
	quad(w, "neighbor-router-id", link.NeighborRouterID)
	w.leaf("type", linkType(link.Type))
	number(w, "metric", link.Metric)
}

func (w *writer) prefixV3(p packet.PrefixInfo) {
	w.prefix("prefix", p.Prefix)
	prefixOptions.write(w, p.Options)
}

func (w *writer) interAreaRouter(b *packet.InterAreaRouterLSA) {
	optionsV3.write(w, b.Options)
	number(w, "metric", b.Metric)
	quad(w, "destination-router-id", b.Router)
}

func (w *writer) referencedType(t packet.LSType) {
	key := packet.V3.Key(t, 0, 0)
	w.leaf("referenced-ls-type", typeIdentityV3(key))
	if key.Kind == packet.KindUnknown {
		number(w, "unknown-referenced-ls-type", t)
	}
}

func (w *writer) externalV3(b *packet.ExternalLSA) {
	var flags []string
	for i, set := range [...]bool{b.Type2, b.Forwarding.IsValid(), b.HasTag} {
		if set {
			flags = append(flags, "EFT"[i:i+1])
		}
	}
	number(w, "metric", b.Metric)
	w.leaf("flags", strings.Join(flags, " "))
	w.prefixV3(b.PrefixInfo)
	w.ipv6("forwarding-address", b.Forwarding)
	if b.HasTag {
		number(w, "external-route-tag", b.Tag)
	}
	if b.ReferencedType != 0 {
		w.referencedType(b.ReferencedType)
		number(w, "referenced-link-state-id", b.ReferencedID)
	}
}

func (w *writer) intraAreaPrefix(b *packet.IntraAreaPrefixLSA) {
	w.referencedType(b.ReferencedType)
	number(w, "referenced-link-state-id", b.ReferencedID)
	quad(w, "referenced-adv-router", b.ReferencedRouter)
	number(w, "num-of-prefixes", len(b.Prefixes))
	eachIn(w, "prefixes", "prefix", b.Prefixes, func(p packet.PrefixInfo) {
		w.prefixV3(p)
		number(w, "metric", p.Metric)
	})
}

func (w *writer) locator(l packet.SRv6Locator) {
	w.leaf("route-type", nameAt(l.RouteType, "", "intra-area", "inter-area", "external-1", "external-2", "nssa-1", "nssa-2"))
	number(w, "algorithm", l.Algorithm)
	w.prefix("locator", l.Prefix)
	extendedPrefixOptions.write(w, l.Options)
	number(w, "metric", l.Metric)
	w.tags(l.Tags)
	w.unknownTLVs(l.UnknownSubTLVs)
}
