package state

import (
	"math"
	"strconv"

	"github.com/yospf/yospf/backend/internal/packet"
)

// bodyV2 writes the body of an OSPFv2 LSA, and reports whether it has a place
// in the model.
func (w *writer) bodyV2(_ packet.Kind, body packet.Body) bool {
	switch b := body.(type) {
	case *packet.RouterLSA:
		return w.in("router", func() { w.routerV2(b) })
	case *packet.NetworkLSA:
		return w.in("network", func() {
			quad(w, "network-mask", b.Mask)
			w.attachedRouters(b)
		})
	case *packet.InterAreaPrefixLSA:
		return w.in("summary", func() { w.summary(packet.Mask(b.Prefix.Bits()), b.Metric, b.Topologies) })
	case *packet.InterAreaRouterLSA:
		return w.in("summary", func() { w.summary(b.Mask, b.Metric, b.Topologies) })
	case *packet.ExternalLSA:
		return w.in("external", func() { w.externalV2(b) })
	}
	known := false
	w.in("opaque", func() { known = w.opaque(body) })
	return known
}

func (w *writer) opaque(body packet.Body) bool {
	switch b := body.(type) {
	case *packet.RouterInfoLSA:
		return w.in("ri-opaque", func() { w.routerInfo(b) })
	case *packet.TELSA:
		return w.in("te-opaque", func() { w.te(b) })
	case *packet.ExtendedPrefixLSA:
		return w.in("extended-prefix-opaque", func() {
			each(w, "extended-prefix-tlv", b.Prefixes, w.extendedPrefix)
			w.prefixRanges("extended-prefix-range-tlvs", b.Ranges)
		})
	case *packet.ExtendedLinkLSA:
		return w.in("extended-link-opaque", func() { w.extendedLink(b) })
	case *packet.GraceLSA:
		return w.grace(b)
	}
	return false
}

func (w *writer) routerV2(b *packet.RouterLSA) {
	routerBits.write(w, b.Flags)
	number(w, "num-of-links", len(b.Links))
	eachIn(w, "links", "link", b.Links, func(link packet.RouterLink) {
		w.linkV2(link.Type, link.ID, link.Data)
		w.metrics(uint32(link.Metric), link.Topologies)
	})
}

func (w *writer) linkV2(t packet.LinkType, id, data uint32) {
	quad(w, "link-id", id)
	quad(w, "link-data", data)
	w.leaf("type", linkType(t))
}

func (w *writer) attachedRouters(b *packet.NetworkLSA) {
	w.in("attached-routers", func() { quad(w, "attached-router", b.Routers...) })
}

// topologies lists the default topology, as number 0, before the others.
func (w *writer) topologies(first packet.TopologyMetric, others []packet.TopologyMetric, fill func(packet.TopologyMetric)) {
	w.in("topologies", func() {
		w.in("topology", func() { fill(first) })
		each(w, "topology", others, fill)
	})
}

func (w *writer) metrics(metric uint32, others []packet.TopologyMetric) {
	w.topologies(packet.TopologyMetric{Metric: metric}, others, func(t packet.TopologyMetric) {
		number(w, "mt-id", t.ID)
		number(w, "metric", t.Metric)
	})
}

func (w *writer) summary(mask, metric uint32, others []packet.TopologyMetric) {
	quad(w, "network-mask", mask)
	w.metrics(metric, others)
}

func (w *writer) externalV2(b *packet.ExternalLSA) {
	quad(w, "network-mask", packet.Mask(b.Prefix.Bits()))
	first := packet.TopologyMetric{Metric: b.Metric, Type2: b.Type2, Forwarding: b.Forwarding, Tag: b.Tag}
	w.topologies(first, b.Topologies, func(t packet.TopologyMetric) {
		number(w, "mt-id", t.ID)
		if t.Type2 {
			w.leaf("flags", "E")
		}
		number(w, "metric", t.Metric)
		w.address("forwarding-address", t.Forwarding)
		number(w, "external-route-tag", t.Tag)
	})
}

func (w *writer) extendedPrefix(p packet.ExtendedPrefix) {
	w.leaf("route-type", nameAt(p.RouteType, "unspecified", "intra-area", "", "inter-area", "", "external", "", "nssa"))
	extendedPrefixFlags.write(w, p.Flags)
	w.prefix("prefix", p.Prefix)
	w.unknownTLVs(p.UnknownSubTLVs)
	w.tags(p.Tags)
	w.prefixSIDs(p.SIDs)
}

func (w *writer) extendedLink(b *packet.ExtendedLinkLSA) {
	if b.Type == 0 {
		return
	}
	w.in("extended-link-tlv", func() {
		w.linkV2(b.Type, b.ID, b.Data)
		w.depths(b.MSDs)
		w.unknownTLVs(b.UnknownSubTLVs)
		w.adjSIDs(b.AdjSIDs)
	})
}

func (w *writer) te(b *packet.TELSA) {
	w.in("router-address-tlv", func() { w.address("router-address", b.RouterAddress) })
	if b.Link != nil {
		w.in("link-tlv", func() { w.teLink(b.Link) })
	}
}

func (w *writer) teLink(link *packet.TELink) {
	optional := func(name string, v *uint32, format func(uint32) string) {
		if v != nil {
			w.leaf(name, format(*v))
		}
	}
	// RFC 3630's point-to-point and multi-access have the numbers of the first two link types.
	if t := packet.LinkType(link.Type); t <= packet.LinkTransit {
		w.leaf("link-type", linkType(t))
	}
	quad(w, "link-id", link.ID)
	w.in("local-if-ipv4-addrs", func() { w.address("local-if-ipv4-addr", link.Local...) })
	w.in("remote-if-ipv4-addrs", func() { w.address("remote-if-ipv4-addr", link.Remote...) })
	optional("te-metric", link.Metric, decimal)
	optional("max-bandwidth", link.MaxBandwidth, bandwidth)
	optional("max-reservable-bandwidth", link.MaxReservableBandwidth, bandwidth)
	w.in("unreserved-bandwidths", func() {
		for priority, bits := range link.UnreservedBandwidth {
			w.in("unreserved-bandwidth", func() {
				number(w, "priority", priority)
				w.leaf("unreserved-bandwidth", bandwidth(bits))
			})
		}
	})
	optional("admin-group", link.AdminGroup, decimal)
	w.unknownTLVs(link.UnknownSubTLVs)
}

// bandwidth formats RFC 8294's bandwidth-ieee-float32, which holds only 0 and
// the finite values from 1 up.
func bandwidth(bits uint32) string {
	switch v := float64(math.Float32frombits(bits)); {
	case v == 0:
		return "0x0p+0"
	case v >= 1 && v <= math.MaxFloat32:
		return strconv.FormatFloat(v, 'x', -1, 32)
	}
	return ""
}
