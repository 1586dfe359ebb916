package routing

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/backend/internal/prefixmap"
)

// destination is all that is known of one prefix.
type destination struct {
	prefix netip.Prefix
	claims []claim // ascending
	// route is the latest calculated, and published the one that the last Run reported.
	route, published *Route
	// border is nil for a prefix that the router only learns.
	border *borderState

	internal  bool // route is intra-area, inter-area, or the discard of an area range
	queued    bool
	touched   bool
	postponed bool // it is in the backlog

	// room holds the claims while there is only one, as for most prefixes.
	room [1]claim
}

// borderState is what a border or boundary router keeps for a prefix that it passes on.
type borderState struct {
	sources     []Source
	imported    *external  // the source as policy left it, unless a summary covers it
	translated  []external // Type-7 routes to be translated one to one
	memberships []membership
	aggregates  []*aggregate // the active ranges that have this prefix
	advertised  []*advertisement
}

var noBorderState borderState

// state returns the border state for reading.
func (d *destination) state() *borderState {
	if d.border == nil {
		return &noBorderState
	}
	return d.border
}

// edit returns the border state for writing.
func (d *destination) edit() *borderState {
	if d.border == nil {
		d.border = &borderState{}
	}
	return d.border
}

func (d *destination) imports() bool { return len(d.state().sources) > 0 }

// claim is one LSA's statement about a prefix.
type claim struct {
	// kind is as in Origin; KindUnknown is RFC 7684's unspecified route type.
	kind    packet.Kind
	options packet.PrefixOptions
	// extended marks a claim from an Extended Prefix LSA or from RFC 8362's LSAs.
	// Unless the area is in full mode, it only annotates an ordinary claim.
	extended bool
	asScope  bool
	type2    bool
	hasTag   bool
	area     packet.AreaID
	router   packet.RouterID
	id       uint32 // the link state ID
	metric   uint32
	tag      uint32
	more     *claimDetail // nil for most
}

type claimDetail struct {
	network    uint32
	forwarding netip.Addr
	tags       []uint32
	sids       []packet.PrefixSID
}

var noDetail claimDetail

func (cl *claim) detail() *claimDetail {
	if cl.more == nil {
		return &noDetail
	}
	return cl.more
}

func (cl *claim) forwarding() netip.Addr { return cl.detail().forwarding }

func (cl claim) withDetail(network uint32, forwarding netip.Addr, attributes packet.PrefixAttributes) claim {
	if network != 0 || forwarding.IsValid() || len(attributes.Tags) > 0 || len(attributes.SIDs) > 0 {
		cl.more = &claimDetail{network, forwarding, policy.AppendTags(nil, attributes.Tags), attributes.SIDs}
	}
	return cl
}

// compare orders claims by their LSAs, so that no tie is broken by order of arrival.
func (cl *claim) compare(o *claim) int {
	return cmp.Or(cmp.Compare(cl.router, o.router), cmp.Compare(cl.id, o.id), cmp.Compare(cl.area, o.area),
		compareBools(cl.asScope, o.asScope), compareBools(cl.extended, o.extended), cmp.Compare(cl.kind, o.kind))
}

func (cl claim) equal(o claim) bool {
	a, b := cl.detail(), o.detail()
	cl.more, o.more = nil, nil
	return cl == o && a.network == b.network && a.forwarding == b.forwarding &&
		slices.Equal(a.tags, b.tags) && slices.Equal(a.sids, b.sids)
}

// find returns the destination of a prefix, or nil.
func (c *Calculator) find(prefix netip.Prefix) *destination { return c.destinations.get(prefix) }

// destination returns the destination of a prefix, which the caller must mark.
func (c *Calculator) destination(prefix netip.Prefix) *destination {
	d := c.find(prefix)
	if d == nil {
		d = &destination{prefix: prefix}
		d.claims = d.room[:0]
		c.destinations.put(d)
	}
	return d
}

// mark queues a destination for calculation.
func (c *Calculator) mark(d *destination) {
	if !d.queued {
		d.queued = true
		c.queue = append(c.queue, d)
	}
}

