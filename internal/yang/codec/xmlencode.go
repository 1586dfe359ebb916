package codec

import (
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// xmlNode writes n inside an element of the given module, which is nil at the top.
func (e *encoder) xmlNode(n *data.Node, enclosing *schema.Module, from lineage) {
	if n == nil {
		return
	}
	from, origin := e.descend(n, from)
	if n.IsCollection() {
		e.xmlEntries(n, enclosing, from)
		return
	}
	s := n.Schema
	if s.IsImplicit() && n.IsEmpty() {
		return
	}
	e.indent()
	e.put("<", s.DataName())
	if s.Module != enclosing {
		e.declare("", s.Module.Namespace)
	}
	if origin != data.OriginInherited {
		e.put(` xmlns:or="`+OriginNamespace+`" or:origin="or:`, origin.String(), `"`)
	}
	if n.Op() != data.OpInherit {
		e.put(` xmlns:nc="`+NetconfNamespace+`" nc:operation="`, n.Op().String(), `"`)
	}
	var hasContent bool
	switch content := n.Any(); {
	case s.HasValue():
		hasContent = e.xmlValue(n)
	case content == nil:
		hasContent = e.xmlChildren(n, s.Module, from)
	case content.Tree != nil:
		hasContent = e.xmlChildren(content.Tree, nil, lineage{inherited: content.Tree.Origin()})
	case content.XML != nil:
		e.buffer, hasContent = content.XML.Open().ReadElement().AppendContent(append(e.buffer, '>')), true
	default:
		e.buffer, hasContent = xmltext.AppendEscaped(append(e.buffer, '>'), content.Text+content.JSON), true
	}
	if hasContent {
		e.put("</", s.DataName(), ">")
	} else {
		e.put("/>")
	}
	e.newline()
}

func (e *encoder) xmlEntries(collection *data.Node, enclosing *schema.Module, from lineage) {
	entries, held := collection.HeldEntries()
	for i := 0; i < len(entries) && e.spill(); i++ {
		e.xmlNode(entries[i], enclosing, from)
	}
	if held {
		return
	}
	for entry := range collection.Entries() {
		if e.xmlNode(entry, enclosing, from); !e.spill() {
			return
		}
	}
}

func (e *encoder) declare(prefix, namespace string) {
	e.put(" xmlns")
	if prefix != "" {
		e.put(":", prefix)
	}
	e.buffer = append(xmltext.AppendEscaped(append(e.buffer, `="`...), namespace), '"')
}

// xmlChildren ends the start tag and writes the children, if there are any.
func (e *encoder) xmlChildren(n *data.Node, module *schema.Module, from lineage) bool {
	children := n.Children()
	if len(children) == 0 {
		return false
	}
	e.put(">")
	e.newline()
	e.depth++
	for _, c := range children {
		if e.err == nil {
			e.xmlNode(c, module, from)
		}
	}
	e.depth--
	e.indent()
	return true
}

// xmlValue ends the start tag and writes the value, if it is not empty.
func (e *encoder) xmlValue(n *data.Node) bool {
	if e.TagDefaults && n.IsDefault() {
		e.put(` xmlns:wd="` + DefaultsNamespace + `" wd:default="true"`)
	}
	value := n.Value()
	if value == "" {
		return false
	}
	modules := n.Schema.Module.Schema
	switch member := n.Member(); {
	case member.Base == schema.Identityref:
		moduleName, name := schema.SplitName(value)
		if module := modules.Module(moduleName); module != nil {
			e.declare(module.XMLPrefix, module.Namespace)
			e.put(">", module.XMLPrefix, ":")
			e.buffer = xmltext.AppendEscaped(e.buffer, name)
			return true
		}
	case member.IsPath():
		var used []*schema.Module
		value, used = modules.XMLPath(value)
		for _, module := range used {
			e.declare(module.XMLPrefix, module.Namespace)
		}
	}
	e.buffer = xmltext.AppendEscaped(append(e.buffer, '>'), value)
	return true
}
