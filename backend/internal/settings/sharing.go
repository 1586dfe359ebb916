package settings

import (
	"strconv"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/yang/data"
)

// checkLinkIsFree refuses a second use of a link whose packets could not be told
// from the first. Of two uses that are both new, it reports the later.
func (u *instanceUpdate) checkLinkIsFree(p, area *place) {
	passed := false
	for _, use := range u.possibleUsers(p.key) {
		if use.key == u.delta.Key && use.area == area.node {
			passed = true
			continue
		}
		other := use.interfaces.node.Entry(p.key)
		if other == nil || passed && use.interfaces.entry(p.key).changed() {
			continue
		}
		switch {
		case use.key == u.delta.Key:
			u.refuse(p, "interface %s is in area %s too, but can belong to only one area", p.key, use.area.Key())
		case use.key.Type == u.delta.Key.Type && use.enabled && u.after.config.Enabled && isEnabled(other) && isEnabled(p.node) &&
			instanceIDOf(use.format, other) == instanceIDOf(u.format, p.node):
			remedy := "give it another instance-id"
			if u.format == packet.V2 {
				remedy = "OSPFv2 cannot tell two instances on one link apart"
			}
			u.refuse(p, "interface %s is in instance %s too: %s", p.key, data.Quote(use.key.Name), remedy)
		}
	}
}

// linkUser is an area of any instance.
type linkUser struct {
	key        InstanceKey
	format     packet.Format
	enabled    bool
	area       *data.Node
	interfaces *place
}

// possibleUsers includes every area that has the link. A few edits try each area,
// and many make an index, so that neither costs areas times interfaces.
func (u *update) possibleUsers(link string) []linkUser {
	const few = 64
	areas := u.linkUsers()
	if u.linksChecked++; u.linksChecked <= few || len(areas) <= few {
		return areas
	}
	if u.areasByLink == nil {
		u.areasByLink = map[string][]linkUser{}
		for _, area := range areas {
			for entry := range area.interfaces.node.Entries() {
				u.areasByLink[entry.Key()] = append(u.areasByLink[entry.Key()], area)
			}
		}
	}
	return u.areasByLink[link]
}

func (u *update) linkUsers() []linkUser {
	if u.allAreas == nil {
		for protocol := range u.root.child(protocolsPath).entries() {
			ospf := protocol.child("ospf")
			for area := range ospf.child("areas/area").entries() {
				u.allAreas = append(u.allAreas, linkUser{instanceKey(protocol), formatOf(ospf), isEnabled(ospf.node), area.node, area.child("interfaces/interface")})
			}
		}
	}
	return u.allAreas
}

func isEnabled(n *data.Node) bool { return n.Get("enabled").Value() != "false" }

func instanceIDOf(format packet.Format, ospfInterface *data.Node) uint8 {
	id, _ := strconv.ParseUint(ospfInterface.Get("instance-id").Value(), 10, 8)
	return effectiveInstanceID(format, uint8(id))
}
