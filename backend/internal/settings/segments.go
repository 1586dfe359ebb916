package settings

import (
	"cmp"
	"maps"
	"reflect"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/sr"
	"github.com/yospf/yospf/internal/model"
)

const srMPLSPath = "routing/segment-routing/sr-mpls"

// segmentsUpdate reads segment routing for all instances at once, since they share the router's
// labels.
type segmentsUpdate struct {
	*update
	srgb, srlb []labelBlock
	own        []prefixRun
	policies   map[string][]prefixRun

	// labels are the local labels that any instance assigns, and indexes the claims on the
	// SRGB that instances share.
	labels, indexes []sidClaim
	reported        map[[2]*place]bool
}

type labelBlock struct {
	config.LabelBlock
	at *place
}

func plainBlocks(blocks []labelBlock) (plain sr.Blocks) {
	for _, b := range blocks {
		plain = append(plain, b.LabelBlock)
	}
	return plain
}

// segmentsChanged reports whether an edit touches segment routing. It costs what the edit does.
func (u *update) segmentsChanged() bool {
	if u.root.child(srMPLSPath).changed() {
		return true
	}
	for protocol := range u.root.child(protocolsPath).changes(false) {
		ospf := protocol.child("ospf")
		if ospf.child("segment-routing").changed() || ospf.child("protocol-srgb").changed() || ospf.child("address-family").changed() {
			return true
		}
		for area := range ospf.child("areas/area").changes(false) {
			if area.child("segment-routing").changed() {
				return true
			}
			for p := range area.child("interfaces/interface").changes(false) {
				if p.child("segment-routing").changed() {
					return true
				}
			}
		}
	}
	return false
}

// readSegmentRouting fills in next.segments.
func (u *update) readSegmentRouting() {
	if !u.segmentsChanged() {
		return
	}
	s := &segmentsUpdate{update: u, policies: map[string][]prefixRun{}, reported: map[[2]*place]bool{}}
	global := u.root.child(srMPLSPath)
	s.srgb, s.srlb = s.blocks(global.child("srgb/srgb")), s.blocks(global.child("srlb/srlb"))
	s.checkApart(s.srlb, s.srgb)
	s.readBindings(global.child("bindings"))

	all := map[InstanceKey]config.SegmentRouting{}
	for protocol := range u.root.child(protocolsPath).entries() {
		if key := instanceKey(protocol); key.Type == OSPFv2 || key.Type == OSPFv3 {
			all[key] = s.instance(protocol.child("ospf"))
		}
	}
	if !slices.ContainsFunc(slices.Collect(maps.Values(all)), func(c config.SegmentRouting) bool { return c.Enabled }) {
		// What no instance uses yet must still make sense.
		s.prefixSIDs(s.own, plainBlocks(s.srgb), &s.indexes)
	}
	s.checkClaims(s.indexes, "index")
	s.checkClaims(s.labels, "label")

	reserved := s.reservedLabels()
	for key, c := range all {
		if c.Enabled {
			c.Reserved = reserved
			all[key] = c
		}
	}
	u.next.segments, u.segmentsRead = all, true
}

// segmentsDiffer reports whether an instance must be given its segment routing settings anew.
func (u *update) segmentsDiffer(key InstanceKey) bool {
	return u.segmentsRead && !reflect.DeepEqual(u.previous.segments[key], u.next.segments[key])
}

func (s *segmentsUpdate) reservedLabels() (reserved []uint32) {
	srlb := plainBlocks(s.srlb)
	for _, claim := range s.labels {
		for label := claim.first; label-claim.first < claim.count && s.errorCount == 0; label++ {
			if srlb.Contains(label) {
				reserved = append(reserved, label)
			}
		}
	}
	slices.Sort(reserved)
	return slices.Compact(reserved)
}

