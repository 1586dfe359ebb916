package nacm

import (
	"slices"
	"sync"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Rights are the rules that apply to one user. Nil Rights permit everything.
//
// Stepping into a list entry yields narrower Rights, without the rules that
// name other entries of that list.
type Rights struct {
	user     string
	defaults Access
	rules    []*rule

	verdicts sync.Map // *schema.Node → verdict
	narrowed sync.Map // a byte for each rule, 1 if it is kept → *Rights
}

// verdict is what Rights allow on the instances of a schema node.
type verdict struct {
	// own is allowed on the node, and throughout on it and on all below it.
	own, throughout Access
	// keyed is set on a list whose entries some rule tells apart. The other
	// fields then hold only after stepping into an entry.
	keyed bool
}

func (r *Rights) verdict(s *schema.Node) verdict {
	if known, ok := r.verdicts.Load(s); ok {
		return known.(verdict)
	}
	v := verdict{own: r.allowed(s, s), throughout: r.allowedThroughout(s, s)}
	for _, rule := range r.rules {
		v.keyed = v.keyed || slices.ContainsFunc(rule.predicates, func(p predicate) bool { return p.list == s })
	}
	r.verdicts.Store(s, v)
	return v
}

func (r *Rights) allowedThroughout(s, entered *schema.Node) Access {
	allowed := r.allowed(s, entered)
	for _, c := range s.DataChildren {
		allowed &= r.allowedThroughout(c, entered)
	}
	return allowed
}

// allowed follows RFC 8341 3.4.5 for s. Keys are known as far down as entered;
// a rule that depends on a later one is taken to match only if it denies.
func (r *Rights) allowed(s, entered *schema.Node) Access {
	allowed, open := Access(0), all
	for _, rule := range r.rules {
		if !rule.coversModule(s.Module) || rule.rpc != "" || rule.notification != "" || rule.target != nil && !within(s, rule.target) {
			continue
		}
		if rule.permit {
			if len(rule.predicates) > 0 && !within(entered, rule.predicates[len(rule.predicates)-1].list) {
				continue
			}
			allowed |= rule.access & open
		}
		open &^= rule.access
	}
	for n := s; n != nil; n = n.Parent {
		if n.DenyAll {
			open = 0
		} else if n.DenyWrite {
			open &^= write
		}
	}
	return allowed | open&r.defaults
}

func (r *rule) coversModule(m *schema.Module) bool { return r.module == "*" || r.module == m.Name }

func within(s, ancestor *schema.Node) bool {
	for s != nil && s != ancestor {
		s = s.Parent
	}
	return s != nil
}

// enter returns the Rights inside the node that a step selects, and their verdict on it.
func (r *Rights) enter(step data.Step) (*Rights, verdict) {
	v := r.verdict(step.Schema)
	if !v.keyed {
		return r, v
	}
	values := data.SplitKey(step.Key)
	inside := r.narrow(step.Schema, func(rule *rule, p predicate) bool {
		if !step.Entry {
			return !rule.permit
		}
		return p.key < len(values) && values[p.key] == r.operand(p)
	})
	return inside, inside.verdict(step.Schema)
}

func (r *Rights) operand(p predicate) string {
	if p.isUser {
		return r.user
	}
	return p.value
}

// narrow drops each rule with a predicate on the list that does not hold.
func (r *Rights) narrow(list *schema.Node, holds func(*rule, predicate) bool) *Rights {
	kept := make([]byte, len(r.rules))
	for i, rule := range r.rules {
		if !slices.ContainsFunc(rule.predicates, func(p predicate) bool { return p.list == list && !holds(rule, p) }) {
			kept[i] = 1
		}
	}
	if known, ok := r.narrowed.Load(string(kept)); ok {
		return known.(*Rights)
	}
	inside := &Rights{user: r.user, defaults: r.defaults}
	for i, rule := range r.rules {
		if kept[i] == 1 {
			inside.rules = append(inside.rules, rule)
		}
	}
	r.narrowed.Store(string(kept), inside)
	return inside
}

// named returns the verdict of the first rule for a top-level RPC or notification.
func (r *Rights) named(module, name string, access Access) (permit, matched bool) {
	for _, rule := range r.rules {
		own, other := rule.rpc, rule.notification
		if access == Read {
			own, other = other, own
		}
		if rule.access&access != 0 && !rule.hasPath && other == "" &&
			(rule.module == "*" || rule.module == module) && (own == "" || own == "*" || own == name) {
			return rule.permit, true
		}
	}
	return false, false
}

// MayCall decides on an RPC (RFC 8341 3.4.4). denyAll is its default-deny-all.
func (r *Rights) MayCall(module, name string, denyAll bool) bool {
	if r == nil {
		return true
	}
	if permit, matched := r.named(module, name, Exec); matched {
		return permit
	}
	denyAll = denyAll || module == "ietf-netconf" && (name == "kill-session" || name == "delete-config")
	return !denyAll && r.defaults&Exec != 0
}

// MayInvoke decides on an RPC, or on an action of the node at path.
func (r *Rights) MayInvoke(path data.Path, operation *schema.Node) bool {
	if len(path) == 0 {
		return r.MayCall(operation.Module.Name, operation.Name, operation.DenyAll)
	}
	return r.mayReach(path, operation, Exec)
}

// MayReceive decides on a notification of the node at path (RFC 8341 3.4.6).
// Unless a rule says otherwise, one that refers to hidden data is withheld too.
func (r *Rights) MayReceive(path data.Path, notification *data.Node) bool {
	s := notification.Schema
	if r == nil || len(path) > 0 {
		return r.mayReach(path, s, Read)
	}
	if permit, matched := r.named(s.Module.Name, s.Name, Read); matched {
		return permit
	}
	return !s.DenyAll && r.defaults&Read != 0 && !r.refersToHidden(notification)
}

// mayReach decides on an operation of a data node, whose ancestors must be readable (RFC 8341 3.1.3).
func (r *Rights) mayReach(path data.Path, operation *schema.Node, access Access) bool {
	if r == nil {
		return true
	}
	inside, depth := r.descend(path)
	return depth == len(path) && inside.verdict(operation).own&access != 0
}

func (r *Rights) refersToHidden(n *data.Node) bool {
	switch {
	case n.IsCollection():
		return slices.ContainsFunc(slices.Collect(n.Entries()), r.refersToHidden)
	case !n.Schema.HasValue():
		return slices.ContainsFunc(n.Children(), r.refersToHidden)
	}
	via := n.Member().Via
	return via != nil && r.toward(via.Target, via.Target, n.Value()) == nil
}

// toward returns the Rights inside s on the way to a leafref's target, or nil
// if they hide it. The only key known is the target itself, so a rule about any
// other gets the benefit of the doubt.
func (r *Rights) toward(s, target *schema.Node, value string) *Rights {
	if s.Kind == schema.Root {
		return r
	}
	if r = r.toward(s.DataParent, target, value); r == nil {
		return nil
	}
	if r.verdict(s).keyed {
		r = r.narrow(s, func(rule *rule, p predicate) bool {
			if s == target || s.Kind == schema.List && s.Keys[p.key] == target {
				return value == r.operand(p)
			}
			return rule.permit
		})
	}
	if r.verdict(s).own&Read == 0 {
		return nil
	}
	return r
}
