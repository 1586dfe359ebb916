package linux

import (
	"encoding/binary"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"github.com/yospf/yospf/backend/internal/network"
)

const (
	implicitNull  = 3 // RFC 3032 2.1: pop, and push nothing
	loopbackIndex = 1 // in every namespace
	labelBits     = 20
)

// kernelHasMPLS reports whether the kernel has a label table of some size.
func kernelHasMPLS() bool {
	size, err := os.ReadFile("/proc/sys/net/mpls/platform_labels")
	return err == nil && strings.TrimSpace(string(size)) != "0"
}

// destination is a prefix or an incoming label, in less room than a netip.Prefix.
type destination struct {
	family  uint8
	bits    uint8
	address [16]byte
}

func familyOf(a netip.Addr) uint8 {
	if a.Is4() {
		return unix.AF_INET
	}
	return unix.AF_INET6
}

func prefixDestination(p netip.Prefix) destination {
	d := destination{family: familyOf(p.Addr()), bits: uint8(p.Bits())}
	copy(d.address[:], p.Addr().AsSlice())
	return d
}

func labelDestination(label uint32) destination {
	d := destination{family: unix.AF_MPLS, bits: labelBits}
	copy(d.address[:], appendLabels(nil, []uint32{label}))
	return d
}

func (d *destination) bytes() []byte {
	if d.family == unix.AF_INET6 {
		return d.address[:]
	}
	return d.address[:4]
}

// ourDestination decodes a dumped route, if it is one of ours.
func ourDestination(body []byte) (destination, bool) {
	if len(body) < unix.SizeofRtMsg || body[4] != unix.RT_TABLE_MAIN || body[5] != Protocol {
		return destination{}, false
	}
	d := destination{family: body[0], bits: body[1]}
	attributes := body[unix.SizeofRtMsg:]
	copy(d.address[:], attribute(attributes, unix.RTA_DST))
	metric := attribute(attributes, unix.RTA_PRIORITY)
	return d, d.family == unix.AF_MPLS || len(metric) == 4 && native.Uint32(metric) == Metric
}

// appendLabels writes a stack as RFC 3032 2.1 does, with no TC or TTL.
func appendLabels(b []byte, labels []uint32) []byte {
	for i, label := range labels {
		entry := label << 12
		if i == len(labels)-1 {
			entry |= 1 << 8
		}
		b = binary.BigEndian.AppendUint32(b, entry)
	}
	return b
}

var routeTypes = [...]uint8{
	network.Forward:     unix.RTN_UNICAST,
	network.Blackhole:   unix.RTN_BLACKHOLE,
	network.Unreachable: unix.RTN_UNREACHABLE,
	network.Prohibit:    unix.RTN_PROHIBIT,
	network.Receive:     unix.RTN_LOCAL,
}

func (b *batch) beginRoute(kind, flags uint16, d destination, scope, routeType uint8, routeFlags uint32) {
	b.begin(kind, flags, d.family, d.bits, 0, 0, unix.RT_TABLE_MAIN, Protocol, scope, routeType)
	b.word(routeFlags)
	b.attribute(unix.RTA_DST, d.bytes()...)
	if d.family != unix.AF_MPLS {
		b.wordAttribute(unix.RTA_PRIORITY, Metric)
	}
}

// deleteRoute names our protocol and metric, so it matches no other route.
func (b *batch) deleteRoute(d destination) {
	scope, routeType := uint8(unix.RT_SCOPE_NOWHERE), uint8(unix.RTN_UNSPEC)
	if d.family == unix.AF_MPLS { // which has no wildcards
		scope, routeType = unix.RT_SCOPE_UNIVERSE, unix.RTN_UNICAST
	}
	b.beginRoute(unix.RTM_DELROUTE, 0, d, scope, routeType, 0)
	b.end()
}

// addRoute replaces our own route, or else fails rather than displace another.
func (b *batch) addRoute(d destination, action network.Action, hops []network.NextHop, replace, withLabels bool) {
	flags := uint16(unix.NLM_F_CREATE | unix.NLM_F_EXCL)
	if replace {
		flags = unix.NLM_F_CREATE | unix.NLM_F_REPLACE
	}
	scope, routeFlags := uint8(unix.RT_SCOPE_UNIVERSE), uint32(0)
	if action == network.Receive {
		scope, hops = unix.RT_SCOPE_HOST, []network.NextHop{{Link: loopbackIndex}}
	}
	// The kernel balances IPv6 only between gateways.
	if i := slices.IndexFunc(hops, isDirect); i >= 0 && d.family == unix.AF_INET6 {
		hops = hops[i : i+1]
	}
	if len(hops) == 1 {
		routeFlags = uint32(hopFlags(d, hops[0]))
		if d.family == unix.AF_INET && action == network.Forward && isDirect(hops[0]) {
			scope = unix.RT_SCOPE_LINK
		}
	}
	b.beginRoute(unix.RTM_NEWROUTE, flags, d, scope, routeTypes[action], routeFlags)
	if len(hops) == 1 {
		b.wordAttribute(unix.RTA_OIF, linkOf(hops[0]))
		b.nextHop(d, hops[0], withLabels)
	} else if len(hops) > 1 {
		multipath := b.open(unix.RTA_MULTIPATH)
		for _, hop := range hops {
			start := len(b.buffer)
			b.buffer = append(b.buffer, 0, 0, hopFlags(d, hop), 0)
			b.word(linkOf(hop))
			b.nextHop(d, hop, withLabels)
			b.close(start)
		}
		b.close(multipath)
	}
	b.end()
}

func isDirect(hop network.NextHop) bool { return !hop.Gateway.IsValid() }

// linkOf sends a hop with no link, as our own label has, to the host itself.
func linkOf(hop network.NextHop) uint32 { return uint32(max(hop.Link, loopbackIndex)) }

func hopFlags(d destination, hop network.NextHop) uint8 {
	if hop.OnLink && !isDirect(hop) && d.family != unix.AF_MPLS {
		return unix.RTNH_F_ONLINK
	}
	return 0
}

func (b *batch) nextHop(d destination, hop network.NextHop, withLabels bool) {
	switch family := familyOf(hop.Gateway); {
	case isDirect(hop):
	case family == d.family:
		b.attribute(unix.RTA_GATEWAY, hop.Gateway.AsSlice()...)
	default:
		b.attribute(unix.RTA_VIA, append(native.AppendUint16(nil, uint16(family)), hop.Gateway.AsSlice()...)...)
	}
	if !withLabels {
		return
	}
	labels := slices.DeleteFunc(slices.Clone(hop.Labels), func(label uint32) bool { return label == implicitNull })
	switch {
	case len(labels) == 0:
	case d.family == unix.AF_MPLS:
		b.attribute(unix.RTA_NEWDST, appendLabels(nil, labels)...)
	default:
		b.attribute(unix.RTA_ENCAP_TYPE, native.AppendUint16(nil, unix.LWTUNNEL_ENCAP_MPLS)...)
		encapsulation := b.open(unix.RTA_ENCAP | unix.NLA_F_NESTED)
		b.attribute(nl.MPLS_IPTUNNEL_DST, appendLabels(nil, labels)...)
		b.close(encapsulation)
	}
}
