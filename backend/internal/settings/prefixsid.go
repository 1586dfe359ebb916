package settings

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/sr"
	"github.com/yospf/yospf/internal/model"
)

const absoluteSID = model.OspfAreaInterfaceSegmentRoutingAdjacencySidAdjSidsValueType_absolute

var lastHops = map[model.E_SrMplsBindingsConnectedPrefixSidMapConnectedPrefixSidLastHopBehavior]config.LastHop{
	model.SrMplsBindingsConnectedPrefixSidMapConnectedPrefixSidLastHopBehavior_no_php:        config.NoPHP,
	model.SrMplsBindingsConnectedPrefixSidMapConnectedPrefixSidLastHopBehavior_explicit_null: config.ExplicitNull,
}

var sidAlgorithms = map[model.E_IETFSegmentRoutingCommon_PrefixSidAlgorithm]uint8{
	model.IETFSegmentRoutingCommon_PrefixSidAlgorithm_prefix_sid_algorithm_shortest_path: packet.AlgorithmSPF,
	model.IETFSegmentRoutingCommon_PrefixSidAlgorithm_prefix_sid_algorithm_strict_spf:    packet.AlgorithmStrictSPF,
}

// prefixRun is an entry that binds SIDs to a run of prefixes.
type prefixRun struct {
	config.PrefixSID
	last netip.Prefix
	at   *place
}

func (r prefixRun) mapped() bool { return r.at.schema.Name == "mapping-entry" }

func (r prefixRun) String() string {
	if r.Count == 1 {
		return fmt.Sprint(r.at.schema.Name, " ", r.Prefix)
	}
	return fmt.Sprint(r.at.schema.Name, " ", r.Prefix, " to ", r.last)
}

func (s *segmentsUpdate) readBindings(bindings *place) {
	for p := range bindings.child("connected-prefix-sid-map/connected-prefix-sid").entries() {
		in := read[model.SrMplsBindingsConnectedPrefixSidMapConnectedPrefixSid](s.update, p)
		s.own = s.appendRun(s.own, p, lastHops[in.LastHopBehavior], &model.SrMplsBindingsLocalPrefixSidLocalPrefixSid{
			Prefix: in.Prefix, Algorithm: in.Algorithm, Range: in.Range, StartSid: in.StartSid, ValueType: in.ValueType,
		})
	}
	for p := range bindings.child("local-prefix-sid/local-prefix-sid").entries() {
		s.own = s.appendRun(s.own, p, config.PHP, read[model.SrMplsBindingsLocalPrefixSidLocalPrefixSid](s.update, p))
	}
	s.checkPrefixesApart(s.own)
	for policy := range bindings.child("mapping-server/policy").entries() {
		var runs []prefixRun
		for p := range policy.child("entries/mapping-entry").entries() {
			in := read[model.SrMplsBindingsMappingServerPolicyEntriesMappingEntry](s.update, p)
			runs = s.appendRun(runs, p, config.PHP, &model.SrMplsBindingsLocalPrefixSidLocalPrefixSid{
				Prefix: in.Prefix, Algorithm: in.Algorithm, Range: in.Range, StartSid: in.StartSid, ValueType: in.ValueType,
			})
		}
		s.checkPrefixesApart(runs)
		s.policies[policy.key] = runs
	}
}

func (s *segmentsUpdate) appendRun(runs []prefixRun, p *place, lastHop config.LastHop, in *model.SrMplsBindingsLocalPrefixSidLocalPrefixSid) []prefixRun {
	run := prefixRun{at: p, PrefixSID: config.PrefixSID{
		Prefix: parsePrefix(value(in.Prefix)), Count: valueOr(in.Range, 1), Algorithm: sidAlgorithms[in.Algorithm], LastHop: lastHop,
		Start: config.SID{Value: value(in.StartSid), IsLabel: in.ValueType == absoluteSID},
	}}
	var fits bool
	switch run.last, fits = sr.NthPrefix(run.Prefix, run.Count-1); {
	case run.Count == 0:
		s.refuse(p.child("range"), "range must be at least 1")
	case !fits:
		s.refuse(p.child("range"), "a range of %d prefixes from %s runs past the end of the address space", run.Count, run.Prefix)
	case uint64(run.Start.Value)+uint64(run.Count)-1 > sr.MaxLabel:
		s.refuse(p.child("start-sid"), "start-sid %d with range %d goes beyond %d, the largest label", run.Start.Value, run.Count, sr.MaxLabel)
	case run.Start.IsLabel && run.Start.Value < sr.MinLabel:
		s.refuse(p.child("start-sid"), "start-sid is the label %d, but those below %d are reserved (RFC 3032 2.1)", run.Start.Value, sr.MinLabel)
	default:
		runs = append(runs, run)
	}
	return runs
}

