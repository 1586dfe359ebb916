package restconf

import (
	"cmp"
	"io"
	"net/http"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/server/internal/message"
	"github.com/yospf/yospf/server/internal/operation"
)

var contents = map[string]store.Content{"all": store.AllContent, "config": store.ConfigOnly, "nonconfig": store.StateOnly}

// get is GET and HEAD (RFC 8040 4.2, 4.3).
func (x *exchange) get(target resource) error {
	request, err := x.getRequest(target)
	if err != nil {
		return err
	}
	tree, version, err := x.session.Get(request)
	if err != nil {
		return err
	}
	if x.query["depth"] == "1" && len(target.path) == 0 && request.Filter == nil {
		tree = nil
	}
	found := tree.At(target.path)
	if len(target.path) > 0 && found.IsEmpty() {
		// The parameters may have left nothing of a resource that exists.
		if target.isWholeList() || nodeAt(x.schema, target.path).HasValue() || !x.exists(target) {
			return absent(target.path)
		}
		found = target.path.Last().Empty()
	}
	if x.format == codec.XML && found.IsCollection() && hasSeveral(found) {
		return badRequest("%s has several entries, and XML allows only one; name its keys, ask for its parent, or accept JSON", found.Schema.Name)
	}
	version = target.version(version)
	if err := x.checkPreconditions(version, true, false); err != nil {
		return err
	}
	x.setVersion(version)
	x.w.Header().Set("Vary", "Accept")
	// State changes without a new version, so only configuration can be known to be the same.
	configOnly := target.datastore != store.Operational && (target.datastore != store.RunningAndState || request.Content == store.ConfigOnly)
	if configOnly && x.isCached(version) {
		x.respond(http.StatusNotModified, "")
		return nil
	}
	if x.respond(http.StatusOK, mediaTypes[x.format]); x.r.Method == http.MethodHead {
		return nil
	}
	style := codec.Style{Format: x.format, Indent: true, Origin: request.WithOrigin, TagDefaults: request.Defaults == store.ReportAllTagged}
	if len(target.path) == 0 {
		return writeWrapped(x.w, "ietf-restconf", namespace, "data", tree, style)
	}
	return writeResource(x.w, found.WithOrigin(originAt(tree, target.path)), style)
}

func (x *exchange) getRequest(target resource) (store.GetRequest, error) {
	request := store.GetRequest{Operation: "get", Datastore: target.datastore}
	var contentErr, defaultsErr, depthErr error
	request.Content, contentErr = choose(x.query, "content", contents)
	request.Defaults, defaultsErr = choose(x.query, "with-defaults", operation.DefaultsModes)
	request.MaxDepth, depthErr = x.depth()
	if err := cmp.Or(x.expectParameters("content", "depth", "fields", "with-defaults", "with-origin"),
		contentErr, defaultsErr, depthErr, x.requireAcceptable()); err != nil {
		return request, err
	}
	if _, request.WithOrigin = x.query["with-origin"]; x.query["with-origin"] != "" {
		return request, badRequest("with-origin takes no value")
	}
	// RFC 8040 3.5.4, and RFC 8527 3.2 for each datastore: a leaf that is asked for by name shows its default.
	if target.datastore != store.Operational && nodeAt(x.schema, target.path).HasValue() && request.Defaults != store.ReportAllTagged {
		request.Defaults = store.ReportAll
	}
	if fields, given := x.query["fields"]; given {
		paths, err := parseFields(x.schema, target.path, fields)
		request.Filter = filter.Paths(paths...)
		return request, err
	}
	if len(target.path) > 0 {
		request.Filter = filter.Paths(target.path)
	} else if request.MaxDepth > 1 {
		request.MaxDepth-- // the datastore itself is the first level
	}
	return request, nil
}

func (x *exchange) exists(target resource) bool {
	tree, _, err := x.session.Get(store.GetRequest{Operation: "get", Datastore: target.datastore, Filter: filter.Paths(target.path)})
	return err == nil && !tree.At(target.path).IsEmpty()
}

func hasSeveral(collection *data.Node) bool {
	count := 0
	for range collection.Entries() {
		if count++; count > 1 {
			return true
		}
	}
	return false
}

// originAt returns the origin that the node at path has or inherits.
func originAt(n *data.Node, path data.Path) (origin data.Origin) {
	note := func() {
		if n != nil && n.Origin() != data.OriginInherited {
			origin = n.Origin()
		}
	}
	note()
	for _, step := range path {
		n = n.Child(step.Schema)
		if note(); step.Entry {
			n = n.Entry(step.Key)
			note()
		}
	}
	return origin
}

func writeResource(w io.Writer, n *data.Node, style codec.Style) error {
	switch s := n.Schema; {
	case n.IsEntry():
		n = data.NewCollection(s, n)
	case n.IsEmpty():
		return writeWrapped(w, s.Module.Name, s.Module.Namespace, s.Name, nil, style)
	}
	return codec.WriteNode(w, n, style)
}

// writeWrapped writes the children of parent inside an element or member that is not in the schema.
func writeWrapped(w io.Writer, module, namespace, name string, parent *data.Node, style codec.Style) error {
	if style.Format == codec.JSON {
		return message.Enclose(w, `{"`+module+":"+name+`": `, parent, style, "}\n")
	}
	return message.Enclose(w, "<"+name+` xmlns="`+namespace+`">`+"\n", parent, style, "</"+name+">\n")
}
