package labfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// Names become folders, so they keep to what every file system takes.
var namePattern = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$`) })

var syntaxError = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^yaml: (?:line (\d+): )?`) })

type parser struct {
	lab        *Lab
	maxRouters int
	faults     []*Fault
	nodes      map[string]bool // by name: whether it is a bridge
	cabled     map[[2]string]Position
	// joinedTo leads from a bridge towards the one that stands for its segment.
	joinedTo map[string]string
}

func parse(lab *Lab, text []byte, maxRouters int) error {
	p := &parser{lab: lab, maxRouters: maxRouters, nodes: map[string]bool{}, cabled: map[[2]string]Position{}, joinedTo: map[string]string{}}
	if root := p.document(text); root != nil {
		p.top(root)
	}
	slices.SortStableFunc(p.faults, func(a, b *Fault) int { return cmp.Compare(a.Line, b.Line) })
	var all []error
	for _, fault := range p.faults {
		all = append(all, fault)
	}
	return errors.Join(all...)
}

func (p *parser) at(n *yaml.Node) Position { return Position{p.lab.Path, n.Line, n.Column} }

func (p *parser) fault(n *yaml.Node, format string, args ...any) {
	if p.gaveUp() {
		return
	}
	// Through aliases, a short file can repeat a long name in every fault.
	for i, arg := range args {
		if text, isText := arg.(string); isText && len(text) > longestQuote {
			args[i] = strings.ToValidUTF8(text[:longestQuote], "") + "..."
		}
	}
	if p.faults = append(p.faults, &Fault{p.at(n), fmt.Sprintf(format, args...)}); p.gaveUp() {
		p.faults[maxFaults].Message = fmt.Sprintf("more than %d faults; the rest is not checked", maxFaults)
	}
}

const maxFaults, longestQuote = 1000, 200

func (p *parser) gaveUp() bool { return len(p.faults) > maxFaults }

func (p *parser) document(text []byte) *yaml.Node {
	if limit := MaxFileSize(p.maxRouters); len(text) > limit {
		p.fault(&yaml.Node{}, "a lab file may have at most %d MiB; a higher --max-routers allows more", limit>>20)
		return nil
	}
	if line := firstLineNotUnicode(text); line != 0 {
		p.fault(&yaml.Node{Line: line}, "YAML must be UTF-8, or UTF-16 with a byte order mark: save the file as UTF-8")
		return nil
	}
	var first, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	err := decoder.Decode(&first)
	if errors.Is(err, io.EOF) {
		p.fault(&yaml.Node{Line: 1}, "the file is empty: a lab needs a name and a topology")
		return nil
	} else if err == nil {
		err = decoder.Decode(&second)
	}
	switch {
	case errors.Is(err, io.EOF), err == nil && isNull(second.Content[0]):
		return first.Content[0]
	case err == nil:
		p.fault(&second, "a second YAML document: a file describes one lab")
	default:
		message, line := err.Error(), 1
		if match := syntaxError().FindStringSubmatch(message); match != nil {
			line, _ = strconv.Atoi(match[1])
			message = message[len(match[0]):]
		}
		if regexp.MustCompile(`(?m)^ *\t`).Match(text) {
			message += " (YAML is indented with spaces, not tabs)"
		}
		p.fault(&yaml.Node{Line: max(line, 1)}, "not valid YAML: %s", message)
	}
	return nil
}

func firstLineNotUnicode(text []byte) int {
	if bytes.HasPrefix(text, []byte{0xff, 0xfe}) || bytes.HasPrefix(text, []byte{0xfe, 0xff}) {
		return 0
	}
	number := 0
	for line := range bytes.Lines(text) {
		if number++; !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return number
		}
	}
	return 0
}

func follow(n *yaml.Node) *yaml.Node {
	if n != nil && n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n == nil || n.Tag == "!!null" }

// entries returns a mapping's keys and values, each key once.
func (p *parser) entries(n *yaml.Node, what string) (pairs [][2]*yaml.Node) {
	if n = follow(n); isNull(n) || p.gaveUp() {
		return nil
	} else if n.Kind != yaml.MappingNode {
		p.fault(n, "%s must be a mapping of keys to values", what)
		return nil
	}
	seen := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		key := pair[0]
		if line, repeated := seen[key.Value]; repeated {
			p.fault(key, "%q is already in %s, on line %d", key.Value, what, line)
			continue
		}
		seen[key.Value] = key.Line
		pairs = append(pairs, [2]*yaml.Node{key, follow(pair[1])})
	}
	return pairs
}

// fields refuses a key that it does not know, since it would have no effect.
func (p *parser) fields(n *yaml.Node, what string, known ...string) map[string]*yaml.Node {
	values := map[string]*yaml.Node{}
	for _, pair := range p.entries(n, what) {
		if !slices.Contains(known, pair[0].Value) {
			p.fault(pair[0], "unknown key %q in %s, which takes %s", pair[0].Value, what, strings.Join(known, " and "))
		}
		values[pair[0].Value] = pair[1]
	}
	return values
}

func (p *parser) checkName(n *yaml.Node) {
	if !namePattern().MatchString(n.Value) {
		p.fault(n, "%q is not a name: use up to 64 letters, digits, '-', '_' and '.', the first a letter or digit", n.Value)
	}
}

