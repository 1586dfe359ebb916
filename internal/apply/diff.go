package apply

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// writeDiff shows changes as an outline of the configuration, in which removed
// lines begin with "-", added ones with "+", and their ancestors with a space.
func writeDiff(w io.Writer, changes []data.Change) error {
	out := bufio.NewWriter(w)
	var shown data.Path
	for _, c := range changes {
		parent := c.Path[:len(c.Path)-1]
		common := 0
		for common < min(len(shown), len(parent)) && shown[common] == parent[common] {
			common++
		}
		for depth := common; depth < len(parent); depth++ {
			writeLine(out, ' ', depth, parent[depth].Describe())
		}
		shown = parent
		writeNode(out, '-', len(parent), c.Old)
		writeNode(out, '+', len(parent), c.New)
	}
	return out.Flush()
}

func writeLine(out *bufio.Writer, sign byte, depth int, text string) {
	fmt.Fprintf(out, "%c %s%s\n", sign, strings.Repeat("  ", depth), data.Printable(text))
}

func writeNode(out *bufio.Writer, sign byte, depth int, n *data.Node) {
	switch {
	case n.IsEmpty() || n.Schema.IsKey:
	case n.IsCollection():
		for e := range n.Entries() {
			writeNode(out, sign, depth, e)
		}
	case n.Schema.HasValue() && n.Schema.Secret():
		writeLine(out, sign, depth, n.Schema.Name+" (hidden)")
	case n.Schema.HasValue():
		value := n.Value()
		if n.Member().Base == schema.Identityref {
			_, value = schema.SplitName(value)
		}
		writeLine(out, sign, depth, strings.TrimSuffix(n.Schema.Name+" "+value, " "))
	default:
		writeLine(out, sign, depth, n.Step().Describe())
		for _, c := range n.Children() {
			writeNode(out, sign, depth+1, c)
		}
	}
}
