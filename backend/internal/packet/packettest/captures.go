// Package packettest gives tests packets and LSAs that other routers encoded,
// and LSAs that use every field of every body.
package packettest

import (
	"embed"
	"encoding/binary"
	"encoding/hex"
	"net/netip"
	"os"
	"strings"
	"testing"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/testenv"
)

// The captures were taken between FRR 8.4.4 and BIRD 2.0.12.
//
//go:embed testdata/*.pcap
var files embed.FS

// Capture is the OSPF traffic of one link.
type Capture struct {
	Name    string
	Format  packet.Format
	Auth    packet.Auth
	Packets []Datagram
}

// Datagram is an IP packet that carries OSPF.
type Datagram struct {
	Source, Destination netip.Addr
	Payload             []byte
}

// Captures returns all captures.
func Captures(t testing.TB) []Capture {
	t.Helper()
	key := func(kind packet.AuthType) packet.Auth {
		return packet.Auth{Type: kind, KeyID: 1, Algorithm: packet.HMACSHA256, Secret: []byte("ospf-test-key-256")}
	}
	captures := []Capture{
		{Name: "v2-sr-lan", Format: packet.V2},
		{Name: "v2-sr-p2p", Format: packet.V2},
		{Name: "v2-sr-nssa", Format: packet.V2},
		{Name: "v2-hmac-bird-bird", Format: packet.V2, Auth: key(packet.AuthCrypto)},
		{Name: "v3-frr-bird", Format: packet.V3},
		{Name: "v3-trailer-bird-bird", Format: packet.V3, Auth: key(packet.AuthTrailer)},
		{Name: "v3-af-ipv4-bird-bird", Format: packet.V3IPv4},
	}
	for i, c := range captures {
		pcap, err := files.ReadFile("testdata/" + c.Name + ".pcap")
		if err != nil {
			t.Fatal(err)
		}
		captures[i].Packets = datagrams(pcap)
	}
	return captures
}

// datagrams reads a little-endian pcap file of Ethernet frames.
func datagrams(pcap []byte) (list []Datagram) {
	const fileHeader, recordHeader, ethernetHeader = 24, 16, 14
	address := func(b []byte) netip.Addr {
		a, _ := netip.AddrFromSlice(b)
		return a
	}
	for rest := pcap[fileHeader:]; len(rest) > 0; {
		end := recordHeader + binary.LittleEndian.Uint32(rest[8:])
		ip := rest[recordHeader+ethernetHeader : end]
		rest = rest[end:]
		switch version := ip[0] >> 4; {
		case version == 4 && ip[9] == packet.Protocol:
			list = append(list, Datagram{address(ip[12:16]), address(ip[16:20]), ip[ip[0]&15*4 : binary.BigEndian.Uint16(ip[2:])]})
		case version == 6 && ip[6] == packet.Protocol:
			list = append(list, Datagram{address(ip[8:24]), address(ip[24:40]), ip[40:][:binary.BigEndian.Uint16(ip[4:])]})
		}
	}
	return list
}

// LSAs returns every LSA in the capture's updates, in order.
func (c Capture) LSAs(t testing.TB) (list []*packet.LSA) {
	t.Helper()
	for _, d := range c.Packets {
		p, err := packet.Decode(c.Format, d.Payload, d.Source, d.Destination)
		if err != nil {
			t.Fatalf("%s: %v", c.Name, err)
		}
		if u, ok := p.Body.(*packet.LinkStateUpdate); ok {
			for _, l := range u.LSAs {
				list = append(list, l.LSA)
			}
		}
	}
	return list
}

// HoloLSAs returns the LSAs of Holo's tests, from the shared material.
func HoloLSAs(t testing.TB) (list []*packet.LSA) {
	t.Helper()
	table, err := os.ReadFile(testenv.Shared(t, "captures", "holo-lsas.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		columns := strings.Fields(row)
		raw := Hex(t, columns[2])
		format := packet.V2
		if columns[0] == "3" {
			format = packet.V3
			// The table has no column for the family. Its one IPv4 prefix is 2.2.2.2/32.
			if strings.Contains(columns[2], "2002000002020202") {
				format = packet.V3IPv4
			}
		}
		l, err := packet.ParseLSA(format, raw)
		if err != nil {
			t.Fatalf("%s: %v", row, err)
		}
		list = append(list, l)
	}
	return list
}

// Hex decodes hexadecimal digits, ignoring white space and comments from # on.
func Hex(t testing.TB, text string) []byte {
	t.Helper()
	var digits strings.Builder
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		digits.WriteString(strings.Join(strings.Fields(line), ""))
	}
	b, err := hex.DecodeString(digits.String())
	if err != nil {
		t.Fatal(err)
	}
	return b
}
