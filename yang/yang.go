// Package yang parses, validates and prints data of the YANG models that yospf
// serves, or of any others. It needs no module files for yospf's own.
package yang

import (
	"io"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/validate"
)

// Schema is a compiled set of modules. It is safe for concurrent use.
type Schema struct{ compiled *schema.Schema }

// Served returns the modules as a yospf server implements them, with its
// features and deviations.
func Served() *Schema { return &Schema{compiled.Served()} }

// Published returns the IETF's OSPF modules and those they need, as published
// and with every feature on.
func Published() *Schema { return &Schema{compiled.Published()} }

// Extend returns s together with the modules in the given folders.
func (s *Schema) Extend(dirs ...string) (*Schema, error) {
	extended, err := compile.Extend(s.compiled, dirs...)
	if err != nil {
		return nil, err
	}
	return &Schema{extended}, nil
}

// Data is an immutable tree of top-level nodes.
type Data struct {
	schema *schema.Schema
	file   *codec.File
}

// ParseConfig reads configuration in XML or in RFC 7951 JSON, bare or inside
// <config>, <data> or <rpc-reply>. It checks names and values; Validate checks
// the rest. The name appears in errors, which are of type Faults.
func (s *Schema) ParseConfig(name string, text []byte) (*Data, error) {
	return s.parse(name, text, codec.Options{})
}

// ParseState is ParseConfig for data that may also hold state, such as a reply to <get-data>.
func (s *Schema) ParseState(name string, text []byte) (*Data, error) {
	return s.parse(name, text, codec.Options{State: true})
}

func (s *Schema) parse(name string, text []byte, options codec.Options) (*Data, error) {
	file := codec.DecodeFile(s.compiled, name, string(text), options)
	if err := faults(file.Errors); err != nil {
		return nil, err
	}
	return &Data{s.compiled, file}, nil
}

// Validate checks the data as a whole configuration against every constraint of
// the modules. An error is of type Faults.
func (d *Data) Validate() error {
	return faults(d.file.Locate(validate.Tree(d.schema, d.file.Root)))
}

// WriteXML prints the data as a sequence of indented elements.
func (d *Data) WriteXML(w io.Writer) error { return d.write(w, codec.XML) }

// WriteJSON prints the data as one indented RFC 7951 object.
func (d *Data) WriteJSON(w io.Writer) error { return d.write(w, codec.JSON) }

func (d *Data) write(w io.Writer, format codec.Format) error {
	return codec.WriteChildren(w, d.file.Root, codec.Style{Format: format, Indent: true})
}

func faults(errs data.Errors) error {
	var list Faults
	for _, e := range data.AsErrors(errs.Err()) {
		list = append(list, Fault{
			Tag: string(e.Tag), AppTag: e.AppTag, Path: e.Path.String(), Message: e.Summary(), Rule: e.Rule,
			File: e.File, Line: e.Line, Column: e.Column, text: e.Error(),
		})
	}
	if list == nil {
		return nil
	}
	return list
}
