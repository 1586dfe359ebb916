package packet

// The fixed-format LSAs of OSPFv3: RFC 5340 A.4. RFC 8362 reuses their parts.

const (
	externalBitT = 0x01
	externalBitF = 0x02
	externalBitE = 0x04
)

func (d *decoder) fixedV3(r *reader) Body {
	switch d.key.Kind {
	case KindRouter:
		l := &RouterLSA{Flags: RouterFlags(r.u8()), Options: Options(r.u24())}
		if r.more() {
			l.Links = make([]RouterLink, 0, len(r.b)/16)
		}
		for r.more() {
			l.Links = append(l.Links, linkV3(r))
		}
		return l
	case KindNetwork:
		return &NetworkLSA{Options: optionsWord(r), Routers: words[RouterID](r)}
	case KindInterAreaPrefix:
		l := d.newSummary()
		d.metricAndPrefix(r, &l.PrefixInfo)
		return l
	case KindInterAreaRouter:
		return interAreaRouter(r)
	case KindLink:
		l := &LinkLSA{Priority: r.u8(), Options: Options(r.u24()), Address: d.address(r)}
		l.Prefixes = d.prefixes(r, r.u32())
		return l
	case KindIntraAreaPrefix:
		count, l := intraAreaReference(r)
		l.Prefixes = d.prefixes(r, uint32(count))
		return l
	}
	return d.externalV3(r)
}

func optionsWord(r *reader) Options { return Options(r.u32() & 0xffffff) }

func linkV3(r *reader) RouterLink {
	return RouterLink{
		Type: LinkType(r.u16() >> 8), Metric: r.u16(),
		InterfaceID: r.u32(), NeighborInterfaceID: r.u32(), NeighborRouterID: r.id(),
	}
}

func (e *encoder) linkV3(link *RouterLink) {
	e.u8u24(uint8(link.Type), uint32(link.Metric))
	e.u32(link.InterfaceID)
	e.u32(link.NeighborInterfaceID)
	e.id(link.NeighborRouterID)
}

func (l *RouterLSA) encodeV3(e *encoder) {
	e.u8u24(uint8(l.Flags), uint32(l.Options))
	for i := range l.Links {
		e.linkV3(&l.Links[i])
	}
}

func (l *NetworkLSA) encodeV3(e *encoder) {
	e.u8u24(0, uint32(l.Options))
	putWords(e, l.Routers)
}

// prefixV3 reads a prefix (RFC 5340 A.4.1) and returns the 16 bits whose meaning
// depends on the LSA.
func (d *decoder) prefixV3(r *reader, p *PrefixInfo) uint16 {
	length := r.u8()
	p.Options = PrefixOptions(r.u8())
	extra := r.u16()
	p.Prefix = d.wordPrefix(r, length, d.format.IPv4())
	return extra
}

func (e *encoder) prefixV3(p *PrefixInfo, extra uint16) {
	e.u8(e.prefixLen(p.Prefix, e.format.IPv4()), uint8(p.Options))
	e.u16(extra)
	e.wordPrefix(p.Prefix)
}

// metricAndPrefix also returns the byte before the metric and prefixV3's bits.
func (d *decoder) metricAndPrefix(r *reader, p *PrefixInfo) (flags uint8, extra uint16) {
	flags, p.Metric = r.u8(), r.u24()
	return flags, d.prefixV3(r, p)
}

func (d *decoder) prefixes(r *reader, count uint32) (list []PrefixInfo) {
	for ; count > 0 && !r.short; count-- {
		var p PrefixInfo
		if metric := d.prefixV3(r, &p); d.key.Kind == KindIntraAreaPrefix {
			p.Metric = uint32(metric)
		}
		list = append(list, p)
	}
	return list
}

func (l *InterAreaPrefixLSA) encodeV3(e *encoder) {
	e.metric(0, l.Metric)
	e.prefixV3(&l.PrefixInfo, 0)
}

func interAreaRouter(r *reader) *InterAreaRouterLSA {
	return &InterAreaRouterLSA{Options: optionsWord(r), Metric: r.u32() & LSInfinity, Router: r.id()}
}

func (l *InterAreaRouterLSA) encodeV3(e *encoder) {
	e.u8u24(0, uint32(l.Options))
	e.metric(0, l.Metric)
	e.id(l.Router)
}

func (d *decoder) externalV3(r *reader) *ExternalLSA {
	l := d.newExternal()
	flags, referenced := d.metricAndPrefix(r, &l.PrefixInfo)
	l.Type2, l.HasTag, l.ReferencedType = flags&externalBitE != 0, flags&externalBitT != 0, LSType(referenced)
	if flags&externalBitF != 0 {
		l.Forwarding = d.address(r)
	}
	if l.HasTag {
		l.Tag = r.u32()
	}
	if referenced != 0 {
		l.ReferencedID = r.u32()
	}
	return l
}

func (l *ExternalLSA) tagged() bool { return l.HasTag || l.Tag != 0 }

func (l *ExternalLSA) encodeV3(e *encoder) {
	e.metric(bit(l.Type2, externalBitE)|bit(l.Forwarding.IsValid(), externalBitF)|bit(l.tagged(), externalBitT), l.Metric)
	e.prefixV3(&l.PrefixInfo, uint16(l.ReferencedType))
	if l.Forwarding.IsValid() {
		e.address(l.Forwarding)
	}
	if l.tagged() {
		e.u32(l.Tag)
	}
	if l.ReferencedType != 0 {
		e.u32(l.ReferencedID)
	}
}

func (l *LinkLSA) encodeV3(e *encoder) {
	e.u8u24(l.Priority, uint32(l.Options))
	e.address(l.Address)
	e.u32(uint32(len(l.Prefixes)))
	for i := range l.Prefixes {
		e.prefixV3(&l.Prefixes[i], 0)
	}
}

func intraAreaReference(r *reader) (count uint16, l *IntraAreaPrefixLSA) {
	count = r.u16()
	return count, &IntraAreaPrefixLSA{ReferencedType: LSType(r.u16()), ReferencedID: r.u32(), ReferencedRouter: r.id()}
}

func (l *IntraAreaPrefixLSA) encodeReference(e *encoder, count int) {
	e.u16(uint16(count))
	e.u16(uint16(l.ReferencedType))
	e.u32(l.ReferencedID)
	e.id(l.ReferencedRouter)
}

func (l *IntraAreaPrefixLSA) encodeV3(e *encoder) {
	l.encodeReference(e, len(l.Prefixes))
	for i := range l.Prefixes {
		e.prefixV3(&l.Prefixes[i], uint16(min(l.Prefixes[i].Metric, 0xffff)))
	}
}
