package show

import (
	"fmt"

	"github.com/yospf/yospf/internal/ospftree"
)

var interfaceLists = []string{"interfaces/interface", "virtual-links/virtual-link"}

// onInterfaces returns paths below every interface and virtual link.
func onInterfaces(paths ...string) (all []string) {
	for _, list := range interfaceLists {
		for _, path := range paths {
			all = append(all, "areas/area/"+list+"/"+path)
		}
	}
	return all
}

// place is an interface or a virtual link.
type place struct {
	Area      string `json:"area"`
	Interface string `json:"interface"`
}

func eachInterface(in ospftree.Instance, visit func(place, ospftree.Node)) {
	for _, area := range in.All("areas/area") {
		for _, i := range area.All(interfaceLists...) {
			name := i.Text("name")
			if i.Schema.Name == "virtual-link" {
				name = "virtual:" + i.Text("transit-area-id") + ":" + i.Text("router-id")
			}
			visit(place{area.Text("area-id"), name}, i)
		}
	}
}

type interfaceRow struct {
	instance
	place
	Type       string  `json:"type"`
	State      string  `json:"state"`
	Cost       *uint32 `json:"cost"`
	DR         string  `json:"dr,omitempty"`
	BDR        string  `json:"bdr,omitempty"`
	Neighbors  int     `json:"neighbors"`
	Full       int     `json:"full-neighbors"`
	DownReason string  `json:"down-reason,omitempty"`
}

func (r interfaceRow) lines() [][]string {
	return [][]string{{r.Interface, r.Area, r.Type, r.State, cell(r.Cost), r.DR, r.BDR, fmt.Sprintf("%d/%d", r.Full, r.Neighbors), r.DownReason}}
}

var interfaces = View{
	Name: "interfaces", Summary: "List the OSPF interfaces and virtual links",
	columns: []string{"INTERFACE", "AREA", "TYPE", "STATE", "COST", "DR", "BDR", "FULL", "WHY DOWN"},
	paths: fixed(append(onInterfaces("state", "cost", "dr-router-id", "bdr-router-id", "neighbors/neighbor/state", "yospf-ospf-status:down-reason"),
		"areas/area/interfaces/interface/interface-type")...),
	rows: func(in ospftree.Instance) (rows []row) {
		eachInterface(in, func(p place, i ospftree.Node) {
			r := interfaceRow{
				instance: instanceOf(in), place: p, Type: i.Text("interface-type"), State: i.Text("state"), Cost: i.Number("cost"),
				DR: i.Text("dr-router-id"), BDR: i.Text("bdr-router-id"), DownReason: i.Text("down-reason"),
			}
			if i.Schema.Name == "virtual-link" {
				r.Type = "virtual"
			} else if r.State == "loopback" {
				r.Type = "loopback"
			}
			for _, state := range i.All("neighbors/neighbor/state") {
				if r.Neighbors++; state.Value() == "full" {
					r.Full++
				}
			}
			rows = append(rows, r)
		})
		return rows
	},
}

type neighborRow struct {
	instance
	place
	RouterID string `json:"router-id"`
	Address  string `json:"address"`
	State    string `json:"state"`
	// Role is "dr" or "bdr".
	Role      string   `json:"role,omitempty"`
	DeadTimer *uint32  `json:"dead-timer"`
	AdjSIDs   []uint32 `json:"adj-sids"`
}

func (r neighborRow) lines() [][]string {
	dead := cell(r.DeadTimer)
	if dead != "" {
		dead += "s"
	}
	return [][]string{{r.RouterID, r.Address, r.Interface, r.Area, r.State, r.Role, dead, ospftree.Join(r.AdjSIDs, ",")}}
}

var neighbors = View{
	Name: "neighbors", Summary: "List the OSPF neighbors",
	columns: []string{"NEIGHBOR", "ADDRESS", "INTERFACE", "AREA", "STATE", "ROLE", "DEAD IN", "ADJ-SIDS"},
	paths:   fixed(onInterfaces("neighbors", "dr-router-id", "bdr-router-id")...),
	rows: func(in ospftree.Instance) (rows []row) {
		eachInterface(in, func(p place, i ospftree.Node) {
			roles := map[string]string{i.Text("bdr-router-id"): "bdr", i.Text("dr-router-id"): "dr"}
			for _, n := range i.All("neighbors/neighbor") {
				id := n.Text("neighbor-router-id")
				rows = append(rows, neighborRow{
					instanceOf(in), p, id, n.Text("address"), n.Text("state"), roles[id], n.Number("dead-timer"), n.Numbers("adjacency-sid/value"),
				})
			}
		})
		return rows
	},
}
