package restconf

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
	"github.com/yospf/yospf/server/internal/budget"
	"github.com/yospf/yospf/server/internal/message"
	"github.com/yospf/yospf/server/internal/metrics"
)

// document is the body of a request: one top-level element, or one JSON member.
type document struct {
	schema *schema.Schema
	format codec.Format
	text   string

	// module and name are those of the element or member. A module is named as
	// the encoding does it: by namespace, or by name.
	module, name string
	valueOffset  int // in JSON
}

// readBody returns nil for an empty body.
func (x *exchange) readBody() (*document, error) {
	err := x.body.Reserve(max(x.r.ContentLength, 0))
	if err == nil {
		_, err = io.Copy(&x.body, x.r.Body)
	}
	if errors.Is(err, budget.ErrTooBig) || errors.Is(err, budget.ErrExhausted) {
		x.Metrics.Refuse(metrics.RESTCONF, "message-size")
	}
	switch {
	case errors.Is(err, budget.ErrTooBig):
		return nil, message.ProtocolErrorf(data.TooBig, "%v of %d bytes", err, x.MessageSize)
	case errors.Is(err, budget.ErrExhausted):
		return nil, message.ProtocolErrorf(data.ResourceDenied, "%v", err)
	case err != nil:
		return nil, message.ProtocolErrorf(data.MalformedMessage, "cannot read the body: %v", err)
	case schema.TrimSpace(x.body.String()) == "":
		return nil, nil
	}
	format, known := bodyFormat(x.r.Header)
	if !known {
		return nil, refusal(http.StatusUnsupportedMediaType, data.InvalidValue, "Content-Type is %s, and must be %s or %s, in UTF-8",
			data.Quote(x.r.Header.Get("Content-Type")), mediaTypes[codec.JSON], mediaTypes[codec.XML])
	}
	if x.turn, err = x.Workspace.Await(x.r.Context(), len(x.body.String())); err != nil {
		return nil, err
	}
	return newDocument(x.schema, format, x.body.String()), nil
}

var firstMember = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[ \t\r\n]*\{[ \t\r\n]*"([\w.:-]*)"[ \t\r\n]*:`)
})

// newDocument only looks for the first name. Faults show when it is decoded.
func newDocument(s *schema.Schema, format codec.Format, text string) *document {
	d := &document{schema: s, format: format, text: strings.TrimPrefix(text, "\uFEFF")}
	if format == codec.XML {
		if in := xmltext.NewScanner(d.text); in.NextTag() == xmltext.Start {
			d.module, d.name = in.Namespace, in.Name
		}
	} else if match := firstMember().FindStringSubmatch(d.text); match != nil {
		d.module, d.name = schema.SplitName(match[1])
		d.valueOffset = len(match[0])
	}
	return d
}

// is reports whether the document holds the element or member of that name.
func (d *document) is(module *schema.Module, name string) bool {
	return d.name == name && (d.module == module.Namespace || d.module == module.Name || d.module == "" && d.format == codec.JSON)
}

// expect refuses a document that holds anything else.
func (d *document) expect(module *schema.Module, name string) error {
	if d.is(module, name) {
		return nil
	}
	if d.name == "" {
		_, err := d.decode(codec.Options{})
		if faults := data.AsErrors(err); len(faults) > 0 && faults[0].Tag == data.MalformedMessage {
			return err
		}
	}
	if d.format == codec.XML {
		return badRequest(`the body must be <%s xmlns="%s">`, name, module.Namespace)
	}
	return badRequest(`the body must be {"%s:%s": ...}`, module.Name, name)
}

// decode reads the whole document as children of options.Parent.
func (d *document) decode(options codec.Options) (*data.Node, error) {
	if d.format == codec.JSON {
		return d.decodeJSON(0, len(d.text), options)
	}
	n, faults := codec.DecodeXML(d.schema, xmltext.NewScanner(d.text), options)
	message.Locate(faults, d.text, 0)
	return n, faults.Err()
}

// decodeContent reads what is inside the element or member as children of options.Parent.
func (d *document) decodeContent(options codec.Options) (*data.Node, error) {
	if d.format == codec.XML {
		in := xmltext.NewScanner(d.text)
		if in.NextTag(); len(in.Attrs) > 0 {
			return nil, message.ProtocolErrorf(data.UnknownAttribute, "%s has the unknown attribute %s", d.name, data.Quote(in.Attrs[0].Name))
		}
		n, faults := codec.DecodeXML(d.schema, in, options)
		if len(faults) == 0 && (in.NextTag() != xmltext.Done || in.Err() != nil) {
			return nil, message.ProtocolErrorf(data.MalformedMessage, "the body must hold nothing after </%s>", d.name)
		}
		message.Locate(faults, d.text, 0)
		return n, faults.Err()
	}
	value, closed := strings.CutSuffix(trimEnd(d.text), "}")
	start := d.valueOffset
	// An entry comes in an array (RFC 7951 5.4), though some clients send it bare.
	if closed && options.Parent.Kind == schema.List && strings.HasPrefix(schema.TrimSpace(value[start:]), "[") {
		start += strings.IndexByte(value[start:], '[') + 1
		value, closed = strings.CutSuffix(trimEnd(value), "]")
	}
	var n *data.Node
	var err error = message.ProtocolErrorf(data.MalformedMessage, "malformed JSON: the body must end by closing %s", d.name)
	if closed {
		n, err = d.decodeJSON(start, len(value), options)
	}
	if err != nil && data.AsErrors(err)[0].Tag == data.MalformedMessage && json.Valid([]byte(d.text)) && !json.Valid([]byte(value[start:])) {
		return nil, badRequest("the body must hold exactly one %s, and nothing else; PATCH its parent to change several", d.name)
	}
	return n, err
}

func trimEnd(text string) string { return strings.TrimRight(text, " \t\r\n") }

func (d *document) decodeJSON(start, end int, options codec.Options) (*data.Node, error) {
	n, faults := codec.DecodeJSON(d.schema, d.text[start:end], options)
	message.Locate(faults, d.text, start)
	return n, faults.Err()
}
