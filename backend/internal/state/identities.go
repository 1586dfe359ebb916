package state

import "github.com/yospf/yospf/backend/internal/packet"

// The prefixes of identities.
const (
	base     = "ietf-ospf:"
	extended = "ietf-ospfv3-extended-lsa:"
	srMPLS   = "ietf-ospf-sr-mpls:"
)

var typeIdentitiesV2 = map[packet.LSType]string{
	packet.V2Router:      base + "ospfv2-router-lsa",
	packet.V2Network:     base + "ospfv2-network-lsa",
	packet.V2Summary:     base + "ospfv2-network-summary-lsa",
	packet.V2ASBRSummary: base + "ospfv2-asbr-summary-lsa",
	packet.V2External:    base + "ospfv2-as-external-lsa",
	packet.V2NSSA:        base + "ospfv2-nssa-lsa",
	packet.V2OpaqueLink:  base + "ospfv2-link-scope-opaque-lsa",
	packet.V2OpaqueArea:  base + "ospfv2-area-scope-opaque-lsa",
	packet.V2OpaqueAS:    base + "ospfv2-as-scope-opaque-lsa",
}

// typeIdentitiesV3 has each kind's identity, and that of its extended form.
var typeIdentitiesV3 = map[packet.Kind][2]string{
	packet.KindUnknown:         {base + "ospfv3-unknown-lsa-type"},
	packet.KindRouter:          {base + "ospfv3-router-lsa", extended + "ospfv3-e-router-lsa"},
	packet.KindNetwork:         {base + "ospfv3-network-lsa", extended + "ospfv3-e-network-lsa"},
	packet.KindInterAreaPrefix: {base + "ospfv3-inter-area-prefix-lsa", extended + "ospfv3-e-inter-area-prefix-lsa"},
	packet.KindInterAreaRouter: {base + "ospfv3-inter-area-router-lsa", extended + "ospfv3-e-inter-area-router-lsa"},
	packet.KindExternal:        {base + "ospfv3-as-external-lsa", extended + "ospfv3-e-as-external-lsa"},
	packet.KindNSSA:            {base + "ospfv3-nssa-lsa", extended + "ospfv3-e-nssa-lsa"},
	packet.KindLink:            {base + "ospfv3-link-lsa", extended + "ospfv3-e-link-lsa"},
	packet.KindIntraAreaPrefix: {base + "ospfv3-intra-area-prefix-lsa", extended + "ospfv3-e-intra-area-prefix-lsa"},
	packet.KindRouterInfo:      {base + "ospfv3-router-information-lsa"},
	packet.KindGrace:           {"yospf-ospf-status:ospfv3-grace-lsa"},
	packet.KindSRv6Locator:     {"yospf-ospf-srv6:ospfv3-srv6-locator-lsa"},
}

func typeIdentityV3(key packet.Key) string {
	if key.Type.Extended() {
		return typeIdentitiesV3[key.Kind][1]
	}
	return typeIdentitiesV3[key.Kind][0]
}

func addressFamily(ipv4 bool) string {
	if ipv4 {
		return "ipv4"
	}
	return "ipv6"
}

// instanceFamily is empty for OSPFv2, whose instances have no address-family.
func instanceFamily(f packet.Format) string {
	if f == packet.V2 {
		return ""
	}
	return addressFamily(f.IPv4())
}

// nameAt returns the name of a value, or nothing if the model has none for it.
func nameAt[T ~uint8](value T, names ...string) string {
	if int(value) < len(names) {
		return names[value]
	}
	return ""
}

func linkType(t packet.LinkType) string {
	return nameAt(t, "", "point-to-point-link", "transit-network-link", "stub-network-link", "virtual-link")
}

func algorithm(number uint8) string {
	const stem = "ietf-segment-routing-common:prefix-sid-algorithm-"
	return nameAt(number, stem+"shortest-path", stem+"strict-spf")
}

