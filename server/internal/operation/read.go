package operation

import (
	"strconv"

	"github.com/yospf/yospf/internal/store"
	"github.com/yospf/yospf/internal/store/filter"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
	"github.com/yospf/yospf/server/internal/message"
)

// DefaultsModes are the values of with-defaults (RFC 6243 3).
var DefaultsModes = map[string]store.Defaults{
	"explicit": store.Explicit, "trim": store.Trim, "report-all": store.ReportAll, "report-all-tagged": store.ReportAllTagged,
}

// get is <get> and <get-config> (RFC 6241 7.7, 7.1), and <get-data> (RFC 8526 3.1.1).
func (c Call) get() (Result, error) {
	request := store.GetRequest{
		Operation:  c.name(),
		Datastore:  store.RunningAndState,
		Defaults:   DefaultsModes[c.value("with-defaults")],
		WithOrigin: c.has("with-origin"),
	}
	err := exclusive(c.Input)
	if err == nil && c.name() != "get" {
		request.Datastore, _, err = c.datastore("source")
	}
	if err == nil {
		request.Filter, err = c.filter()
	}
	if err != nil {
		return Result{}, err
	}
	switch c.value("config-filter") {
	case "true":
		request.Content = store.ConfigOnly
	case "false":
		request.Content = store.StateOnly
	}
	request.MaxDepth, _ = strconv.Atoi(c.value("max-depth")) // "unbounded" is 0
	request.NegateOrigins = c.has("negated-origin-filter")
	for _, identity := range append(c.Input.Get("origin-filter").Values(), c.Input.Get("negated-origin-filter").Values()...) {
		for origin := data.OriginIntended; origin <= data.OriginUnknown; origin++ {
			if identity == "ietf-origin:"+origin.String() {
				request.Origins = append(request.Origins, origin)
			}
		}
	}
	root, _, err := c.Session.Get(request)
	if err != nil {
		return Result{}, err
	}
	output := c.Input.Schema.Parent.Output()
	return Result{
		Output: data.New(output, data.NewAny(output.MustFind("data"), data.Any{Tree: root})),
		Style:  codec.Style{Origin: request.WithOrigin, TagDefaults: request.Defaults == store.ReportAllTagged},
	}, nil
}

func (c Call) filter() (*filter.Filter, error) {
	switch {
	case c.has("xpath-filter"):
		return filter.XPath(c.schema(), c.value("xpath-filter"), c.schema().ModuleNames())
	case c.has("subtree-filter"):
		return Filter(c.schema(), c.Input.Get("subtree-filter").Any().XML)
	case c.has("filter"):
		return Filter(c.schema(), c.Input.Get("filter").Any().XML)
	}
	return nil, nil
}

// Filter compiles a <filter> element (RFC 6241 6 and 8.9).
func Filter(s *schema.Schema, fragment *xmltext.Fragment) (*filter.Filter, error) {
	if fragment.Len() > filter.MaxSize {
		return nil, message.ProtocolErrorf(data.TooBig, "the filter is larger than %d MiB", filter.MaxSize>>20)
	}
	element := fragment.Open().ReadElement()
	refuse := func(tag data.Tag, attribute, format string, args ...any) (*filter.Filter, error) {
		err := message.ElementErrorf(tag, element.Name, format, args...)
		err.BadAttribute = attribute
		return nil, err
	}
	kind, typed := element.Attr("type")
	expression, selects := element.Attr("select")
	switch {
	case typed && kind != "subtree" && kind != "xpath":
		return refuse(data.BadAttribute, "type", "the filter's type is %s, and must be subtree or xpath", data.Quote(kind))
	case kind == "xpath" && !selects:
		return refuse(data.MissingAttribute, "select", "an XPath filter needs the select attribute")
	case kind == "subtree" && selects:
		return refuse(data.UnknownAttribute, "select", `the select attribute needs type="xpath"`)
	case selects:
		return filter.XPath(s, expression, xpathPrefixes{codec.XMLPrefixes{Schema: s, Scope: element.Scope, Lenient: true}})
	}
	return filter.Subtree(s, element), nil
}

// xpathPrefixes leaves out the default namespace, which does not apply in XPath.
type xpathPrefixes struct{ bound codec.XMLPrefixes }

func (p xpathPrefixes) Resolve(prefix string) *schema.Module {
	if prefix == "" {
		return nil
	}
	return p.bound.Resolve(prefix)
}
