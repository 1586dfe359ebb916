package codec

import (
	"fmt"
	"slices"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// jsonObject writes the children of a node of the given module, which is nil at the top.
func (e *encoder) jsonObject(children []*data.Node, enclosing *schema.Module, from lineage, origin data.Origin) {
	e.put("{")
	e.depth++
	count := 0
	if origin != data.OriginInherited {
		e.jsonItem(&count)
		e.put(`"@":`, annotation(origin, false))
	}
	for _, c := range children {
		if e.err != nil || c.IsEmpty() {
			continue
		}
		e.jsonName(&count, "", c.Schema, enclosing)
		if c.IsCollection() {
			e.jsonArray(c, from)
		} else {
			e.jsonValue(c, from)
		}
		if c.Schema.HasValue() && (e.Origin || e.TagDefaults) {
			e.jsonAnnotate(&count, c, enclosing, from)
		}
	}
	e.jsonClose(count, "}")
}

// jsonItem starts the next member or array item.
func (e *encoder) jsonItem(count *int) {
	if *count++; *count > 1 {
		e.put(",")
	}
	e.newline()
	e.indent()
}

func (e *encoder) jsonClose(count int, bracket string) {
	e.depth--
	if count > 0 {
		e.newline()
		e.indent()
	}
	e.put(bracket)
}

func (e *encoder) jsonName(count *int, mark string, s *schema.Node, enclosing *schema.Module) {
	e.jsonItem(count)
	e.put(`"`, mark)
	if s.Module != enclosing {
		e.put(s.Module.Name, ":")
	}
	e.put(s.Name, `":`)
	if e.Indent {
		e.put(" ")
	}
}

func (e *encoder) jsonArray(collection *data.Node, from lineage) {
	from, _ = e.descend(collection, from)
	e.put("[")
	e.depth++
	count := 0
	for entry := range collection.Entries() {
		e.jsonItem(&count)
		if e.jsonValue(entry, from); !e.spill() {
			break
		}
	}
	e.jsonClose(count, "]")
}

func (e *encoder) jsonValue(n *data.Node, from lineage) {
	from, origin := e.descend(n, from)
	switch content := n.Any(); {
	case n.Schema.HasValue():
		switch n.Member().Base.JSONKind() {
		case schema.JSONString:
			e.buffer = AppendJSONString(e.buffer, n.Value())
		case schema.JSONEmpty:
			e.put("[null]")
		default:
			e.put(n.Value())
		}
	case content == nil:
		e.jsonObject(n.Children(), n.Schema.Module, from, origin)
	case content.Tree != nil:
		e.jsonObject(content.Tree.Children(), nil, lineage{inherited: content.Tree.Origin()}, data.OriginInherited)
	case content.JSON != "":
		e.put(content.JSON)
	case content.XML != nil:
		// Without a schema, XML has no JSON form (RFC 7951 5.5), so it travels as text.
		text := string(content.XML.Open().ReadElement().AppendContent(nil))
		if n.Schema.Kind == schema.AnyXML {
			e.buffer = AppendJSONString(e.buffer, text)
		} else {
			e.buffer = append(AppendJSONString(append(e.buffer, `{"xml":`...), text), '}')
		}
	default:
		e.buffer = AppendJSONString(e.buffer, content.Text)
	}
}

// jsonAnnotate writes the sibling member that annotates a leaf or leaf-list (RFC 7952 5.2.3, 5.2.4).
func (e *encoder) jsonAnnotate(count *int, n *data.Node, enclosing *schema.Module, from lineage) {
	from, origin := e.descend(n, from)
	if !n.IsCollection() {
		if text := annotation(origin, e.TagDefaults && n.IsDefault()); text != unannotated {
			e.jsonName(count, "@", n.Schema, enclosing)
			e.put(text)
		}
		return
	}
	var texts []string
	for entry := range n.Entries() {
		_, origin := e.descend(entry, from)
		texts = append(texts, annotation(origin, e.TagDefaults && entry.IsDefault()))
	}
	if !slices.ContainsFunc(texts, func(text string) bool { return text != unannotated }) {
		return
	}
	e.jsonName(count, "@", n.Schema, enclosing)
	separator := "["
	for _, text := range texts {
		e.put(separator, text)
		separator = ","
	}
	e.put("]")
}

const unannotated = "null"

func annotation(origin data.Origin, isDefault bool) string {
	const tag = `"ietf-netconf-with-defaults:default":true`
	switch {
	case origin != data.OriginInherited && isDefault:
		return `{"ietf-origin:origin":"ietf-origin:` + origin.String() + `",` + tag + `}`
	case origin != data.OriginInherited:
		return `{"ietf-origin:origin":"ietf-origin:` + origin.String() + `"}`
	case isDefault:
		return "{" + tag + "}"
	}
	return unannotated
}

// AppendJSONString appends text in quotes. Control characters of both ranges
// are escaped for the sake of terminals, and invalid UTF-8 becomes U+FFFD.
func AppendJSONString(out []byte, text string) []byte {
	out = append(out, '"')
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			out = append(out, '\\', byte(r))
		case r >= ' ' && r <= '~':
			out = append(out, byte(r))
		case r == '\n':
			out = append(out, `\n`...)
		case r < 0xA0:
			out = fmt.Appendf(out, `\u%04x`, r)
		default:
			out = append(out, string(r)...)
		}
	}
	return append(out, '"')
}