// conflict refuses an entry because of another, once however many instances use the two.
func (s *segmentsUpdate) conflict(at, other *place, format string, args ...any) {
	if pair := [2]*place{at, other}; !s.reported[pair] {
		s.reported[pair] = true
		s.refuse(at, format, args...)
	}
}

// checkPrefixesApart refuses two bindings of one prefix and algorithm (RFC 9903 2).
func (s *segmentsUpdate) checkPrefixesApart(runs []prefixRun) {
	var reach prefixRun // the earlier run that reaches farthest
	for _, run := range slices.SortedStableFunc(slices.Values(runs), func(a, b prefixRun) int {
		return cmp.Or(cmp.Compare(a.Algorithm, b.Algorithm), sr.ComparePrefixes(a.Prefix, b.Prefix))
	}) {
		overlaps := reach.at != nil && reach.Algorithm == run.Algorithm && sr.ComparePrefixes(run.Prefix, reach.last) <= 0
		if overlaps {
			s.conflict(run.at, reach.at, "%s overlaps %s: a prefix can have only one SID for an algorithm", run, reach)
		}
		if !overlaps || sr.ComparePrefixes(run.last, reach.last) > 0 {
			reach = run
		}
	}
}

// prefixSIDs fits runs to an SRGB, and notes what they claim. A label in the SRGB is advertised
// as its index, since the SRGB is for global SIDs alone (RFC 8660 2.3).
func (s *segmentsUpdate) prefixSIDs(runs []prefixRun, srgb sr.Blocks, indexes *[]sidClaim) (sids []config.PrefixSID) {
	for _, run := range runs {
		start, at := &run.Start, run.at.child("start-sid")
		labels := config.LabelBlock{Lower: start.Value, Upper: start.Value + run.Count - 1}
		if i := slices.IndexFunc(srgb, func(b config.LabelBlock) bool { return sr.Overlap(b, labels) }); start.IsLabel && i >= 0 {
			if labels.Lower < srgb[i].Lower || labels.Upper > srgb[i].Upper {
				s.refuse(at, "the labels from start-sid %d lie partly in the srgb block %d to %d", start.Value, srgb[i].Lower, srgb[i].Upper)
				continue
			}
			start.Value, _ = srgb.Index(start.Value)
			start.IsLabel = false
		}
		claim := sidClaim{first: start.Value, count: run.Count, run: &run, at: run.at}
		beyond := len(srgb) > 0 && start.Value+run.Count > srgb.Size()
		switch {
		case start.IsLabel && run.mapped() && len(srgb) == 0:
			continue
		case start.IsLabel && run.mapped():
			s.refuse(at, "start-sid is the label %d, outside the SRGB, which means nothing to other routers: use an index", start.Value)
		case start.IsLabel:
			s.labels = append(s.labels, claim)
		case beyond && !run.mapped():
			s.refuse(at, "start-sid reaches index %d, but the SRGB has only the indexes 0 to %d", start.Value+run.Count-1, srgb.Size()-1)
		default:
			if beyond {
				s.warn(at, "start-sid reaches index %d, which has no label in this router's own SRGB", start.Value+run.Count-1)
			}
			*indexes = append(*indexes, claim)
		}
		sids = append(sids, run.PrefixSID)
	}
	slices.SortFunc(sids, func(a, b config.PrefixSID) int {
		return cmp.Or(sr.ComparePrefixes(a.Prefix, b.Prefix), cmp.Compare(a.Algorithm, b.Algorithm))
	})
	return sids
}

// sidClaim is a use of consecutive indexes or labels.
type sidClaim struct {
	first, count uint32
	at           *place
	run          *prefixRun // nil for an Adj-SID
	owner        *place     // an Adj-SID's instance
}

// meaning is what one of the claim's values stands for. An instance may give one value to
// several adjacencies, which makes them a group.
func (c sidClaim) meaning(value uint32) string {
	if c.run == nil {
		return fmt.Sprintf("an adjacency of instance %q", instanceKey(c.owner.parent).Name)
	}
	prefix, _ := sr.NthPrefix(c.run.Prefix, value-c.first)
	if c.run.Algorithm == packet.AlgorithmStrictSPF {
		return prefix.String() + " under strict SPF"
	}
	return prefix.String()
}

// checkClaims refuses a value that has two meanings.
func (s *segmentsUpdate) checkClaims(claims []sidClaim, noun string) {
	slices.SortStableFunc(claims, func(a, b sidClaim) int { return cmp.Compare(a.first, b.first) })
	var reach sidClaim // the earlier claim that reaches farthest
	for _, c := range claims {
		if c.first < reach.first+reach.count && (c.owner != reach.owner || c.meaning(c.first) != reach.meaning(c.first)) {
			s.conflict(c.at, reach.at, "%s gives %s %d to %s, but %s gives it to %s",
				c.at.schema.Name, noun, c.first, c.meaning(c.first), reach.at.schema.Name, reach.meaning(c.first))
		}
		if c.first+c.count > reach.first+reach.count {
			reach = c
		}
	}
}
