package netconf

import (
	"cmp"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
	"github.com/yospf/yospf/server/internal/message"
)

// request is a decoded <rpc>.
type request struct {
	// attributes are those of the <rpc>, as text, which its reply repeats (RFC 6241 4.1).
	attributes string
	// name is that of the operation, if the server has it.
	name string

	// Either input is set, with the path of an action, or subscription.
	path         data.Path
	input        *data.Node
	subscription map[string]*xmltext.Fragment
}

// isBase accepts no namespace too, as ncclient and hand-written requests need.
func isBase(namespace string) bool { return namespace == codec.NetconfNamespace || namespace == "" }

func rpcErrorf(tag data.Tag, element, format string, args ...any) *data.Error {
	err := message.ElementErrorf(tag, element, format, args...)
	err.Type = "rpc"
	return err
}

// expectEnd requires the scanner to be at the end of a well-formed document.
func expectEnd(in *xmltext.Scanner) error {
	token := in.NextTag()
	if fault := in.Err(); fault != nil {
		return codec.SyntaxError(fault)
	}
	if token != xmltext.Done {
		return rpcErrorf(data.MalformedMessage, "", "a message holds one element, and something follows it").AtOffset(in.Offset)
	}
	return nil
}

// open reads the start tag of the <rpc>.
func (r *request) open(text string) (*xmltext.Scanner, error) {
	// Read the tag even if bad bytes follow it, or the client could not tell which request failed.
	in := xmltext.NewScanner(text)
	encodingFault := in.Err()
	if encodingFault != nil {
		in = xmltext.NewScanner(text[:encodingFault.Offset])
	}
	started := in.NextTag() == xmltext.Start
	if started {
		r.attributes = repeatAttributes(in)
	}
	switch fault := cmp.Or(encodingFault, in.Err()); {
	case fault != nil:
		return nil, codec.SyntaxError(fault)
	case !started:
		return nil, rpcErrorf(data.MalformedMessage, "", "a request is an <rpc> element")
	case in.Name != "rpc":
		return nil, rpcErrorf(data.UnknownElement, in.Name, "a request is an <rpc> element, not %s", data.Quote(in.Name))
	case !isBase(in.Namespace):
		err := rpcErrorf(data.UnknownNamespace, "rpc", "<rpc> belongs in the namespace %s", codec.NetconfNamespace)
		err.BadNamespace = in.Namespace
		return nil, err
	case !slices.ContainsFunc(in.Attrs, func(a xmltext.Attr) bool { return a.Name == "message-id" }):
		err := rpcErrorf(data.MissingAttribute, "rpc", "<rpc> needs a message-id attribute")
		err.BadAttribute = "message-id"
		return nil, err
	}
	return in, nil
}

func repeatAttributes(in *xmltext.Scanner) string {
	var text strings.Builder
	for _, a := range in.Attrs {
		text.WriteString(" " + strings.TrimPrefix(a.Prefix+":", ":") + a.Name + `="` + xmltext.Escape(a.Value) + `"`)
	}
	for prefix, uri := range in.Scope.Bindings() {
		if prefix != "" && uri != "" {
			text.WriteString(" xmlns:" + prefix + `="` + xmltext.Escape(uri) + `"`)
		}
	}
	return text.String()
}

// parse reads a whole message, so that nothing is done for one whose end is malformed.
func (r *request) parse(s *schema.Schema, text string) error {
	in, err := r.open(text)
	if err != nil {
		return err
	}
	if in.NextTag() != xmltext.Start {
		err = rpcErrorf(data.MissingElement, "rpc", "<rpc> must hold one operation")
	} else if err = r.parseOperation(s, in); err == nil && in.NextTag() != xmltext.End {
		err = rpcErrorf(data.UnknownElement, in.Name, "<rpc> must hold one operation, and nothing after it")
	}
	for in.Depth() > 0 && in.Err() == nil {
		in.Skip()
	}
	return cmp.Or(expectEnd(in), err)
}

func (r *request) parseOperation(s *schema.Schema, in *xmltext.Scanner) error {
	switch {
	case in.Name == "action" && in.Namespace == codec.YANGNamespace:
		return r.parseAction(s, in)
	case in.Name == "create-subscription" && (in.Namespace == message.NotificationNamespace || isBase(in.Namespace)):
		r.name = "create-subscription"
		return r.parseSubscription(in)
	}
	rpc := operationOf(s, s.Root, in)
	if rpc == nil {
		return unknownOperation(s, in)
	}
	return r.decodeInput(s, in, rpc)
}

// operationOf returns the RPC or action of parent that the element just started names, or nil.
func operationOf(s *schema.Schema, parent *schema.Node, in *xmltext.Scanner) *schema.Node {
	var found *schema.Node
	if module := s.ModuleByNamespace(in.Namespace); module != nil {
		found = parent.Operation(module, in.Name)
	}
	if found == nil && isBase(in.Namespace) {
		found = parent.Operation(nil, in.Name)
	}
	if found == nil || found.Kind == schema.Notification {
		return nil
	}
	return found
}

func unknownOperation(s *schema.Schema, in *xmltext.Scanner) error {
	var names []string
	for _, c := range s.Root.Children {
		if c.Kind != schema.RPC {
			continue
		}
		if c.Name == in.Name {
			return message.ElementErrorf(data.OperationNotSupported, c.Name, `%s belongs to the module %s: write <%[1]s xmlns="%[3]s">`,
				c.Name, c.Module.Name, c.Module.Namespace)
		}
		names = append(names, c.Name)
	}
	return message.ElementErrorf(data.OperationNotSupported, in.Name, "there is no operation %s%s",
		data.Quote(in.Name), data.DidYouMean(in.Name, names))
}

func (r *request) decodeInput(s *schema.Schema, in *xmltext.Scanner, operation *schema.Node) error {
	var faults data.Errors
	r.name = operation.Name
	r.input, faults = codec.DecodeXML(s, in, codec.Options{
		Parent: operation.Input(), Path: r.path.Append(data.Step{Schema: operation.Input()}), Lenient: true,
	})
	for _, fault := range faults {
		fault.Type = cmp.Or(fault.Type, "protocol")
		// The module leaves these two out of the choice, so the decoder can only call them unknown.
		if r.name == "delete-config" && (fault.BadElement == "running" || fault.BadElement == "candidate") {
			fault.Message = fault.BadElement + " cannot be deleted, only startup (RFC 6241 7.4); to empty it, use copy-config from an empty <config/>"
		}
	}
	return faults.Err()
}