var (
	optionsV2 = flagSet[packet.Options]{"lsa-options", "lsa-options", []flag[packet.Options]{
		{packet.OptionMT, base + "mt-bit"}, {packet.OptionE, base + "v2-e-bit"}, {packet.OptionMC, base + "mc-bit"},
		{packet.OptionP, base + "v2-p-bit"}, {packet.OptionDC, base + "v2-dc-bit"}, {packet.OptionO, base + "o-bit"},
		{packet.OptionDN, base + "v2-dn-bit"},
	}}
	optionsV3 = flagSet[packet.Options]{"lsa-options", "lsa-options", []flag[packet.Options]{
		{packet.OptionV6, base + "v6-bit"}, {packet.OptionE, base + "e-bit"}, {packet.OptionN, base + "n-bit"},
		{packet.OptionR, base + "r-bit"}, {packet.OptionDC, base + "dc-bit"}, {packet.OptionAF, base + "af-bit"},
	}}
	routerBits = flagSet[packet.RouterFlags]{"router-bits", "rtr-lsa-bits", []flag[packet.RouterFlags]{
		{packet.RouterB, base + "abr-bit"}, {packet.RouterE, base + "asbr-bit"},
		{packet.RouterV, base + "vlink-end-bit"}, {packet.RouterNt, base + "nssa-bit"},
	}}
	prefixOptions = flagSet[packet.PrefixOptions]{"prefix-options", "prefix-options", []flag[packet.PrefixOptions]{
		{packet.PrefixNU, base + "nu-bit"}, {packet.PrefixLA, base + "la-bit"},
		{packet.PrefixP, base + "p-bit"}, {packet.PrefixDN, base + "dn-bit"},
	}}
	extendedPrefixOptions = flagSet[packet.PrefixOptions]{"prefix-options", "prefix-options", []flag[packet.PrefixOptions]{
		{packet.PrefixNU, extended + "nu-bit"}, {packet.PrefixLA, extended + "la-bit"}, {packet.PrefixP, extended + "p-bit"},
		{packet.PrefixDN, extended + "dn-bit"}, {packet.PrefixN, extended + "n-bit"},
	}}
	extendedPrefixFlags = flagSet[packet.ExtendedPrefixFlags]{"flags", "extended-prefix-flags", []flag[packet.ExtendedPrefixFlags]{
		{packet.ExtendedPrefixAttach, base + "a-flag"}, {packet.ExtendedPrefixNode, base + "node-flag"},
	}}
	capabilities = flagSet[packet.Capabilities]{"router-informational-capabilities", "informational-capabilities", []flag[packet.Capabilities]{
		{packet.CapGracefulRestart, base + "graceful-restart"}, {packet.CapGracefulRestartHelper, base + "graceful-restart-helper"},
		{packet.CapStubRouter, base + "stub-router"}, {packet.CapTrafficEngineering, base + "traffic-engineering"},
		{packet.CapPointToPointOverLAN, base + "p2p-over-lan"}, {packet.CapExperimentalTE, base + "experimental-te"},
	}}
	prefixSIDFlags = flagSet[packet.PrefixSIDFlags]{"prefix-sid-flags", "flag", []flag[packet.PrefixSIDFlags]{
		{packet.PrefixSIDNoPHP, srMPLS + "np-flag"}, {packet.PrefixSIDMapping, srMPLS + "m-flag"},
		{packet.PrefixSIDExplicitNull, srMPLS + "e-flag"}, {packet.PrefixSIDValue, srMPLS + "v-flag"},
		{packet.PrefixSIDLocal, srMPLS + "l-flag"},
	}}
	adjSIDFlags = flagSet[packet.AdjSIDFlags]{"adj-sid-flags", "flag", []flag[packet.AdjSIDFlags]{
		{packet.AdjSIDBackup, srMPLS + "b-flag"}, {packet.AdjSIDValue, srMPLS + "vi-flag"}, {packet.AdjSIDLocal, srMPLS + "lg-flag"},
		{packet.AdjSIDGroup, srMPLS + "g-flag"}, {packet.AdjSIDPersistent, srMPLS + "p-flag"},
	}}
	rangeFlags = flagSet[packet.RangeFlags]{"extended-prefix-range-flags", "flag", []flag[packet.RangeFlags]{
		{packet.RangeInterArea, srMPLS + "ia-flag"},
	}}
)
