package show

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/yospf/yospf/internal/ospftree"
)

type lsaRow struct {
	instance
	// Scope is "link", "area" or "as".
	Scope     string  `json:"scope"`
	Area      string  `json:"area,omitempty"`
	Interface string  `json:"interface,omitempty"`
	Type      string  `json:"type"`
	TypeCode  *uint32 `json:"type-code"`
	ID        string  `json:"id"`
	AdvRouter string  `json:"adv-router"`
	Age       *uint32 `json:"age"`
	Sequence  *uint32 `json:"sequence"`
	Checksum  string  `json:"checksum"`
	Length    *uint32 `json:"length"`
}

func (r lsaRow) lines() [][]string {
	sequence := ""
	if r.Sequence != nil {
		sequence = fmt.Sprintf("0x%08x", *r.Sequence)
	}
	return [][]string{{cmp.Or(r.Interface, r.Area, "AS"), r.Type, r.ID, r.AdvRouter, cell(r.Age), sequence, r.Checksum, cell(r.Length)}}
}

var opaqueTypes = map[string]string{"1": "te", "3": "grace", "4": "router-information", "7": "extended-prefix", "8": "extended-link"}

// typeName shortens the identity of an LSA's type, or names its opaque type.
func typeName(header ospftree.Node) string {
	if opaque := header.Text("opaque-type"); opaque != "" {
		return cmp.Or(opaqueTypes[opaque], "opaque-"+opaque)
	}
	_, name, _ := strings.Cut(ospftree.Unqualified(header.Text("type")), "-")
	name, _, _ = strings.Cut(name, "-lsa")
	return name
}

// headersOf leads from an instance, area or interface to the headers of its LSAs.
func headersOf(scope string) string {
	return fmt.Sprintf("database/%[1]s-scope-lsa-type/%[1]s-scope-lsas/%[1]s-scope-lsa/*/header", scope)
}

var database = View{
	Name: "database", Summary: "List the LSAs of every area, link and the AS",
	columns: []string{"SCOPE", "TYPE", "ID", "ADV ROUTER", "AGE", "SEQUENCE", "CHECKSUM", "LENGTH"},
	paths:   fixed(append(onInterfaces(headersOf("link")), "areas/area/"+headersOf("area"), headersOf("as"))...),
	rows: func(in ospftree.Instance) (rows []row) {
		add := func(scope string, p place, holder ospftree.Node) {
			for _, ofType := range holder.All("database/" + scope + "-scope-lsa-type") {
				for _, lsa := range ofType.All(scope + "-scope-lsas/" + scope + "-scope-lsa") {
					h := lsa.First("ospfv2/header", "ospfv3/header")
					rows = append(rows, lsaRow{
						instanceOf(in), scope, p.Area, p.Interface, typeName(h), ofType.Number("lsa-type"), lsa.Text("lsa-id"), lsa.Text("adv-router"),
						h.Number("age"), h.Number("seq-num"), h.Text("checksum"), h.Number("length"),
					})
				}
			}
		}
		for _, area := range in.All("areas/area") {
			add("area", place{Area: area.Text("area-id")}, area)
		}
		eachInterface(in, func(p place, i ospftree.Node) { add("link", p, i) })
		add("as", place{}, in.Node)
		return rows
	},
}
