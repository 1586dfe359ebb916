package packet

// The fixed-format LSAs of OSPFv2: RFC 2328 A.4.

const externalBitV2 = 0x80

func (d *decoder) fixedV2(r *reader) Body {
	switch d.key.Kind {
	case KindRouter:
		return routerV2(r)
	case KindNetwork:
		return &NetworkLSA{Mask: r.u32(), Routers: words[RouterID](r)}
	case KindInterAreaPrefix:
		l := d.newSummary()
		l.Prefix = d.maskedPrefix(r.u32())
		l.Metric, l.Topologies = summaryMetrics(r)
		return l
	case KindInterAreaRouter:
		l := &InterAreaRouterLSA{Router: RouterID(d.key.ID), Mask: r.u32()}
		l.Metric, l.Topologies = summaryMetrics(r)
		return l
	}
	l := d.newExternal()
	l.Prefix = d.maskedPrefix(r.u32())
	m := externalMetric(r)
	l.Metric, l.Type2, l.Forwarding, l.Tag, l.HasTag = m.Metric, m.Type2, m.Forwarding, m.Tag, m.Tag != 0
	for r.more() {
		l.Topologies = append(l.Topologies, externalMetric(r))
	}
	return l
}

func routerV2(r *reader) *RouterLSA {
	l := &RouterLSA{Flags: RouterFlags(r.u16() >> 8)}
	count := int(r.u16())
	if count > 0 {
		l.Links = make([]RouterLink, 0, min(count, len(r.b)/12))
	}
	for ; count > 0 && !r.short; count-- {
		link := RouterLink{ID: r.u32(), Data: r.u32(), Type: LinkType(r.u8())}
		topologies := r.u8()
		link.Metric = r.u16()
		for range topologies {
			link.Topologies = append(link.Topologies, TopologyMetric{ID: uint8(r.u16() >> 8), Metric: uint32(r.u16())})
		}
		l.Links = append(l.Links, link)
	}
	return l
}

func (l *RouterLSA) encodeV2(e *encoder) {
	e.u8(uint8(l.Flags), 0)
	e.u16(uint16(len(l.Links)))
	for _, link := range l.Links {
		e.u32(link.ID)
		e.u32(link.Data)
		e.u8(uint8(link.Type), uint8(len(link.Topologies)))
		e.u16(link.Metric)
		for _, t := range link.Topologies {
			e.u8u24(t.ID, min(t.Metric, 0xffff))
		}
	}
}

func (l *NetworkLSA) encodeV2(e *encoder) {
	e.u32(l.Mask)
	putWords(e, l.Routers)
}

func summaryMetrics(r *reader) (metric uint32, others []TopologyMetric) {
	metric = r.u32() & LSInfinity
	for r.more() {
		others = append(others, TopologyMetric{ID: r.u8(), Metric: r.u24()})
	}
	return metric, others
}

func (e *encoder) summary(mask, metric uint32, others []TopologyMetric) {
	e.u32(mask)
	e.metric(0, metric)
	for _, t := range others {
		e.metric(t.ID, t.Metric)
	}
}

func (l *InterAreaPrefixLSA) encodeV2(e *encoder) {
	e.summary(Mask(int(e.prefixLen(l.Prefix, true))), l.Metric, l.Topologies)
}

func (l *InterAreaRouterLSA) encodeV2(e *encoder) { e.summary(l.Mask, l.Metric, l.Topologies) }

func externalMetric(r *reader) TopologyMetric {
	first := r.u8()
	m := TopologyMetric{ID: first &^ externalBitV2, Type2: first&externalBitV2 != 0, Metric: r.u24()}
	if forwarding := r.u32(); forwarding != 0 {
		m.Forwarding = Addr(forwarding)
	}
	m.Tag = r.u32()
	return m
}

func (e *encoder) externalMetric(m TopologyMetric) {
	e.metric(m.ID|bit(m.Type2, externalBitV2), m.Metric)
	e.u32(Uint32(m.Forwarding))
	e.u32(m.Tag)
}

func (l *ExternalLSA) encodeV2(e *encoder) {
	e.u32(Mask(int(e.prefixLen(l.Prefix, true))))
	e.externalMetric(TopologyMetric{Metric: l.Metric, Type2: l.Type2, Forwarding: l.Forwarding, Tag: l.Tag})
	for _, t := range l.Topologies {
		e.externalMetric(t)
	}
}
