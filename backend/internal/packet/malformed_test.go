package packet_test

import (
	"bytes"
	"testing"

	. "github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/packet/packettest"
)

func ends(f Format) (src, dst string) {
	if f == V2 {
		return "10.0.0.1", "224.0.0.5"
	}
	return "fe80::1", "ff02::5"
}

func encode(f Format, p *Packet, auth Auth) []byte {
	src, dst := ends(f)
	return must(Encode(f, p, addr(src), addr(dst), auth))
}

func decode(f Format, b []byte) (*Packet, error) {
	src, dst := ends(f)
	return Decode(f, b, addr(src), addr(dst))
}

// receive sends an LSA with the given body in an update.
func receive(t *testing.T, f Format, key Key, body string) *LinkStateUpdate {
	t.Helper()
	l := must(AssembleLSA(f, Header{Key: key, Sequence: InitialSequence}, packettest.Hex(t, body)))
	wire := encode(f, &Packet{Body: &LinkStateUpdate{LSAs: []AgedLSA{{LSA: l, Age: 7}}}}, Auth{})
	return must(decode(f, wire)).Body.(*LinkStateUpdate)
}

func TestRFC9825Section2BadLengthIgnoresOnlyThatSubTLV(t *testing.T) {
	for _, c := range []struct {
		format Format
		key    Key
		body   string
	}{
		{V2, extendedPrefix, "0001 0014 01200000 0a000001  000d 0000  000d 0004 00000064"},
		{V2, extendedPrefix, "0001 001c 01200000 0a000001  000d 0006 000000010002 0000  000d 0004 00000064"},
		{V3, v3Key(V3EInterAreaPrefix), "0003 0014 00000001 00000000  0027 0000  0027 0004 00000064"},
		{V3, v3Key(V3EExternal), "0005 0018 00000001 00000000  0027 0003 000001 00  0027 0004 00000064"},
		{V3, v3Key(V3SRv6LocatorArea), "0001 001c 01002000 00000001 20010db8  0006 0001 01 000000  0006 0004 00000064"},
	} {
		u := receive(t, c.format, c.key, c.body)
		if len(u.LSAs) != 1 || len(u.Warnings) != 1 || u.Warnings[0].Reason != BadTagLength || u.Warnings[0].LSA != c.key {
			t.Fatalf("%s: %+v", c.body, u)
		}
		var tags []uint32
		switch body := must(u.LSAs[0].LSA.Body()).(type) {
		case *ExtendedPrefixLSA:
			tags = body.Prefixes[0].Tags
		case *InterAreaPrefixLSA:
			tags = body.Tags
		case *ExternalLSA:
			tags = body.Tags
		case *SRv6LocatorLSA:
			tags = body.Locators[0].Tags
		}
		if d := diff([]uint32{100}, tags); d != "" {
			t.Errorf("%s: %s", c.body, d)
		}
	}
}

func TestBadLSAsAreRejectedOrLeftUnused(t *testing.T) {
	for name, c := range map[string]struct {
		format Format
		key    Key
		body   string
		want   Reason
	}{
		"more links counted than present": {V2, V2.Key(V2Router, 1, router), "0000 0002 0a000000 ffffff00 0300000a", MalformedLSA},
		"external without its tag":        {V2, V2.Key(V2External, 1, router), "ffffff00 80000001 00000000", MalformedLSA},
		"type 6":                          {V2, V2.Key(6, 1, router), "00000000", BadLSAType},
		"mask with a hole":                {V2, V2.Key(V2Summary, 1, router), "ff00ff00 00000001", UnusableLSA},
		"RFC 7684 5 overrun":              {V2, extendedPrefix, "0001 000c 01200000 0a000001", MalformedLSA},
		"RFC 8665 9 SID of five bytes":    {V2, extendedPrefix, "0001 0018 01200000 0a000001 0002 0009 00000000 0000000001 000000", UnusableLSA},
		"overrun in opaque data":          {V2, V2.RouterInfoKey(ScopeArea, 0, router), "0001 0008 00000000", UnusableLSA},
		"reserved scope":                  {V3, v3Key(0xe001), "00000000", BadLSAType},
		"prefix of 129 bits":              {V3, v3Key(V3InterAreaPrefix), "00000001 81000000 00000000 00000000 00000000 00000000 00000000", MalformedLSA},
		"IPv4 prefix of 33 bits":          {V3IPv4, v3Key(V3InterAreaPrefix), "00000001 21000000 00000000 00000000", MalformedLSA},
		"four billion prefixes":           {V3, v3Key(V3Link), "01000013 fe800000 00000000 00000000 00000001 ffffffff", MalformedLSA},
		"RFC 8362 4.2 no routers":         {V3, v3Key(V3ENetwork), "00000013", MalformedLSA},
		"RFC 8362 4.7 wrong family":       {V3, v3Key(V3ELink), "01000013 0008 0004 0a000001", MalformedLSA},
		"RFC 8362 3.12 short route tag":   {V3, v3Key(V3EExternal), "0005 0010 00000001 00000000 0003 0002 00010000", MalformedLSA},
	} {
		u := receive(t, c.format, c.key, c.body)
		got, kept := u.Rejected, 0
		if c.want == UnusableLSA {
			got, kept = u.Warnings, 1
		}
		if len(u.LSAs) != kept || len(got) != 1 || got[0].Reason != c.want {
			t.Errorf("%s: kept %d, rejected %v, warnings %v; want %s", name, len(u.LSAs), u.Rejected, u.Warnings, c.want)
		} else if kept == 1 {
			if _, err := u.LSAs[0].LSA.Body(); ReasonOf(err) != UnusableLSA {
				t.Errorf("%s: Body returned %v", name, err)
			}
		}
	}
}

