// Package ospftree reads a router's OSPF state as a client gets it: as a data tree.
package ospftree

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

const (
	protocols = "ietf-routing:routing/control-plane-protocols/control-plane-protocol"
	// LSAs leads from an area to its LSAs.
	LSAs = "database/area-scope-lsa-type/area-scope-lsas/area-scope-lsa"
)

// XPath returns the expression for a path below every instance's ospf container.
// A name without a module is in ietf-ospf.
func XPath(path string) string {
	var b strings.Builder
	b.WriteString("/ietf-routing:routing/ietf-routing:control-plane-protocols/ietf-routing:control-plane-protocol/ietf-ospf:ospf")
	depth := 0 // of predicates, which are left as they are
	for step := range strings.SplitSeq(path, "/") {
		b.WriteByte('/')
		if name, _, _ := strings.Cut(step, "["); depth == 0 && name != "*" && !strings.Contains(name, ":") {
			b.WriteString("ietf-ospf:")
		}
		b.WriteString(step)
		depth += strings.Count(step, "[") - strings.Count(step, "]")
	}
	return b.String()
}

// Instance is an OSPF instance.
type Instance struct {
	// Protocol is "ospfv2" or "ospfv3".
	Protocol, Name string
	// Node is its ospf container.
	Node
}

func (in Instance) String() string { return in.Protocol + "/" + in.Name }

// Select returns the instances that a selector picks: a name, a protocol, or
// PROTOCOL/NAME. The empty selector picks all, even if there are none.
func Select(root *data.Node, selector string) (picked []Instance, err error) {
	var names []string
	for _, p := range (Node{root}).All(protocols) {
		in := Instance{Protocol: Unqualified(p.Text("type")), Name: p.Text("name"), Node: p.First("ietf-ospf:ospf")}
		if in.Node.Node == nil {
			continue
		}
		if names = append(names, in.String()); slices.Contains([]string{"", in.Protocol, in.Name, in.String()}, selector) {
			picked = append(picked, in)
		}
	}
	if len(picked) == 0 && selector != "" {
		return nil, fmt.Errorf("the router has no OSPF instance %q; it has %q", selector, names)
	}
	return picked, nil
}

// Unqualified returns an identity without its module.
func Unqualified(identity string) string {
	_, name := schema.SplitName(identity)
	return name
}

// Node is a data node that may be absent. Its paths pass through every entry of a list.
type Node struct{ *data.Node }

// All returns the nodes at each of the paths.
func (n Node) All(paths ...string) (found []Node) {
	for _, path := range paths {
		found = n.collect(path, found)
	}
	return found
}

func (n Node) collect(path string, found []Node) []Node {
	switch {
	case n.Node == nil:
		return found
	case n.IsCollection():
		for e := range n.Entries() {
			found = Node{e}.collect(path, found)
		}
		return found
	case path == "":
		return append(found, n)
	}
	step, rest, _ := strings.Cut(path, "/")
	return Node{n.Get(step)}.collect(rest, found)
}

// First returns the first node at any of the paths.
func (n Node) First(paths ...string) Node {
	if found := n.All(paths...); len(found) > 0 {
		return found[0]
	}
	return Node{}
}

// Text returns the first value at any of the paths, or nothing.
func (n Node) Text(paths ...string) string { return n.First(paths...).Value() }

// Number is Text for an integer. It is nil if there is none.
func (n Node) Number(paths ...string) *uint32 {
	if numbers := n.Numbers(paths...); len(numbers) > 0 {
		return &numbers[0]
	}
	return nil
}

// Numbers returns all the integers at the paths. It is never nil.
func (n Node) Numbers(paths ...string) []uint32 {
	numbers := []uint32{}
	for _, leaf := range n.All(paths...) {
		if v, err := strconv.ParseUint(leaf.Value(), 10, 32); err == nil {
			numbers = append(numbers, uint32(v))
		}
	}
	return numbers
}

// Join writes numbers with a separator between them.
func Join(numbers []uint32, separator string) string {
	texts := make([]string, len(numbers))
	for i, n := range numbers {
		texts[i] = strconv.FormatUint(uint64(n), 10)
	}
	return strings.Join(texts, separator)
}
