package settings

import (
	"maps"
	"slices"
	"time"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/model"
	"github.com/yospf/yospf/internal/yang/data"
)

const protocolsPath = "routing/control-plane-protocols/control-plane-protocol"

// instanceUpdate is the part of an update that concerns one OSPF instance.
type instanceUpdate struct {
	*update
	// ospf is the instance's container.
	ospf   *place
	format packet.Format
	// before is empty for a new instance. The areas of after are cloned before they change.
	before, after *instance
	delta         InstanceChange
}

func instanceKey(protocol *place) InstanceKey {
	keys := data.SplitKey(protocol.key)
	return InstanceKey{Type: keys[0], Name: keys[1]}
}

// readProtocols visits unchanged instances too, since each draws on what lies outside it.
func (u *update) readProtocols() {
	u.next.instances = cloned(u.previous.instances)
	for p := range u.root.child(protocolsPath).changes(true) {
		switch key := instanceKey(p); {
		case key.Type == "ietf-routing:static":
			u.readStaticRoutes(p, key.Name)
		case key.Type != OSPFv2 && key.Type != OSPFv3:
			if p.node != nil {
				u.refuse(p.child("type"), "type %s is not a protocol that yospf runs: choose %s, %s or ietf-routing:static", key.Type, OSPFv2, OSPFv3)
			}
		case p.node == nil:
			delete(u.next.instances, key)
			u.change.Removed = append(u.change.Removed, key)
		default:
			u.readInstance(p.child("ospf"), key)
		}
	}
}

// formatOf returns the version and address family of the instance whose container is given.
func formatOf(ospf *place) packet.Format {
	switch {
	case instanceKey(ospf.parent).Type == OSPFv2:
		return packet.V2
	case ospf.child("address-family").node.Value() == "ipv4":
		return packet.V3IPv4
	}
	return packet.V3
}

func (u *update) readInstance(ospf *place, key InstanceKey) {
	before := u.previous.instances[key]
	if before != nil && before.config.Format != formatOf(ospf) {
		u.change.Removed = append(u.change.Removed, key)
		before = nil
	}
	isNew := before == nil
	if isNew {
		before, ospf = &instance{}, ospf.anew()
	}
	after := *before
	in := &instanceUpdate{update: u, ospf: ospf, format: formatOf(ospf), before: before, after: &after, delta: InstanceChange{Key: key}}
	if isNew || u.segmentsDiffer(key) || u.policiesChanged || ospf.changed("areas") || u.next.routerID != u.previous.routerID {
		in.configure()
	}
	in.readAreas()
	if in.delta.Config = after.config; !in.delta.empty() {
		u.next.instances[key] = in.after
		u.change.Instances = append(u.change.Instances, in.delta)
	}
}

// configure reads the settings of the instance itself.
func (u *instanceUpdate) configure() {
	p := u.ospf
	in := read[model.Ospf](u.update, p, "areas", "redistribution/summary")
	if family := in.AddressFamily; family != 0 && family != model.IanaRoutingTypes_AddressFamily_ipv4 && family != model.IanaRoutingTypes_AddressFamily_ipv6 {
		u.refuse(p.child("address-family"), "OSPFv3 does not route address-family %s: choose ipv6 or ipv4", family)
	}
	id := u.next.routerID
	if in.ExplicitRouterId != nil {
		id = u.routerID(p.child("explicit-router-id"), in.ExplicitRouterId)
	} else if id == 0 {
		u.warn(p, "the instance is idle without a router ID: set explicit-router-id, or /routing/router-id")
	}
	c := config.NewInstance(u.format, id)
	c.Enabled = valueOr(in.Enabled, c.Enabled)
	c.Preference = preference(orZero(in.Preference))
	c.ExtendedLSAs = c.Format != packet.V2 && value(in.ExtendedLsaSupport)
	if autoCost := orZero(in.AutoCost); value(autoCost.Enabled) {
		c.ReferenceBandwidth = valueOr(autoCost.ReferenceBandwidth, config.DefaultReferenceBandwidth)
	}
	c.MaxPaths = int(value(orZero(in.SpfControl).Paths))
	c.MaxLSAs = valueOr(orZero(in.DatabaseControl).MaxLsa, c.MaxLSAs)
	c.SR = u.next.segments[u.delta.Key]
	if protect := in.GetFastReroute().GetProtect(); protect != nil && len(protect.Policy) > 0 {
		c.SR.Protect = u.chain(p.child("fast-reroute"), protect.Policy, protect.DefaultResult)
	}
	c.StubRouter = in.GetStubRouter().GetAlways() != nil
	c.NodeTags = slices.Sorted(maps.Keys(orZero(in.NodeTags).NodeTag))
	readGracefulRestart(orZero(in.GracefulRestart), &c.GracefulRestart)
	u.readSPFDelay(orZero(in.GetSpfControl().GetIETFSpfDelay()), &c.SPFDelay)
	c.Routing = u.routing(in)
	u.after.config, u.delta.Reconfigured = c, true
}

func preference(in *model.OspfPreference) config.Preference {
	all := valueOr(in.All, config.DefaultPreference)
	internal := valueOr(in.Internal, all)
	return config.Preference{
		IntraArea: valueOr(in.IntraArea, internal),
		InterArea: valueOr(in.InterArea, internal),
		External:  valueOr(in.External, all),
	}
}

func readGracefulRestart(in *model.OspfGracefulRestart, c *config.GracefulRestart) {
	c.Enabled = valueOr(in.Enabled, c.Enabled)
	c.Interval = durationOr(in.RestartInterval, time.Second, c.Interval)
	c.Helper = valueOr(in.HelperEnabled, c.Helper)
	c.StrictLSAChecking = valueOr(in.HelperStrictLsaChecking, c.StrictLSAChecking)
}

func (u *instanceUpdate) readSPFDelay(in *model.OspfSpfControlIETFSpfDelay, c *config.SPFDelay) {
	c.Initial = durationOr(in.InitialDelay, time.Millisecond, c.Initial)
	c.Short = durationOr(in.ShortDelay, time.Millisecond, c.Short)
	c.Long = durationOr(in.LongDelay, time.Millisecond, c.Long)
	c.HoldDown = durationOr(in.HoldDown, time.Millisecond, c.HoldDown)
	c.TimeToLearn = durationOr(in.TimeToLearn, time.Millisecond, c.TimeToLearn)
	if c.HoldDown <= c.TimeToLearn {
		u.refuse(u.ospf.child("spf-control/ietf-spf-delay/hold-down"), "hold-down is %d ms, but must be longer than time-to-learn, which is %d ms (RFC 8405 6)",
			c.HoldDown.Milliseconds(), c.TimeToLearn.Milliseconds())
	}
}
