package restconf

import (
	"net/http"
	"strings"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/yang/data"
)

// resource is a datastore, or data in one.
type resource struct {
	datastore store.Datastore
	// base is the datastore's URL path.
	base string
	path data.Path
}

// isWholeList reports whether the path ends in a list or leaf-list, not in one of its entries.
func (t resource) isWholeList() bool {
	return len(t.path) > 0 && t.path.Last().Schema.IsCollection() && !t.path.Last().Entry
}

// configuration returns the datastore that takes the resource's edits (RFC 8040 1.4).
func (t resource) configuration() store.Datastore {
	if t.datastore == store.RunningAndState {
		return store.Running
	}
	return t.datastore
}

func (t resource) methods() []string {
	if ds := t.configuration(); ds != store.Running && ds != store.Candidate {
		return []string{http.MethodGet}
	}
	if len(t.path) == 0 {
		return []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch}
	}
	switch s := t.path.Last().Schema; {
	case !s.Config || s.IsKey || t.isWholeList():
		return []string{http.MethodGet}
	default:
		return []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
	}
}

// serveDatastore serves what is under /restconf/ds (RFC 8527 3.1).
func (x *exchange) serveDatastore(text string) error {
	escaped, rest, _ := strings.Cut(text, "/")
	name, _ := unescape(escaped)
	ds, err := store.ParseDatastore(name)
	if err != nil || !strings.Contains(name, ":") {
		return notFound("there is no datastore %s; one is ietf-datastores:operational", data.Quote(escaped))
	}
	return x.serveData(ds, root+"/ds/"+name, rest)
}

func (x *exchange) serveData(ds store.Datastore, base, identifier string) error {
	path, action, err := parsePath(x.schema, identifier)
	if err != nil {
		return err
	}
	if action != nil {
		if ds != store.RunningAndState && ds != store.Operational {
			return badRequest("actions are invoked under %s/data or %[1]s/ds/ietf-datastores:operational", root)
		}
		return x.invoke(path, action)
	}
	target := resource{ds, base, path}
	if proceed, err := x.allow(target.methods()...); !proceed {
		return err
	}
	switch x.r.Method {
	case http.MethodPost:
		return x.post(target)
	case http.MethodPut:
		return x.put(target)
	case http.MethodPatch:
		return x.patch(target)
	case http.MethodDelete:
		return x.delete(target)
	}
	return x.get(target)
}
