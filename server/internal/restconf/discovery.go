package restconf

import (
	"cmp"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
	"github.com/yospf/yospf/server/internal/operation"
)

func (x *exchange) send(contentType, text string) error {
	x.respond(http.StatusOK, contentType)
	_, err := io.WriteString(x.w, text+"\n")
	return err
}

// serveHostMeta tells anyone where the root is (RFC 8040 3.1).
func (x *exchange) serveHostMeta() error {
	if proceed, err := x.allow(http.MethodGet); !proceed {
		return err
	}
	return x.send("application/xrd+xml",
		`<XRD xmlns="http://docs.oasis-open.org/ns/xri/xrd-1.0"><Link rel="restconf" href="`+root+`"/></XRD>`)
}

// member is a part of the API resource, with its content in each encoding.
type member struct{ name, xml, json string }

// serveAPI serves the root resource, or the child of that name (RFC 8040 3.3).
func (x *exchange) serveAPI(name string) error {
	if proceed, err := x.allow(http.MethodGet); !proceed {
		return err
	}
	depth, err := x.depth()
	if err := cmp.Or(x.expectParameters("depth", "fields"), err, x.requireAcceptable()); err != nil {
		return err
	}
	revision := x.schema.Module("ietf-yang-library").Revision
	version := member{"yang-library-version", revision, `"` + revision + `"`}
	children := []member{{"data", "", "{}"}, {"operations", "", "{}"}, version}
	if name == "operations" {
		children = x.operations()
	}
	if fields, given := x.query["fields"]; given {
		wanted := strings.Split(fields, ";")
		children = slices.DeleteFunc(children, func(m member) bool { return !slices.Contains(wanted, m.name) })
		if len(children) != len(wanted) || name == version.name {
			return badRequest("fields is %s, and must name children of this resource", data.Quote(fields))
		}
	} else if depth == 1 {
		children = nil
	}
	answer := version
	if name != version.name {
		answer = x.join(cmp.Or(name, "restconf"), children)
	}
	if x.format == codec.JSON {
		return x.send(mediaTypes[codec.JSON], `{"ietf-restconf:`+answer.name+`": `+answer.json+"}")
	}
	return x.send(mediaTypes[codec.XML], "<"+answer.name+` xmlns="`+namespace+`">`+answer.xml+"</"+answer.name+">")
}

func (x *exchange) operations() (list []member) {
	for _, rpc := range x.schema.Root.Children {
		if rpc.Kind == schema.RPC && isOffered(rpc) {
			list = append(list, member{operation.Name(rpc), "", "[null]"})
		}
	}
	return list
}

func (x *exchange) join(name string, children []member) member {
	var elements, members []string
	for _, c := range children {
		moduleName, local := schema.SplitName(c.name)
		declaration := ""
		if moduleName != "" {
			declaration = ` xmlns="` + xmltext.Escape(x.schema.Module(moduleName).Namespace) + `"`
		}
		elements = append(elements, "\n  <"+local+declaration+">"+c.xml+"</"+local+">")
		members = append(members, "\n  \""+c.name+`": `+c.json)
	}
	return member{name, strings.Join(elements, "") + "\n", "{" + strings.Join(members, ",") + "\n}"}
}

// State returns a tree with /restconf-state (RFC 8040 9), for a server at "host:port".
func State(s *schema.Schema, address string) *data.Node {
	state := s.Root.Find("ietf-restconf-monitoring:restconf-state")
	if state == nil {
		return nil
	}
	capability := state.MustFind("capabilities/capability")
	var capabilities []*data.Node
	for _, name := range []string{
		"defaults:1.0?basic-mode=explicit", "depth:1.0", "fields:1.0", "filter:1.0",
		"with-defaults:1.0", "with-operational-defaults:1.0", "with-origin:1.0",
	} {
		capabilities = append(capabilities, data.NewLeaf(capability, "urn:ietf:params:restconf:capability:"+name))
	}
	stream := state.MustFind("streams/stream")
	access := stream.MustFind("access")
	details := []*data.Node{
		data.NewLeaf(stream.MustFind("name"), streamName),
		data.NewLeaf(stream.MustFind("description"), "Every notification of this server"),
		data.NewBool(stream.MustFind("replay-support"), false),
	}
	for _, encoding := range encodingNames {
		details = append(details, data.New(access,
			data.NewLeaf(access.MustFind("encoding"), encoding),
			data.NewLeaf(access.MustFind("location"), "https://"+address+root+"/streams/"+streamName+"/"+encoding)))
	}
	return data.New(s.Root, data.New(state,
		data.New(capability.DataParent, capabilities...),
		data.New(stream.DataParent, data.New(stream, details...))))
}
