package store

import (
	"cmp"
	"slices"

	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/store/nacm"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
)

// Content selects by the config property.
type Content uint8

// The values of config-filter.
const (
	AllContent Content = iota
	ConfigOnly
	StateOnly
)

// Defaults is a with-defaults mode (RFC 6243 3).
type Defaults uint8

// The modes. For ReportAllTagged, the nodes to tag are those with IsDefault.
const (
	Explicit Defaults = iota
	Trim
	ReportAll
	ReportAllTagged
)

// GetRequest is a retrieval.
type GetRequest struct {
	// Operation is the RPC that access control sees: get, get-config or
	// get-data. The default is the oldest that can read the datastore.
	Operation string
	Datastore Datastore
	Filter    *filter.Filter
	Content   Content
	// Origins and WithOrigin are for Operational alone.
	Origins       []data.Origin
	NegateOrigins bool
	WithOrigin    bool
	// MaxDepth counts a selected node as 1. Zero is unbounded.
	MaxDepth int
	Defaults Defaults
}

// Get returns a root that is computed as it is read, without holding any lock.
func (s *Session) Get(request GetRequest) (*data.Node, Version, error) {
	oldest := [...]string{"get-config", "get-config", "get-config", "get-data", "get-data", "get"}[request.Datastore]
	snap, rights, err := s.begin(cmp.Or(request.Operation, oldest))
	if err != nil {
		return nil, Version{}, err
	}
	if request.Datastore != Operational && (request.WithOrigin || len(request.Origins) > 0) {
		return nil, Version{}, protocolError(data.InvalidValue, "only operational has origins; leave out with-origin and origin-filter")
	}
	root, err := s.store.read(snap, rights, request)
	return root, snap.version, err
}

func (st *Store) read(snap *snapshot, rights *nacm.Rights, request GetRequest) (*data.Node, error) {
	// RFC 8341 3.2.4: a filter sees only what the user may read.
	return request.Filter.Within(st.limits.XPathSteps).Apply(rights.Readable(st.contents(snap, request)), filter.Shape{
		NoConfig: request.Content == StateOnly, NoState: request.Content == ConfigOnly,
		Origins: request.Origins, NegateOrigins: request.NegateOrigins, MaxDepth: request.MaxDepth,
	})
}

// contents returns a whole datastore, with the defaults and origins asked for.
func (st *Store) contents(snap *snapshot, request GetRequest) *data.Node {
	root := snap.config(request.Datastore)
	if request.Datastore == Operational || request.Defaults >= ReportAll {
		root = xpath.WithDefaults(st.schema, root)
	}
	switch request.Datastore {
	case Operational:
		root = data.Overlay(st.backend.Applied(root).WithOrigin(data.OriginIntended), st.state(snap))
	case RunningAndState:
		state, _ := (*filter.Filter)(nil).Apply(st.state(snap), filter.Shape{NoConfig: true}) // only XPath can fail
		root = data.Overlay(root, state)
	}
	switch {
	case request.Defaults == Trim:
		return root.Map(trimDefaults)
	case request.Defaults == ReportAllTagged && request.Datastore >= Operational:
		return root.Map(func(n *data.Node) *data.Node { return tagDefaults(n, request.Datastore == Operational) })
	}
	return root
}

// state returns all that <operational> holds beyond the configuration.
func (st *Store) state(snap *snapshot) *data.Node {
	root := data.Overlay(st.ownState(snap), st.backend.State(snap.running))
	if extras := st.extras.Load(); extras != nil {
		for _, extra := range *extras {
			root = data.Overlay(root, extra())
		}
	}
	return root
}

// hasDefaultValue reports whether a leaf or a whole leaf-list says what its schema would.
func hasDefaultValue(n *data.Node) bool {
	switch defaults := n.Schema.Defaults; {
	case len(defaults) == 0:
		return false
	case n.Schema.Kind == schema.Leaf:
		return n.Value() == defaults[0]
	default:
		return slices.Equal(n.Values(), defaults)
	}
}

func trimDefaults(n *data.Node) *data.Node {
	switch {
	case !n.Schema.HasValue():
		return n.Map(trimDefaults)
	case hasDefaultValue(n):
		return nil
	}
	return n
}

// tagDefaults marks state that equals its default; and in <operational>,
// configuration too, even if a client set it (RFC 8526 3.1.1.2).
func tagDefaults(n *data.Node, configToo bool) *data.Node {
	switch {
	case !n.Schema.HasValue():
		return n.Map(func(c *data.Node) *data.Node { return tagDefaults(c, configToo) })
	case n.Schema.Config && !configToo || !hasDefaultValue(n):
		return n
	}
	return n.Map((*data.Node).AsDefault).AsDefault()
}