func (p *parser) top(root *yaml.Node) {
	top := p.fields(root, "the lab file", "name", "topology")
	if name := top["name"]; isNull(name) {
		p.fault(root, "the lab needs a name")
	} else {
		p.lab.Name = name.Value
		p.checkName(name)
	}
	topology := p.fields(top["topology"], "topology", "nodes", "links")
	folders := map[string]string{}
	for _, pair := range p.entries(topology["nodes"], "nodes") {
		name := pair[0].Value
		if other, taken := folders[strings.ToLower(name)]; taken {
			p.fault(pair[0], "%q differs from %q only in case", name, other)
		}
		folders[strings.ToLower(name)] = name
		if p.node(pair[0], pair[1]); len(p.lab.Routers) > p.maxRouters {
			p.fault(pair[0], "a lab may have at most %d routers; --max-routers allows more", p.maxRouters)
			return
		}
	}
	if len(p.lab.Routers) == 0 {
		p.fault(cmp.Or(topology["nodes"], root), "the lab has no routers: list them under topology, nodes")
		return
	}
	p.links(topology["links"])
}

func (p *parser) node(key, value *yaml.Node) {
	p.checkName(key)
	fields := p.fields(value, "a node", "kind", "startup-config")
	kind, config := fields["kind"], fields["startup-config"]
	bridge := !isNull(kind) && kind.Value == "bridge"
	if p.nodes[key.Value] = bridge; bridge {
		if config != nil {
			p.fault(config, "a bridge takes no startup-config")
		}
		return
	}
	if !isNull(kind) && kind.Value != "yospf" {
		p.fault(kind, "unknown kind %q: a node is yospf (the default) or bridge", kind.Value)
	}
	router := Router{Name: key.Value}
	if config != nil && (isNull(config) || config.Value == "") {
		p.fault(config, "startup-config must name a file")
	} else if config != nil {
		router.Config, router.ConfigAt = p.lab.resolve(config.Value), p.at(config)
	}
	p.lab.Routers = append(p.lab.Routers, router)
}

func (p *parser) links(list *yaml.Node) {
	if isNull(list) {
		return
	} else if list.Kind != yaml.SequenceNode {
		p.fault(list, `links must be a list, each entry like - endpoints: ["r1:eth1", "r2:eth1"]`)
		return
	}
	var toBridges [][2]Endpoint // the router's end first
	for _, link := range list.Content {
		a, b, ok := p.link(link)
		switch {
		case !ok:
		case p.nodes[a.Node] && p.nodes[b.Node]:
			if from, to := p.segmentOf(a.Node), p.segmentOf(b.Node); from != to {
				p.joinedTo[from] = to
			}
		case p.nodes[a.Node]:
			toBridges = append(toBridges, [2]Endpoint{b, a})
		case p.nodes[b.Node]:
			toBridges = append(toBridges, [2]Endpoint{a, b})
		default:
			p.lab.Segments = append(p.lab.Segments, Segment{Endpoints: []Endpoint{a, b}})
		}
	}
	positions := map[string]int{}
	for _, ends := range toBridges {
		bridge := p.segmentOf(ends[1].Node)
		if _, started := positions[bridge]; !started {
			positions[bridge] = len(p.lab.Segments)
			p.lab.Segments = append(p.lab.Segments, Segment{Bridged: true})
		}
		segment := &p.lab.Segments[positions[bridge]]
		segment.Endpoints = append(segment.Endpoints, ends[0])
	}
}

func (p *parser) segmentOf(bridge string) string {
	for next := p.joinedTo[bridge]; next != ""; next = p.joinedTo[bridge] {
		// Halving the way keeps a long chain of bridges quick.
		p.joinedTo[bridge] = cmp.Or(p.joinedTo[next], next)
		bridge = p.joinedTo[bridge]
	}
	return bridge
}

func (p *parser) link(n *yaml.Node) (a, b Endpoint, ok bool) {
	ends := p.fields(n, "a link", "endpoints")["endpoints"]
	if ends == nil || ends.Kind != yaml.SequenceNode || len(ends.Content) != 2 {
		p.fault(cmp.Or(ends, n), `a link has two endpoints, like ["r1:eth1", "r2:eth1"]; join more through a bridge`)
		return a, b, false
	}
	a, aOK := p.endpoint(follow(ends.Content[0]))
	b, bOK := p.endpoint(follow(ends.Content[1]))
	return a, b, aOK && bOK
}

func (p *parser) endpoint(n *yaml.Node) (Endpoint, bool) {
	node, name, _ := strings.Cut(n.Value, ":")
	_, known := p.nodes[node]
	earlier, used := p.cabled[[2]string{node, name}]
	switch {
	case node == "" || name == "":
		p.fault(n, `an endpoint is a string like "r1:eth1"`)
	case !known:
		p.fault(n, "there is no node %q", node)
	case used:
		p.fault(n, "%q already has a link, on line %d", n.Value, earlier.Line)
	default:
		p.cabled[[2]string{node, name}] = p.at(n)
		return Endpoint{node, name, p.at(n)}, true
	}
	return Endpoint{}, false
}
