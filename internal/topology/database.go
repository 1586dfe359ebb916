package topology

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"net/netip"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/ospftree"
	"github.com/yospf/yospf/internal/yang/data"
)

// Paths are the XPath expressions of the state that Add reads: router, network,
// opaque, intra-area-prefix and Router Information LSAs, and E-Inter-Area-Prefix
// LSAs that have tags. Summaries and external routes may be many, and are left out.
func Paths() []string {
	const types = "areas/area/database/area-scope-lsa-type"
	paths := []string{
		ospftree.XPath("enabled"),
		ospftree.XPath("router-id"),
		ospftree.XPath(types + "[ietf-ospf:lsa-type='40995']/area-scope-lsas/area-scope-lsa[.//ietf-ospf-admin-tags:admin-tag]/ospfv3"),
	}
	for version, codes := range map[string][]string{"ospfv2": {"1", "2", "10"}, "ospfv3": {"8193", "8194", "8201", "40972", "40993", "40994", "41001"}} {
		for _, code := range codes {
			paths = append(paths, ospftree.XPath(types+"[ietf-ospf:lsa-type='"+code+"']/area-scope-lsas/area-scope-lsa/"+version))
		}
	}
	return paths
}

const (
	maxAge = "3600"
	tags   = "prefix-admin-tag-sub-tlv/admin-tag"
)

// Add adds the one instance that the selector picks from a router's state.
// The name, which may be empty, is shown for that router.
func (g *Graph) Add(root *data.Node, selector, name string) error {
	instances, err := ospftree.Select(root, selector)
	switch {
	case err != nil:
		return err
	case len(instances) == 0:
		return errors.New("the router has no OSPF instance")
	case len(instances) > 1:
		return fmt.Errorf("the router has the instances %q: choose one with --instance", instances)
	}
	if g.Title == "" {
		g.Title = "OSPF" + strings.TrimPrefix(instances[0].Protocol, "ospf") + " instance " + instances[0].Name
	}
	g.add(instances[0], name)
	return nil
}

// add adds the areas that the graph does not have yet.
func (g *Graph) add(in ospftree.Instance, name string) {
	for _, area := range in.All("areas/area") {
		id := area.Text("area-id")
		if slices.Contains(g.areas, id) {
			continue
		}
		g.areas = append(g.areas, id)
		r := &areaReader{Graph: g, area: id, adjSIDs: map[linkName][]uint32{}, seen: map[linkName]bool{}}
		// Attributes are read first, since a link takes its Adj-SIDs from them.
		for _, read := range []func(router, id string, body ospftree.Node){r.attributes, r.links} {
			for _, lsa := range area.All(ospftree.LSAs) {
				if content := lsa.First("ospfv2", "ospfv3"); content.Text("header/age") != maxAge {
					read(lsa.Text("adv-router"), lsa.Text("lsa-id"), content.First("body"))
				}
			}
		}
	}
	slices.SortFunc(g.areas, compareIDs)
	if own := g.nodes[in.Text("router-id")]; own != nil {
		own.name = cmp.Or(name, own.name)
	}
}

type areaReader struct {
	*Graph
	area    string
	adjSIDs map[linkName][]uint32
	// seen holds the links read, since RFC 8362's sparse mode advertises them twice.
	seen map[linkName]bool
}

// linkName identifies one router's link.
type linkName struct{ router, far, near string }

func nameOf(router string, link ospftree.Node) linkName {
	return linkName{router, link.Text("link-id", "neighbor-router-id"), link.Text("link-data", "interface-id")}
}

// lanID names a LAN by its DR's address in OSPFv2, and by its DR and interface ID in OSPFv3.
func lanID(dr, lsaID string) string {
	if _, err := netip.ParseAddr(lsaID); err == nil {
		return "LAN " + lsaID
	}
	return "LAN " + dr + " #" + lsaID
}