// markWithin queues the destinations that a prefix covers and that pass a test.
func (c *Calculator) markWithin(prefix netip.Prefix, test func(*destination) bool) {
	c.destinations.from(prefix, func(d *destination) bool {
		inside := prefixmap.Covers(prefix, d.prefix)
		if inside && test(d) {
			c.mark(d)
		}
		return inside
	})
}

// prune frees what a destination no longer needs.
func (c *Calculator) prune(d *destination) {
	if b := d.border; b != nil && len(b.sources)+len(b.translated)+len(b.memberships)+len(b.aggregates)+len(b.advertised) == 0 {
		d.border = nil
	}
	if d.border == nil && len(d.claims) == 0 {
		c.destinations.remove(d)
	}
}

func (c *Calculator) addClaim(prefix netip.Prefix, cl claim) {
	d := c.destination(prefix)
	at := len(d.claims)
	for at > 0 && d.claims[at-1].compare(&cl) > 0 {
		at--
	}
	d.claims = slices.Insert(d.claims, at, cl)
	c.forwarding.watch(cl.forwarding(), d)
	c.mark(d)
}

func (c *Calculator) removeClaim(prefix netip.Prefix, cl claim) {
	d := c.find(prefix)
	if d == nil {
		return
	}
	if i := slices.IndexFunc(d.claims, cl.equal); i >= 0 {
		d.claims = slices.Delete(d.claims, i, i+1)
		c.forwarding.unwatch(cl.forwarding(), d)
		c.mark(d)
	}
}

// fullMode reports whether RFC 8362's LSAs replace the legacy ones in a claim's scope.
func (c *Calculator) fullMode(cl *claim) bool {
	if cl.asScope {
		return c.settings.Extended
	}
	return c.areaByID[cl.area].Extended
}

// usable reports whether a claim can make a route (RFC 8362 6; RFC 2328 16.2 (1)).
func (c *Calculator) usable(cl *claim) bool {
	return cl.extended == c.fullMode(cl) && cl.metric < packet.LSInfinity && cl.options&packet.PrefixNU == 0
}

func intraArea(kind packet.Kind) bool { return kind == packet.KindRouter || kind == packet.KindNetwork }

// annotation returns the claim that holds a router's tags and SIDs for the prefix
// of cl, or nil. Of several, the lowest link state ID counts (RFC 7684 2.1).
func (c *Calculator) annotation(d *destination, cl *claim, router packet.RouterID) *claim {
	var found *claim
	for i := range d.claims {
		note := &d.claims[i]
		sameKind := note.kind == cl.kind || note.kind == packet.KindUnknown || intraArea(note.kind) && intraArea(cl.kind)
		sameScope := note.asScope || cl.asScope || note.area == cl.area
		if !note.extended || note.router != router || !sameKind || !sameScope {
			continue
		}
		// In full mode, the DR's bare claim must not hide the one with its own tags.
		if note.more != nil && len(note.more.tags)+len(note.more.sids) > 0 || c.format == packet.V2 {
			return note
		}
		found = cmp.Or(found, note)
	}
	return found
}

// origin describes a claim that is reached over the given next hops.
func (c *Calculator) origin(d *destination, cl *claim, area packet.AreaID, hops []NextHop) Origin {
	attributes, options := cl.detail(), cl.options
	if !cl.extended {
		if note := c.annotation(d, cl, cl.router); note != nil {
			attributes, options = note.detail(), options|note.options&packet.PrefixN
		}
	}
	if !d.prefix.IsSingleIP() {
		options &^= packet.PrefixN // RFC 7684 2.1, RFC 8362 3.1.1
	}
	tags := attributes.tags
	// RFC 9825 4: the first tag of an external route is in the LSA's own field. OSPFv2
	// writes 0 there for none, so 0 is a tag only when others follow.
	if cl.hasTag || c.format == packet.V2 && len(tags) > 0 && (cl.kind == packet.KindExternal || cl.kind == packet.KindNSSA) {
		tags = policy.AppendTags([]uint32{cl.tag}, tags)
	}
	return Origin{
		Router: cl.router, Area: area, Kind: cl.kind, Network: cl.detail().network,
		Options: options & (packet.PrefixN | packet.PrefixLA | packet.PrefixP),
		Metric:  cl.metric, Forwarding: cl.forwarding(), Tags: tags, SIDs: attributes.sids, NextHops: hops,
	}
}
