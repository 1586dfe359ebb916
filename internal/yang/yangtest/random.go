package yangtest

import (
	"math/rand/v2"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Generator makes random configuration, which may break any constraint between nodes.
type Generator struct {
	*rand.Rand
	// Density is the chance that a node is present.
	Density float64
	// Ops is the chance that a node carries an edit operation.
	Ops float64
}

// NewGenerator returns a Generator with a fixed seed.
func NewGenerator(seed uint64, density, ops float64) *Generator {
	return &Generator{rand.New(rand.NewPCG(seed, 0)), density, ops}
}

// Node returns an instance of s, or one entry of it.
func (g *Generator) Node(s *schema.Node) *data.Node {
	if s.HasValue() {
		return g.withOp(data.NewLeaf(s, g.value(s)))
	}
	var children []*data.Node
	for _, c := range s.DataChildren {
		present := c.IsKey || c.Config && (c.IsImplicit() || g.Float64() < g.Density)
		for ; present; present = c.IsCollection() && g.IntN(2) == 0 {
			children = append(children, g.Node(c))
		}
	}
	return g.withOp(data.New(s, children...))
}

func (g *Generator) withOp(n *data.Node) *data.Node {
	if n.Schema.IsKey || n.Schema.Kind == schema.Root || n.IsEmpty() || g.Float64() >= g.Ops {
		return n
	}
	return n.WithOp([]data.Op{data.OpRemove, data.OpRemove, data.OpReplace, data.OpMerge}[g.IntN(4)], nil)
}

var values = map[schema.Base][]string{
	schema.Uint8:       {"0", "1", "2", "3"},
	schema.Boolean:     {"true", "false"},
	schema.Enumeration: {"a", "b", "c"},
	schema.Identityref: {"base:cat", "base:fish", "base:mammal", "extension:lion"},
	schema.Empty:       {""},
}

func (g *Generator) value(s *schema.Node) string {
	choices := values[s.Type.Members()[0].Base]
	return choices[g.IntN(len(choices))]
}