func (r *areaReader) attributes(router, _ string, body ospftree.Node) {
	for _, link := range body.All("opaque/extended-link-opaque/extended-link-tlv", "e-router/e-router-tlvs/link-tlv") {
		for _, holder := range append(link.All("sub-tlvs"), link) {
			name := nameOf(router, link)
			r.adjSIDs[name] = append(r.adjSIDs[name],
				holder.Numbers("adj-sid-sub-tlvs/adj-sid-sub-tlv/label-value", "lan-adj-sid-sub-tlvs/lan-adj-sid-sub-tlv/label-value")...)
		}
	}
	if name := body.Text("opaque/ri-opaque/dynamic-hostname-tlv/hostname", "router-information/dynamic-hostname-tlv/hostname"); name != "" {
		r.node(router, false, r.area).name = name
	}
	for _, tlv := range body.All("opaque/extended-prefix-opaque/extended-prefix-tlv",
		"e-intra-area-prefix/e-intra-prefix-tlvs/intra-prefix-tlv", "e-inter-area-prefix/e-inter-prefix-tlvs/inter-prefix-tlv") {
		p := prefix{text: tlv.Text("prefix"), tags: tlv.Numbers(tags), summary: tlv.Text("route-type") == "inter-area" || tlv.Schema.Name == "inter-prefix-tlv"}
		sid := tlv.First("prefix-sid-sub-tlvs/prefix-sid-sub-tlv", "sub-tlvs/prefix-sid-sub-tlvs/prefix-sid-sub-tlv")
		if index := sid.Text("index-value"); index != "" {
			p.sid = "SID " + index
		} else if label := sid.Text("label-value"); label != "" {
			p.sid = "SID label " + label
		}
		if p.sid != "" || len(p.tags) > 0 {
			n := r.node(router, false, r.area)
			n.prefixes = append(n.prefixes, p)
		}
	}
}

func (r *areaReader) links(router, id string, body ospftree.Node) {
	if own := body.First("router", "e-router"); own.Node != nil {
		n := r.node(router, false, r.area)
		for _, bit := range own.All("router-bits/rtr-lsa-bits") {
			n.abr = n.abr || bit.Value() == "ietf-ospf:abr-bit"
			n.asbr = n.asbr || bit.Value() == "ietf-ospf:asbr-bit"
		}
		for _, link := range own.All("links/link", "e-router-tlvs/link-tlv") {
			r.link(router, link)
		}
	}
	if mask, err := netip.ParseAddr(body.Text("network/network-mask")); err == nil {
		address, _ := netip.ParseAddr(id)
		subnet := netip.PrefixFrom(address, bits.OnesCount32(binary.BigEndian.Uint32(mask.AsSlice()))).Masked()
		r.subnet(lanID(router, id), subnet.String())
	}
	for _, list := range body.All("intra-area-prefix", "e-intra-area-prefix") {
		if referenced := list.Text("referenced-ls-type"); referenced == "ietf-ospf:ospfv3-network-lsa" || referenced == "40994" {
			for _, p := range list.All("prefixes/prefix/prefix", "e-intra-prefix-tlvs/intra-prefix-tlv/prefix") {
				r.subnet(lanID(router, list.Text("referenced-link-state-id")), p.Value())
			}
		}
	}
}

func (r *areaReader) subnet(lan, text string) {
	n := r.node(lan, true, r.area)
	n.prefixes = append(n.prefixes, prefix{text: text})
}

func (r *areaReader) link(router string, link ospftree.Node) {
	name, kind := nameOf(router, link), link.Text("type")
	h := half{
		from: router, to: name.far, area: r.area, virtual: kind == "virtual-link",
		cost: link.Text("topologies/topology/metric", "metric"), adjSIDs: slices.Sorted(slices.Values(r.adjSIDs[name])),
	}
	lan := kind == "transit-network-link"
	if lan {
		h.to = lanID(name.far, link.Text("link-id", "neighbor-interface-id"))
	}
	if kind == "stub-network-link" || kind == "" || h.to == router || r.seen[name] {
		return
	}
	r.seen[name] = true
	// The ends of parallel links sort alike by subnet, or by the lower router's interface ID.
	h.order, _ = netip.ParseAddr(name.near)
	lower := "neighbor-interface-id"
	if compareIDs(h.from, h.to) < 0 {
		lower = "interface-id"
	}
	if id := link.Number(lower); id != nil {
		h.order = netip.AddrFrom4([4]byte(binary.BigEndian.AppendUint32(nil, *id)))
	}
	r.node(h.to, lan, r.area)
	r.halves = append(r.halves, h)
}
