package store

import (
	"context"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/store/patch"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/validate"
)

// Invoke performs an RPC that has no method of its own, or an action of the
// node at path. input is an instance of the operation's Input. The output may be nil.
func (s *Session) Invoke(ctx context.Context, path data.Path, input *data.Node) (*data.Node, error) {
	st, operation := s.store, input.Schema.Parent
	snap, rights, err := s.begin("")
	if err != nil {
		return nil, err
	}
	if !rights.MayInvoke(path, operation) {
		return nil, s.denyOperation(operation.Name).At(path.Append(data.Step{Schema: operation}), nil)
	}
	// References to hidden data fail just as those to absent data do.
	visible := rights.Readable(st.contents(snap, GetRequest{Datastore: Operational}))
	for depth, step := range path {
		if !step.Schema.IsImplicit() && visible.At(path[:depth+1]) == nil {
			return nil, data.Errorf(data.DataMissing, "%s does not exist", step.Describe()).At(path[:depth+1], nil)
		}
	}
	input, faults := validate.Operation(st.schema, visible, path, input)
	if err := faults.Err(); err != nil {
		return nil, err
	}
	switch operation.Module.Name + ":" + operation.Name {
	case "ietf-netconf-monitoring:get-schema":
		return st.getSchema(input)
	case "ietf-nmda-compare:compare":
		return st.compare(snap, rights, input)
	case "yospf-history:rollback":
		return nil, s.rollback(input)
	case "ietf-subscribed-notifications:establish-subscription":
		return s.establish(input)
	case "ietf-subscribed-notifications:modify-subscription":
		return nil, s.modify(input)
	case "ietf-subscribed-notifications:delete-subscription":
		return nil, s.deleteSubscription(input)
	case "ietf-subscribed-notifications:kill-subscription":
		return nil, st.killSubscription(input)
	case "ietf-yang-push:resync-subscription":
		return nil, s.resync(input)
	}
	return st.backend.Invoke(ctx, path, input)
}

// filterIn compiles the filter that n holds under one of two names, if any.
func (st *Store) filterIn(n *data.Node, subtree, xpath string) (*filter.Filter, error) {
	if content := n.Get(subtree).Any(); content != nil {
		return filter.SubtreeFromAny(st.schema, content)
	}
	if expression := n.Get(xpath); expression != nil {
		return filter.XPath(st.schema, expression.Value(), st.schema.ModuleNames())
	}
	return nil, nil
}

// compare is <compare> (RFC 9144). The patch leads from the source to the target.
func (st *Store) compare(snap *snapshot, rights *nacm.Rights, input *data.Node) (*data.Node, error) {
	selection, err := st.filterIn(input, "subtree-filter", "xpath-filter")
	if err != nil {
		return nil, err
	}
	source, err := ParseDatastore(input.Get("source").Value())
	if err != nil {
		return nil, err
	}
	target, err := ParseDatastore(input.Get("target").Value())
	if err != nil {
		return nil, err
	}
	request := GetRequest{Filter: selection, WithOrigin: input.Get("report-origin") != nil}
	if (source == Operational) != (target == Operational) {
		// A default that is in use is no difference from a configuration that relies on it.
		request.Defaults = ReportAll
		if input.Get("all") == nil {
			request.Content = ConfigOnly
		}
	}
	var trees [2]*data.Node
	for i, d := range []Datastore{source, target} {
		if request.Datastore = d; i == 1 && source == target {
			trees[i] = trees[0]
		} else if trees[i], err = st.read(snap, rights, request); err != nil {
			return nil, err
		}
	}
	output := input.Schema.Parent.Output()
	if selection != nil && trees[0].IsEmpty() && trees[1].IsEmpty() {
		return build.Node(output, build.Leaf("no-matches", "")), nil
	}
	edits := patch.Diff(trees[0], trees[1])
	return build.Node(output, build.Inner("differences", patch.Field(source.String()+" to "+target.String(), edits))), nil
}

// notification returns an instance of a top-level notification, or nil if the schema lacks it.
func notification(s *schema.Schema, name string, fields ...build.Field) *data.Node {
	return build.Node(s.Root.Find(name), fields...)
}
