package settings

import (
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/policy"
	"github.com/yospf/yospf/internal/model"
)

// This file reads the nodes of yospf-ospf.

var redistributedProtocols = map[string]policy.Protocol{"connected": policy.Connected, "static": policy.Static}

func (u *instanceUpdate) routing(in *model.Ospf) config.Routing {
	routing := config.Routing{InstallFirst: orZero(in.InstallFirst).AdminTag}
	for protocol, source := range orZero(in.Redistribution).Source {
		r := config.Redistribution{Metric: value(source.Metric), Type1: source.MetricType == model.YospfOspf_ExternalMetricType_type_1, Tags: source.AdminTag}
		if p := source.ImportPolicy; p != nil {
			r.Policy = u.chain(u.ospf.child("redistribution"), p.Policy, p.DefaultResult)
		}
		routing.Redistribute = cloned(routing.Redistribute)
		routing.Redistribute[redistributedProtocols[protocol.String()]] = r
	}
	summaries := u.ospf.child("redistribution/summary")
	routing.Summaries = u.ranges(summaries, u.before.config.Summaries, func(p *place) config.Range {
		in := read[model.OspfRedistributionSummary](u.update, p)
		return externalRange(in.Advertise, in.Cost, in.AdminTag)
	})
	if !routing.Summaries.Empty() && len(routing.Redistribute) == 0 {
		u.warn(u.ospf.child("redistribution"), "summary has nothing to summarize: add a source")
	}
	return routing
}

func externalRange(advertise *bool, cost *uint32, tags []uint32) config.Range {
	return config.Range{Hide: !valueOr(advertise, true), HasCost: cost != nil, Cost: value(cost), Tags: tags}
}

// readBorder adds an area's policies and NSSA settings.
func (u *instanceUpdate) readBorder(p *place, in *model.OspfArea, area *config.Area) {
	if export := in.ExportPolicy; export != nil {
		area.Export = u.chain(p.child("export-policy"), export.Policy, export.DefaultResult)
	}
	if imports := in.ImportPolicy; imports != nil {
		area.Import = u.chain(p.child("import-policy"), imports.Policy, imports.DefaultResult)
	}
	if area.Type != config.NSSAArea {
		return
	}
	nssa := orZero(in.Nssa)
	area.NSSA.AlwaysTranslate = nssa.TranslatorRole != 0 && nssa.TranslatorRole.String() == "always"
	area.NSSA.TranslatorStability = durationOr(nssa.TranslatorStabilityInterval, time.Second, config.DefaultTranslatorStability)
	area.NSSA.DefaultType1 = nssa.DefaultMetricType == model.YospfOspf_ExternalMetricType_type_1
	if translation := nssa.TranslationPolicy; translation != nil {
		area.NSSA.Translation = u.chain(p.child("nssa/translation-policy"), translation.Policy, translation.DefaultResult)
	}
	area.NSSA.Ranges = u.ranges(p.child("nssa/range"), u.before.areas[area.ID].NSSA.Ranges, func(p *place) config.Range {
		in := read[model.OspfAreaNssaRange](u.update, p)
		return externalRange(in.Advertise, in.Cost, in.AdminTag)
	})
}