// blocks reads an SRGB or an SRLB, under the rules of RFC 8660 2.3.
func (s *segmentsUpdate) blocks(list *place) (blocks []labelBlock) {
	for p := range list.entries() {
		var lower, upper *uint32
		switch list.parent.schema.Name {
		case "srgb":
			in := read[model.SrMplsSrgbSrgb](s.update, p)
			lower, upper = in.LowerBound, in.UpperBound
		case "srlb":
			in := read[model.SrMplsSrlbSrlb](s.update, p)
			lower, upper = in.LowerBound, in.UpperBound
		default:
			in := read[model.OspfProtocolSrgbSrgb](s.update, p)
			lower, upper = in.LowerBound, in.UpperBound
		}
		block := labelBlock{config.LabelBlock{Lower: value(lower), Upper: value(upper)}, p}
		switch {
		case block.Lower < sr.MinLabel:
			s.refuse(p.child("lower-bound"), "lower-bound is %d, but the labels below %d are reserved (RFC 3032 2.1)", block.Lower, sr.MinLabel)
		case block.Upper > sr.MaxLabel:
			s.refuse(p.child("upper-bound"), "upper-bound is %d, but a label has 20 bits: the largest is %d", block.Upper, sr.MaxLabel)
		default:
			blocks = append(blocks, block)
		}
	}
	sorted := slices.SortedFunc(slices.Values(blocks), func(a, b labelBlock) int { return cmp.Compare(a.Lower, b.Lower) })
	for i := 1; i < len(sorted); i++ {
		s.checkApart(sorted[i:i+1], sorted[i-1:i])
	}
	return blocks
}

func (s *segmentsUpdate) checkApart(blocks, others []labelBlock) {
	for _, a := range blocks {
		for _, b := range others {
			if sr.Overlap(a.LabelBlock, b.LabelBlock) {
				s.refuse(a.at, "%s %d to %d overlaps %s %d to %d: a label can be in only one block",
					a.at.schema.Name, a.Lower, a.Upper, b.at.schema.Name, b.Lower, b.Upper)
			}
		}
	}
}

// instance reads an instance's settings, and checks those of its areas and interfaces.
func (s *segmentsUpdate) instance(ospf *place) config.SegmentRouting {
	p := ospf.child("segment-routing")
	in := read[model.OspfSegmentRouting](s.update, p)
	srgb, indexes := s.srgb, &s.indexes
	if own := s.blocks(ospf.child("protocol-srgb/srgb")); own != nil {
		s.checkApart(s.srlb, own)
		if !slices.Equal(plainBlocks(own), plainBlocks(s.srgb)) {
			srgb, indexes = own, new([]sidClaim)
			defer func() { s.checkClaims(*indexes, "index") }()
		}
	}
	c := config.SegmentRouting{Enabled: value(in.Enabled), SRGB: plainBlocks(srgb), SRLB: plainBlocks(s.srlb)}
	areas := s.checkAreas(ospf, &c, indexes)

	bindings := orZero(in.Bindings)
	var mappings []prefixRun
	for _, name := range orZero(bindings.Advertise).Policies {
		mappings = append(mappings, s.policies[name]...)
	}
	s.checkPrefixesApart(mappings)
	if !c.Enabled {
		return config.SegmentRouting{}
	}
	ofFamily := func(runs []prefixRun) []prefixRun {
		return slices.DeleteFunc(slices.Clone(runs), func(r prefixRun) bool { return r.Prefix.Addr().Is6() != (formatOf(ospf) == packet.V3) })
	}
	c.PrefixSIDs = s.prefixSIDs(ofFamily(s.own), c.SRGB, indexes)
	c.Mappings = s.prefixSIDs(ofFamily(mappings), c.SRGB, indexes)
	c.IgnoreMappings = !valueOr(bindings.Receive, true)
	c.Preference, c.HasPreference = value(in.MappingServerPreference), in.MappingServerPreference != nil
	switch {
	case areas == 0:
		s.warn(p, "segment routing is enabled, but runs in no area: add segment-routing to an area")
	case len(srgb) == 0:
		s.warn(p, "segment routing has no SRGB, so no index has a label here: add srgb under sr-mpls, or protocol-srgb")
	}
	return c
}

// checkAreas counts the areas that run segment routing. It closes the hole in the when
// statements of ietf-ospf-sr-mpls, which any other instance or area satisfies.
func (s *segmentsUpdate) checkAreas(ospf *place, c *config.SegmentRouting, indexes *[]sidClaim) (count int) {
	adjacencies := adjacencyCheck{segmentsUpdate: s, owner: ospf, srgb: c.SRGB, indexes: indexes}
	for area := range ospf.child("areas/area").entries() {
		inArea := area.child("segment-routing")
		if inArea.node != nil {
			count++
			if !c.Enabled {
				s.refuse(inArea, "area %s has segment-routing, but its own instance does not: set segment-routing/enabled there", area.key)
			}
		}
		for p := range area.child("interfaces/interface").entries() {
			switch at := p.child("segment-routing"); {
			case at.node == nil:
			case inArea.node == nil:
				s.refuse(at, "interface %s has segment-routing, but its own area does not: add segment-routing to area %s", p.key, area.key)
			default:
				adjacencies.check(at.child("adjacency-sid/adj-sids"))
			}
		}
	}
	return count
}
