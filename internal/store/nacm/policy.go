// Package nacm decides who may read, change and invoke what (RFC 8341).
//
// Decisions are made for schema nodes and remembered, so a subtree in which no
// rule tells nodes apart is passed or refused whole, whatever its size.
package nacm

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Container is the path of the configuration that a Policy is made from.
const Container = "ietf-netconf-acm:nacm"

// Access is a set of access operations.
type Access uint8

// The access operations.
const (
	Create Access = 1 << iota
	Read
	Update
	Delete
	Exec

	write = Create | Update | Delete
	all   = write | Read | Exec
)

var accessNames = []string{"create", "read", "update", "delete", "exec"}

func (a Access) String() string {
	var names []string
	for i, name := range accessNames {
		if a&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return strings.Join(names, " or ")
}

// Policy is one version of /nacm. A nil Policy permits everything.
type Policy struct {
	defaults Access
	groups   map[string][]string // by user
	lists    []ruleList
	rights   sync.Map // user → *Rights
}

type ruleList struct {
	groups []string
	rules  []*rule
}

type rule struct {
	module string
	access Access
	permit bool
	// At most one of rpc, notification and hasPath is set.
	rpc, notification string
	hasPath           bool
	// target is the node that the path ends at, and nil for "/".
	target     *schema.Node
	predicates []predicate
}

// predicate demands a value of a list's key, or of a leaf-list's entry.
type predicate struct {
	list   *schema.Node
	key    int
	value  string
	isUser bool // the value is $USER
}

// Compile reads the policy from a configuration. A rule whose path can match
// nothing is reported, and left out.
func Compile(root *data.Node) (*Policy, data.Errors) {
	if root.Schema.Find(Container) == nil {
		return nil, nil
	}
	config := root.Get(Container)
	p := &Policy{groups: map[string][]string{}}
	if config.Get("read-default").Value() != "deny" {
		p.defaults |= Read
	}
	if config.Get("write-default").Value() == "permit" {
		p.defaults |= write
	}
	if config.Get("exec-default").Value() != "deny" {
		p.defaults |= Exec
	}
	for group := range config.Get("groups/group").Entries() {
		for _, user := range group.Get("user-name").Values() {
			p.groups[user] = append(p.groups[user], group.Key())
		}
	}
	var faults data.Errors
	for list := range config.Get("rule-list").Entries() {
		compiled := ruleList{groups: list.Get("group").Values()}
		for entry := range list.Get("rule").Entries() {
			r, err := compileRule(root.Schema, entry)
			if err != nil {
				path := entry.Get("path")
				faults = append(faults, data.Errorf(data.InvalidValue, "the path of this rule can match nothing: %v", err).
					At(data.Path{config.Step(), list.Step(), entry.Step(), path.Step()}, path))
				continue
			}
			compiled.rules = append(compiled.rules, r)
		}
		p.lists = append(p.lists, compiled)
	}
	if config.Get("enable-nacm").Value() == "false" {
		return nil, faults
	}
	return p, faults
}

func compileRule(root *schema.Node, entry *data.Node) (*rule, error) {
	r := &rule{
		module: "*", access: all, permit: entry.Get("action").Value() == "permit",
		rpc: entry.Get("rpc-name").Value(), notification: entry.Get("notification-name").Value(),
	}
	if module := entry.Get("module-name"); module != nil {
		r.module = module.Value()
	}
	if operations := entry.Get("access-operations"); operations != nil && operations.Value() != "*" {
		r.access = 0
		for name := range strings.FieldsSeq(operations.Value()) {
			r.access |= 1 << slices.Index(accessNames, name)
		}
	}
	if path := entry.Get("path"); path != nil {
		r.hasPath = true
		return r, r.parsePath(root, path.Value())
	}
	return r, nil
}

// parsePath reads a node-instance-identifier: an instance-identifier in which
// any key may be left out, or compared with $USER.
func (r *rule) parsePath(root *schema.Node, text string) error {
	if text == "/" || text == "/*" {
		return nil
	}
	for parent := root; text != "" || r.target == nil; parent = r.target {
		if !strings.HasPrefix(text, "/") {
			return fmt.Errorf("a slash is expected before %s", data.Quote(text))
		}
		end := 1 + strings.IndexAny(text[1:]+"/", "/[")
		if r.target = parent.Find(text[1:end]); r.target == nil {
			return fmt.Errorf("there is no node %s in %s", data.Quote(text[1:end]), parent.Path())
		}
		for text = text[end:]; strings.HasPrefix(text, "["); {
			var err error
			if text, err = r.parsePredicate(text[1:]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *rule) parsePredicate(text string) (rest string, err error) {
	name, text, _ := strings.Cut(text, "=")
	_, name = schema.SplitName(schema.TrimSpace(name))
	p := predicate{list: r.target, key: slices.IndexFunc(r.target.Keys, func(k *schema.Node) bool { return k.Name == name })}
	leaf := r.target
	switch {
	case p.key >= 0:
		leaf = r.target.Keys[p.key]
	case r.target.Kind == schema.LeafList && name == ".":
		p.key = 0
	default:
		return "", fmt.Errorf("%s is not a key of %s", data.Quote(name), r.target.Name)
	}
	text, p.isUser = strings.CutPrefix(schema.TrimSpace(text), "$USER")
	if !p.isUser {
		if !strings.HasPrefix(text, "'") && !strings.HasPrefix(text, `"`) {
			return "", fmt.Errorf("%s must be compared with a quoted value or $USER", name)
		}
		var literal string
		var fault *schema.ValueError
		literal, text, _ = strings.Cut(text[1:], text[:1])
		if p.value, _, fault = leaf.Type.Parse(literal, leaf, schema.AnyKind); fault != nil {
			return "", fmt.Errorf("%s %s %s", name, data.Quote(literal), fault.Reason)
		}
	}
	rest, closed := strings.CutPrefix(schema.TrimSpace(text), "]")
	if !closed {
		return "", fmt.Errorf("a predicate of %s is not closed", r.target.Name)
	}
	r.predicates = append(r.predicates, p)
	return rest, nil
}

// For returns what a user may do.
func (p *Policy) For(user string) *Rights {
	if p == nil {
		return nil
	}
	if known, ok := p.rights.Load(user); ok {
		return known.(*Rights)
	}
	rights := &Rights{user: user, defaults: p.defaults}
	// RFC 8341 3.4.4 (5): no rule applies to a user without a group, not even one for "*".
	if groups := p.groups[user]; len(groups) > 0 {
		for _, list := range p.lists {
			if slices.ContainsFunc(list.groups, func(g string) bool { return g == "*" || slices.Contains(groups, g) }) {
				rights.rules = append(rights.rules, list.rules...)
			}
		}
	}
	p.rights.Store(user, rights)
	return rights
}