func TestRFC8665Section5SIDWithInconsistentFlagsIsIgnored(t *testing.T) {
	u := receive(t, V2, extendedPrefix, "0001 0020 01200000 0a000001  0002 0008 04000000 00000001  0002 0008 0c000000 00000001")
	body, _ := BodyAs[*ExtendedPrefixLSA](u.LSAs[0].LSA)
	if p := body.Prefixes[0]; len(p.SIDs) != 0 || len(p.UnknownSubTLVs) != 2 {
		t.Errorf("%+v", p)
	}
}

func TestAnyChangedByteButTheAgeFailsTheLSAChecksum(t *testing.T) {
	l := packettest.Samples(t, V2, router)[0].LSA
	for i := range 18 {
		raw := bytes.Clone(l.Bytes())
		raw[i]++
		if _, err := ParseLSA(V2, raw); (ReasonOf(err) == BadLSAChecksum) != (i >= 2) {
			t.Errorf("byte %d: %v", i, err)
		}
	}
}

func TestEveryTruncatedOrChangedPacketIsRefused(t *testing.T) {
	for _, c := range packettest.Captures(t) {
		seen := map[byte]bool{}
		for _, d := range c.Packets {
			if seen[d.Payload[1]] {
				continue
			}
			seen[d.Payload[1]] = true
			accepts := func(b []byte) bool {
				p, err := Decode(c.Format, b, d.Source, d.Destination)
				return err == nil && p.Verify(c.Auth) == nil
			}
			for i := range d.Payload {
				changed := bytes.Clone(d.Payload)
				changed[i] ^= 1
				unprotected := c.Format == V2 && c.Auth.Type == AuthNone && i >= 16 && i < 24
				if accepts(d.Payload[:i]) || accepts(changed) != unprotected {
					t.Fatalf("%s: byte %d of %x", c.Name, i, d.Payload)
				}
			}
		}
	}
}

func TestEncodingRefusesWhatTheFormatCannotCarry(t *testing.T) {
	for name, c := range map[string]struct {
		key  Key
		body Body
		want Reason
	}{
		"another kind": {V2.Key(V2Router, 1, router), &LinkLSA{}, MalformedLSA},
		"IPv6":         {V2.Key(V2Summary, 1, router), &InterAreaPrefixLSA{PrefixInfo: PrefixInfo{Prefix: prefix("::/0")}}, MalformedLSA},
		"large label":  {extendedLink, &ExtendedLinkLSA{Type: 1, AdjSIDs: []AdjSID{{Flags: AdjSIDValue, SID: 1 << 20}}}, MalformedLSA},
		"6000 links":   {V2.Key(V2Router, 1, router), &RouterLSA{Links: make([]RouterLink, 6000)}, TooLong},
	} {
		if _, err := NewLSA(V2, Header{Key: c.key}, c.body); ReasonOf(err) != c.want {
			t.Errorf("%s: %v", name, err)
		}
	}
}
