package routing

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
)

// Origination is an LSA that the router must originate, or flush.
type Origination struct {
	Area    packet.AreaID // 0 for an LSA of AS scope
	Key     packet.Key
	Options packet.Options // for an OSPFv2 header
	Body    packet.Body    // nil to flush
}

// advertisement is a summary, AS-external or NSSA route that the router advertises, in
// neither version's terms. It takes one LSA, and a second where that cannot hold its tags or SIDs.
type advertisement struct {
	kind            packet.Kind
	full            bool // RFC 8362's full mode
	floodsExternals bool // for OSPFv2's E-bit
	type2           bool
	attached        bool
	options         packet.PrefixOptions
	area            packet.AreaID
	metric          uint32
	prefix          netip.Prefix
	forwarding      netip.Addr
	tags            []uint32
	sids            []packet.PrefixSID

	// Of KindInterAreaRouter:
	router       packet.RouterID
	capabilities packet.Options

	// source is the route that is passed on, or nil for a range, a default or a
	// redistributed route. It is dropped once the advertisement is complete.
	source *Route

	// The link state ID, and the opaque ID of an OSPFv2 Extended Prefix LSA or 0.
	id, opaqueID uint32
}

func (ad *advertisement) equal(o *advertisement) bool {
	return ad.kind == o.kind && ad.area == o.area && ad.full == o.full && ad.floodsExternals == o.floodsExternals &&
		ad.type2 == o.type2 && ad.attached == o.attached && ad.options == o.options && ad.metric == o.metric &&
		ad.forwarding == o.forwarding && ad.capabilities == o.capabilities &&
		slices.Equal(ad.tags, o.tags) && slices.Equal(ad.sids, o.sids)
}

// advertise brings the advertisements of a prefix up to date.
func (c *Calculator) advertise(d *destination) {
	if d.border == nil && (!c.role.border || !d.internal && d.prefix.Bits() > 0) {
		return
	}
	wanted := c.externals(d, c.summaries(d, nil))
	for _, ad := range wanted {
		ad.sids, ad.source = c.advertisedSIDs(d, ad), nil
	}
	if len(wanted) > 0 || d.border != nil {
		d.edit().advertised = c.identifiers.replace(d.state().advertised, wanted)
	}
}

// attributes returns what goes into sub-TLVs. The first tag of an external route
// does not: it has its own field (RFC 9825 4).
func (ad *advertisement) attributes() packet.PrefixAttributes {
	tags := ad.tags
	if ad.kind != packet.KindInterAreaPrefix && len(tags) > 0 {
		tags = tags[1:]
	}
	if len(tags) == 0 {
		tags = nil
	}
	return packet.PrefixAttributes{Tags: tags, SIDs: ad.sids}
}

func (ad *advertisement) hasAttributes() bool {
	attributes := ad.attributes()
	return len(attributes.Tags) > 0 || len(attributes.SIDs) > 0
}

// needsOpaque reports whether OSPFv2 needs an Extended Prefix LSA, which also holds the N-flag.
func (ad *advertisement) needsOpaque() bool {
	return ad.hasAttributes() || ad.options&packet.PrefixN != 0
}

func (ad *advertisement) scope() packet.Scope {
	if ad.kind == packet.KindExternal {
		return packet.ScopeAS
	}
	return packet.ScopeArea
}

// originations returns the LSAs of the link state IDs that changed hands or content.
// Extended LSAs come first, so that a route tends to arrive with its tags.
func (c *Calculator) originations() []Origination {
	changed := c.identifiers.takeChanged()
	var lsas []Origination
	for _, s := range slices.SortedFunc(maps.Keys(changed), func(a, b slot) int {
		return cmp.Or(cmp.Compare(b.kind, a.kind), cmp.Compare(a.area, b.area), cmp.Compare(a.scope, b.scope), cmp.Compare(a.id, b.id))
	}) {
		owner := c.identifiers.owners[s]
		keys := c.keys(s, owner)
		for _, key := range keys {
			lsas = append(lsas, Origination{Area: s.area, Key: key, Options: owner.headerOptions(key), Body: c.body(key, owner)})
		}
		for _, key := range c.keys(s, changed[s]) {
			if !slices.Contains(keys, key) {
				lsas = append(lsas, Origination{Area: s.area, Key: key})
			}
		}
	}
	return lsas
}

// keys returns the LSAs that an advertisement makes under one link state ID.
func (c *Calculator) keys(s slot, ad *advertisement) []packet.Key {
	if ad == nil {
		return nil
	}
	if s.kind == packet.KindExtendedPrefix {
		return []packet.Key{packet.OpaqueKey(s.scope, packet.OpaqueExtendedPrefix, s.id, c.self)}
	}
	key := c.format.Key(c.format.TypeOf(s.kind, ad.full), s.id, c.self)
	if c.format != packet.V2 && !ad.full && ad.hasAttributes() { // RFC 8362 6.2
		return []packet.Key{c.format.Key(c.format.TypeOf(s.kind, true), s.id, c.self), key}
	}
	return []packet.Key{key}
}

func (ad *advertisement) headerOptions(key packet.Key) packet.Options {
	var options packet.Options
	if ad.floodsExternals {
		options |= packet.OptionE
	}
	switch {
	case key.Kind == packet.KindExtendedPrefix:
		options |= packet.OptionO
	case ad.options&packet.PrefixP != 0:
		options |= packet.OptionP
	}
	return options
}

var routeTypeOfKind = map[packet.Kind]packet.RouteType{
	packet.KindInterAreaPrefix: packet.RouteInterArea,
	packet.KindExternal:        packet.RouteExternal,
	packet.KindNSSA:            packet.RouteNSSA,
}

func (c *Calculator) body(key packet.Key, ad *advertisement) packet.Body {
	info := packet.PrefixInfo{Prefix: ad.prefix, Metric: ad.metric}
	if c.format != packet.V2 {
		info.Options = ad.options
	}
	if key.Type.Extended() {
		info.PrefixAttributes = ad.attributes()
	}
	switch key.Kind {
	case packet.KindInterAreaRouter:
		return &packet.InterAreaRouterLSA{Router: ad.router, Metric: ad.metric, Options: ad.capabilities}
	case packet.KindInterAreaPrefix:
		return &packet.InterAreaPrefixLSA{PrefixInfo: info}
	case packet.KindExtendedPrefix:
		tlv := packet.ExtendedPrefix{RouteType: routeTypeOfKind[ad.kind], Prefix: ad.prefix, PrefixAttributes: ad.attributes()}
		if ad.attached {
			tlv.Flags |= packet.ExtendedPrefixAttach
		}
		if ad.options&packet.PrefixN != 0 {
			tlv.Flags |= packet.ExtendedPrefixNode
		}
		return &packet.ExtendedPrefixLSA{Prefixes: []packet.ExtendedPrefix{tlv}}
	}
	body := &packet.ExternalLSA{PrefixInfo: info, Type2: ad.type2, Forwarding: ad.forwarding}
	if len(ad.tags) > 0 {
		body.Tag, body.HasTag = ad.tags[0], true
	}
	return body
}
