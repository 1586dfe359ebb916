package restconf

import (
	"cmp"
	"net/http"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/server/internal/operation"
)

// isOffered leaves out the RPCs that HTTP's methods replace, and those whose
// effect would end with the request.
func isOffered(rpc *schema.Node) bool {
	switch rpc.Module.Name {
	case "ietf-netconf":
		return rpc.Name == "commit" || rpc.Name == "cancel-commit" || rpc.Name == "discard-changes" ||
			rpc.Name == "validate" || rpc.Name == "kill-session"
	case "ietf-netconf-nmda", "ietf-subscribed-notifications", "ietf-yang-push":
		return rpc.Name == "kill-subscription"
	}
	return rpc.Kind == schema.RPC
}

func (x *exchange) serveRPC(escaped string) error {
	name, _ := unescape(escaped)
	rpc := operationNamed(x.schema, x.schema.Root, name)
	if rpc == nil || !isOffered(rpc) {
		return notFound("there is no operation %s; %s/operations lists them", data.Quote(escaped), root)
	}
	return x.invoke(nil, rpc)
}

// invoke runs an RPC, or an action on the node at path (RFC 8040 3.6).
func (x *exchange) invoke(path data.Path, rpc *schema.Node) error {
	if proceed, err := x.allow(http.MethodPost); !proceed {
		return err
	}
	x.name = rpc.Name
	if err := cmp.Or(x.expectParameters(), x.requireAcceptable()); err != nil {
		return err
	}
	input, err := x.readInput(path, rpc)
	if err != nil {
		return err
	}
	if operation.Name(rpc) == "ietf-netconf:commit" && input.Get("confirmed") != nil && input.Get("persist") == nil {
		return badRequest("a confirmed commit needs persist, or it would be undone when this request ends")
	}
	result, err := operation.Call{Session: x.session, Path: path, Input: input}.Run(x.r.Context())
	if err != nil {
		return absentOn(path, err)
	}
	if result.IsOK() {
		x.respond(http.StatusNoContent, "")
		return nil
	}
	x.respond(http.StatusOK, mediaTypes[x.format])
	result.Style.Format, result.Style.Indent, result.Style.Inside = x.format, true, rpc.Module
	return writeWrapped(x.w, rpc.Module.Name, rpc.Module.Namespace, "output", result.Output, result.Style)
}

func (x *exchange) readInput(path data.Path, rpc *schema.Node) (*data.Node, error) {
	body, err := x.readBody()
	if body == nil {
		return data.New(rpc.Input()), err
	}
	// Clients that must send some JSON send an empty object.
	if body.format == codec.JSON && schema.TrimSpace(body.text) == "{}" {
		return data.New(rpc.Input()), nil
	}
	if err := body.expect(rpc.Module, "input"); err != nil {
		return nil, err
	}
	return body.decodeContent(codec.Options{Parent: rpc.Input(), Path: path.Append(data.Step{Schema: rpc.Input()})})
}
