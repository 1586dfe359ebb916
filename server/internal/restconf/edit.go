package restconf

import (
	"net/http"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/store/patch"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

var restconfModule = &schema.Module{Name: "ietf-restconf", Namespace: namespace}

// post creates a child of the target (RFC 8040 4.4.1).
func (x *exchange) post(target resource) error {
	body, err := x.requireBody("insert", "point")
	if err != nil {
		return err
	}
	created, parent := target, nodeAt(x.schema, target.path)
	var n *data.Node
	if len(target.path) > 0 && body.is(parent.Module, parent.Name) && parent.Child(nil, parent.Name) == nil {
		// Ansible's restconf_config creates a resource by posting it to its own URL.
		n, err = body.resource(target.path)
	} else if n, err = body.onlyChild(target.path); err == nil {
		created.path = target.path.Append(n.Step())
	}
	if err != nil {
		return err
	}
	insert, err := x.placement(created.path)
	if err != nil {
		return err
	}
	if _, err := x.edit(created, n.WithOp(data.OpCreate, insert)); err != nil {
		return err
	}
	x.w.Header().Set("Location", "https://"+x.r.Host+created.base+patch.Target(created.path))
	x.respond(http.StatusCreated, "")
	return nil
}

// put creates or replaces the target (RFC 8040 4.5).
func (x *exchange) put(target resource) error {
	n, err := x.readResource(target, "insert", "point")
	if err != nil {
		return err
	}
	insert, err := x.placement(target.path)
	if err != nil {
		return err
	}
	existed, err := x.edit(target, n.WithOp(data.OpReplace, insert))
	if err != nil {
		return err
	}
	if existed {
		x.respond(http.StatusNoContent, "")
	} else {
		x.respond(http.StatusCreated, "")
	}
	return nil
}

// patch merges into the target (RFC 8040 4.6.1).
func (x *exchange) patch(target resource) error {
	n, err := x.readResource(target)
	if err == nil {
		_, err = x.edit(target, n.WithOp(data.OpMerge, nil))
	}
	if err == nil {
		x.respond(http.StatusNoContent, "")
	}
	return err
}

// delete is RFC 8040 4.7.
func (x *exchange) delete(target resource) error {
	if err := x.expectParameters(); err != nil {
		return err
	}
	var n *data.Node
	if step := target.path.Last(); step.Schema.Kind == schema.Leaf {
		n = new(data.Source).Leaf(step.Schema, "", 0)
	} else {
		n = step.Empty()
	}
	if _, err := x.edit(target, n.WithOp(data.OpDelete, nil)); err != nil {
		return err
	}
	x.respond(http.StatusNoContent, "")
	return nil
}

// edit applies n's operation at the target, and reports whether that existed before.
func (x *exchange) edit(target resource, n *data.Node) (existed bool, err error) {
	path, op := target.path, n.Op()
	precondition := func(readable *data.Node, v store.Version) error {
		existed = len(path) == 0 || !readable.At(path).IsEmpty()
		// A patch creates nothing. Containers without presence and leaves with a default are always there.
		if s := n.Schema; op == data.OpMerge && !existed && !s.IsImplicit() && (s.Kind != schema.Leaf || len(s.Defaults) == 0) {
			return absent(path)
		}
		// A POST is addressed to the parent, and it is the parent that "If-Match: *" asks about.
		addressed := existed || op == data.OpCreate && x.has("If-Match")
		return x.checkPreconditions(target.version(v), addressed, true)
	}
	request := store.EditRequest{
		Operation: "edit-config", Target: target.configuration(), Precondition: precondition,
		Config: data.Wrap(x.schema.Root, path, n), DefaultOp: data.OpNone,
	}
	if len(path) == 0 {
		request.Config, request.DefaultOp = data.New(x.schema.Root, n.Children()...), op
	}
	var version store.Version
	if len(path) == 0 && op == data.OpReplace {
		version, err = x.session.Copy(store.CopyRequest{Target: request.Target, Config: request.Config, Precondition: precondition})
	} else {
		version, err = x.session.Edit(request)
	}
	if err == nil {
		x.setVersion(target.version(version))
		return existed, nil
	}
	// Ancestors are not created along the way, so that a mistyped key is noticed.
	return false, absentOn(path[:max(len(path)-1, 0)], err)
}

func (x *exchange) requireBody(parameters ...string) (*document, error) {
	if err := x.expectParameters(parameters...); err != nil {
		return nil, err
	}
	body, err := x.readBody()
	if body == nil && err == nil {
		err = badRequest("%s needs a body", x.r.Method)
	}
	return body, err
}

func (x *exchange) readResource(target resource, parameters ...string) (*data.Node, error) {
	body, err := x.requireBody(parameters...)
	if err != nil {
		return nil, err
	}
	return body.resource(target.path)
}

// resource decodes a body that is the node at path.
func (d *document) resource(path data.Path) (*data.Node, error) {
	s := nodeAt(d.schema, path)
	if len(path) == 0 {
		if d.is(restconfModule, "data") {
			return d.decodeContent(codec.Options{Parent: s})
		}
		// The wrapper may be left out, but an empty body must not pass for an empty datastore.
		if d.name == "" {
			return nil, d.expect(restconfModule, "data")
		}
		return d.decode(codec.Options{Parent: s})
	}
	if err := d.expect(s.Module, s.Name); err != nil {
		return nil, err
	}
	step := path.Last()
	if s.Kind != schema.Container && s.Kind != schema.List {
		n, err := d.onlyChild(path[:len(path)-1])
		if err == nil && n.Step() != step {
			return nil, badRequest("the value in the body differs from the one in the URL")
		}
		return n, err
	}
	n, err := d.decodeContent(codec.Options{Parent: s, Path: path})
	if err != nil {
		return nil, err
	}
	// The body may leave out the keys, as in the example of RFC 8040 4.6.1.
	keys := step.Empty().Children()
	for _, key := range keys {
		if given := n.Child(key.Schema); given != nil && given.Value() != key.Value() {
			return nil, badRequest("the key %s is %s in the body, but %s in the URL", key.Schema.Name, data.Quote(given.Value()), data.Quote(key.Value()))
		}
	}
	return data.New(s, slices.Concat(keys, n.Children())...), nil
}

// onlyChild decodes a body that is one child of the node at path.
func (d *document) onlyChild(path data.Path) (*data.Node, error) {
	s := nodeAt(d.schema, path)
	parent, err := d.decode(codec.Options{Parent: s, Path: path})
	if err != nil {
		return nil, err
	}
	children := parent.Children()
	if len(children) == 1 && children[0].IsCollection() {
		children = slices.Collect(children[0].Entries())
	}
	if empty := s.Child(nil, d.name); len(children) == 0 && empty != nil && empty.IsImplicit() {
		return data.New(empty), nil
	}
	if len(children) != 1 || children[0].Schema.IsKey {
		return nil, badRequest("the body must hold exactly one resource that is not a key; PATCH their parent to add several")
	}
	return children[0], nil
}

// placement reads insert and point (RFC 8040 4.8.5, 4.8.6) for the entry at
// path. Without them an entry that is replaced keeps its place (erratum to 4.8.5).
func (x *exchange) placement(path data.Path) (*data.Insert, error) {
	where, err := choose(x.query, "insert", data.Places)
	_, inserts := x.query["insert"]
	point, points := x.query["point"]
	switch s := nodeAt(x.schema, path); {
	case err != nil || !inserts && !points:
		return nil, err
	case points != (where == data.InsertBefore || where == data.InsertAfter):
		return nil, badRequest("point goes with insert=before or insert=after, and they with it")
	case !s.IsCollection() || !s.KeepsOrder():
		return nil, badRequest("insert applies only to the entries of a list that the user orders")
	case !points:
		return &data.Insert{Where: where}, nil
	}
	anchor, _, err := parsePath(x.schema, strings.TrimPrefix(point, "/"))
	if err != nil {
		return nil, err
	}
	list := path[:len(path)-1].Append(data.Step{Schema: path.Last().Schema})
	if len(anchor) != len(path) || !anchor.HasPrefix(list) || !anchor.Last().Entry {
		return nil, badRequest("point must name another entry of %s", list)
	}
	return &data.Insert{Where: where, Anchor: anchor.Last().Key}, nil
}
