package settings

import (
	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/model"
	"github.com/yospf/yospf/internal/yang/data"
)

func (u *instanceUpdate) readVirtualLinks(area *place) {
	for p := range area.child("virtual-links/virtual-link").changes(u.delta.Reconfigured || u.changedChains != nil) {
		keys := data.SplitKey(p.key)
		key := VirtualLinkKey{packet.AreaID(dottedQuad(keys[0])), packet.RouterID(dottedQuad(keys[1]))}
		switch {
		case p.node == nil:
			u.delta.RemovedVirtualLinks = append(u.delta.RemovedVirtualLinks, key)
		case u.format == packet.V3IPv4:
			u.refuse(p, "address-family ipv4 has no virtual links (RFC 5838 2.8)")
		case key.Peer == 0 || key.Peer == u.after.config.RouterID:
			u.refuse(p.child("router-id"), "router-id must be that of the router at the other end of the virtual link")
		case p.changed() || u.usesChangedChain(p):
			u.delta.VirtualLinks = append(u.delta.VirtualLinks, u.virtualLink(p, key))
		}
	}
}

func (u *instanceUpdate) virtualLink(p *place, key VirtualLinkKey) config.VirtualLink {
	in := read[model.OspfAreaVirtualLink](u.update, p)
	link := config.NewVirtualLink(key.TransitArea, key.Peer)
	u.readCommon(p, &model.OspfAreaInterface{
		Enabled:            in.Enabled,
		HelloInterval:      in.HelloInterval,
		DeadInterval:       in.DeadInterval,
		RetransmitInterval: in.RetransmitInterval,
		TransmitDelay:      in.TransmitDelay,
		TtlSecurity:        (*model.OspfAreaInterfaceTtlSecurity)(in.TtlSecurity),
		Authentication:     (*model.OspfAreaInterfaceAuthentication)(in.Authentication),
	}, &link.Common)
	return link
}
