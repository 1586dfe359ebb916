//go:build linux

package main

import (
	"fmt"
	"strings"
)

const (
	ietf   = "urn:ietf:params:xml:ns:yang:"
	tagsNS = ` xmlns="` + ietf + `ietf-ospf-admin-tags"`
	srNS   = ` xmlns="` + ietf + `ietf-ospf-sr-mpls"`

	// entryMarker occurs markersPerEntry times in each entry of a workload, so a reply can be checked.
	entryMarker, markersPerEntry = "</admin-tag>", 2
)

// A workload is a configuration with one long list.
type workload struct {
	kind    string
	entries int
	config  func() string
	// middle returns the path to the entry in the middle, with content added to it.
	middle func(content string) string
}

func (w workload) String() string { return grouped(w.entries) + " " + w.kind }

// inOSPF wraps the content of the instance; routing goes beside the protocols.
func inOSPF(routing, content string) string {
	return `<routing xmlns="` + ietf + `ietf-routing">` + routing + `<control-plane-protocols><control-plane-protocol>` +
		`<type xmlns:ospf="` + ietf + `ietf-ospf">ospf:ospfv2</type><name>bench</name><ospf xmlns="` + ietf + `ietf-ospf">` + content +
		`</ospf></control-plane-protocol></control-plane-protocols></routing>`
}

func area(id, content string) string {
	return "<areas><area><area-id>" + id + "</area-id>" + content + "</area></areas>"
}

func prefix(i int) string { return fmt.Sprintf("%d.%d.%d.0/24", 10+i>>16, i>>8&255, i&255) }

func taggedRanges(n int) workload {
	enclose := func(ranges string) string { return inOSPF("", area("0.0.0.1", "<ranges>"+ranges+"</ranges>")) }
	config := func() string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, "<range><prefix>%s</prefix><advertise>true</advertise><cost>10</cost>"+
				"<admin-tags%s><admin-tag>%d</admin-tag><admin-tag>%d</admin-tag></admin-tags></range>\n", prefix(i), tagsNS, 2*i+1, 2*i+2)
		}
		return enclose(b.String())
	}
	return workload{"ranges", n, config, func(content string) string {
		return enclose("<range><prefix>" + prefix(n/2) + "</prefix>" + content + "</range>")
	}}
}

func srInterfaces(n int) workload {
	config := func() string {
		var links, b strings.Builder
		for i := range n {
			fmt.Fprintf(&links, "<interface><name>eth%d</name><type xmlns:ianaift=\"%siana-if-type\">ianaift:ethernetCsmacd</type></interface>\n", i, ietf)
			fmt.Fprintf(&b, "<interface><name>eth%d</name><interface-type>broadcast</interface-type><cost>10</cost>"+
				"<local-prefix-admin-tags%s><default-admin-tag>%d</default-admin-tag><specific-prefix-admin-tag><prefix>%s</prefix>"+
				"<admin-tag>%d</admin-tag><admin-tag>%d</admin-tag></specific-prefix-admin-tag></local-prefix-admin-tags>",
				i, tagsNS, i+1, prefix(i), 2*i+1, 2*i+2)
			fmt.Fprintf(&b, "<segment-routing%s><adjacency-sid><adj-sids><value>%d</value><neighbor-id>192.0.2.1</neighbor-id></adj-sids>"+
				"</adjacency-sid></segment-routing></interface>\n", srNS, 15000+i)
		}
		return `<interfaces xmlns="` + ietf + `ietf-interfaces">` + links.String() + "</interfaces>" +
			inOSPF("", "<segment-routing"+srNS+"><enabled>true</enabled></segment-routing>"+
				area("0.0.0.1", "<segment-routing"+srNS+"/><interfaces>"+b.String()+"</interfaces>"))
	}
	return workload{"interfaces", n, config, func(content string) string {
		return inOSPF("", area("0.0.0.1", fmt.Sprintf("<interfaces><interface><name>eth%d</name>%s</interface></interfaces>", n/2, content)))
	}}
}

// link is an entry of /interfaces with one address.
func link(name, kind, address string, length int) string {
	return fmt.Sprintf(`<interface><name>%s</name><type xmlns:t="`+ietf+`iana-if-type">t:%s</type><ipv4 xmlns="`+ietf+`ietf-ip">`+
		`<address><ip>%s</ip><prefix-length>%d</prefix-length></address></ipv4></interface>`, name, kind, address, length)
}

// pointToPoint is an OSPF interface with hellos every second.
func pointToPoint(name string, dead int, content string) string {
	return "<interface><name>" + name + "</name><interface-type>point-to-point</interface-type>" +
		"<hello-interval>1</hello-interval><dead-interval>" + fmt.Sprint(dead) + "</dead-interval>" + content + "</interface>"
}
