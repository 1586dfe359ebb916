// Package message writes the parts that NETCONF and RESTCONF messages have in
// common: errors and notifications.
package message

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// ProtocolErrorf returns a fault in how an operation was asked for.
func ProtocolErrorf(tag data.Tag, format string, args ...any) *data.Error {
	err := data.Errorf(tag, format, args...)
	err.Type = "protocol"
	return err
}

// ElementErrorf is ProtocolErrorf for a fault of one element.
func ElementErrorf(tag data.Tag, element, format string, args ...any) *data.Error {
	err := ProtocolErrorf(tag, format, args...)
	err.BadElement = element
	return err
}

// Internal is what a client learns of a panic. The details are for the log.
func Internal() *data.Error {
	return data.Errorf(data.OperationFailed, "internal error; the server's log has the details")
}

// Locate gives the line and column to each syntax error, which has no path to
// go by. Its offset counts from that of the part of text that was decoded.
func Locate(errs data.Errors, text string, decodedFrom int) {
	for _, e := range errs {
		if e.Tag == data.MalformedMessage && e.Offset() >= 0 {
			data.Errors{e.AtOffset(decodedFrom + e.Offset())}.Locate("", text, nil)
		}
	}
}

// maxErrorText bounds the errors of one reply. Each repeats its path, so a short
// request with long keys would otherwise get a reply thousands of times its size.
const maxErrorText = 2 << 20

// Render returns the text of each fault in err, or of the first ones and of a note about the rest.
func Render(err error, render func(*data.Error) string) (texts []string) {
	faults, size := data.AsErrors(err), 0
	for i, fault := range faults {
		if size > maxErrorText || i > data.MaxErrors {
			return append(texts, render(data.Errorf(data.TooBig, "%d more faults are left out", len(faults)-i)))
		}
		texts = append(texts, render(fault))
		size += len(texts[i])
	}
	return texts
}

// Text returns the error-message. It repeats the path, because some clients show nothing else.
func Text(e *data.Error) string {
	var details []string
	if len(e.Path) > 0 {
		details = append(details, "path: "+data.Printable(e.Path.String()))
	} else if e.Line > 0 {
		details = append(details, fmt.Sprintf("line %d, column %d", e.Line, e.Column))
	}
	if e.Rule != "" {
		details = append(details, "rule: "+data.Printable(e.Rule))
	}
	if details == nil {
		return e.Summary()
	}
	return e.Summary() + " (" + strings.Join(details, "; ") + ")"
}

// ErrorXML returns the content of an <rpc-error> (RFC 6241 4.3) or, if netconf
// is false, of RESTCONF's <error> (RFC 8040 7.1).
func ErrorXML(e *data.Error, netconf bool) string {
	text := element("error-type", "", cmp.Or(e.Type, "application")) + element("error-tag", "", string(e.Tag))
	language := ""
	if netconf {
		text += element("error-severity", "", "error")
		language = ` xml:lang="en"`
	}
	text += element("error-app-tag", "", e.AppTag) +
		pathElement("error-path", "", e.Path, netconf) +
		element("error-message", language, Text(e))
	if info := infoXML(e); info != "" {
		text += "<error-info>" + info + "</error-info>"
	}
	return text
}

// infoXML returns the error-info of RFC 6241 appendix A and RFC 7950 15.
func infoXML(e *data.Error) string {
	const inYANG = ` xmlns="` + codec.YANGNamespace + `"`
	info := element("bad-attribute", "", e.BadAttribute) + element("bad-element", "", e.BadElement) +
		element("bad-namespace", "", e.BadNamespace) + element("missing-choice", inYANG, e.MissingChoice)
	if e.Tag == data.LockDenied || e.SessionID != 0 {
		info += element("session-id", "", fmt.Sprint(e.SessionID))
	}
	for _, path := range e.NonUnique {
		info += pathElement("non-unique", inYANG, path, false)
	}
	if e.Info != nil {
		var modelled strings.Builder
		_ = codec.WriteNode(&modelled, e.Info, codec.Style{})
		info += modelled.String()
	}
	return info
}

// element returns nothing for an empty value.
func element(name, attributes, value string) string {
	if value == "" {
		return ""
	}
	return "<" + name + attributes + ">" + xmltext.Escape(value) + "</" + name + ">"
}

func pathElement(name, attributes string, path data.Path, inRPC bool) string {
	if len(path) == 0 {
		return ""
	}
	text, modules := path.XML()
	// RFC 6241 4.3: the path to a parameter starts at the <rpc> element.
	if first := path[0].Schema; inRPC && first.Kind == schema.Input {
		if base := first.Module.Schema.ModuleByNamespace(codec.NetconfNamespace); base != nil {
			if text = "/" + base.XMLPrefix + ":rpc" + text; !slices.Contains(modules, base) {
				modules = append(modules, base)
			}
		}
	}
	for _, m := range modules {
		attributes += " xmlns:" + m.XMLPrefix + `="` + xmltext.Escape(m.Namespace) + `"`
	}
	return element(name, attributes, text)
}

// ErrorJSON returns an entry of RESTCONF's error list.
func ErrorJSON(e *data.Error) string {
	members := []string{member("error-type", cmp.Or(e.Type, "application")), member("error-tag", string(e.Tag))}
	if e.AppTag != "" {
		members = append(members, member("error-app-tag", e.AppTag))
	}
	if len(e.Path) > 0 {
		members = append(members, member("error-path", e.Path.String()))
	}
	members = append(members, member("error-message", Text(e)))
	if e.Info != nil {
		var modelled strings.Builder
		_ = codec.WriteNode(&modelled, e.Info, codec.Style{Format: codec.JSON})
		members = append(members, `"error-info": `+modelled.String())
	}
	return "{" + strings.Join(members, ", ") + "}"
}

func member(name, value string) string {
	return `"` + name + `": ` + string(codec.AppendJSONString(nil, value))
}
