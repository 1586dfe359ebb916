package codec

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

// MaxFileSize is the largest file that is read: about a million list entries.
const MaxFileSize = 512 << 20

// File is a decoded file.
type File struct {
	Name   string
	Format Format
	// Root is nil when the file is not well-formed.
	Root *data.Node
	// Errors are the faults of decoding, located. Some may be warnings.
	Errors data.Errors

	text string
}

// Locate gives later faults in f.Root their file, line and column, and sorts them.
func (f *File) Locate(errs data.Errors) data.Errors {
	errs.Locate(f.Name, f.text, f.Root)
	return errs
}

// ReadAll returns all that r holds, up to MaxFileSize.
func ReadAll(r io.Reader) (string, error) {
	tooBig := fmt.Errorf("larger than the limit of %d MiB", MaxFileSize>>20)
	var text strings.Builder
	if file, ok := r.(*os.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > MaxFileSize {
				return "", tooBig
			}
			text.Grow(int(info.Size()))
		}
	}
	size, err := io.Copy(&text, io.LimitReader(r, MaxFileSize+1))
	if size > MaxFileSize {
		return "", tooBig
	}
	return text.String(), err
}

// ReadFile is DecodeFile for a path. The error is about reading it, not about its content.
func ReadFile(s *schema.Schema, path string, options Options) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	raw, err := ReadAll(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return DecodeFile(s, path, raw, options), nil
}

// DecodeFile decodes top-level data as people save it: XML or JSON whatever the
// name, in any marked character encoding, bare or inside <config>, <data>,
// <rpc-reply> or ietf-restconf:data.
func DecodeFile(s *schema.Schema, name, raw string, options Options) *File {
	f := &File{Name: name}
	options.Positions = true
	var fault *data.Error
	f.text, fault = ToUTF8(name, raw)
	switch content := schema.TrimSpace(f.text); {
	case fault != nil:
		f.Errors = data.Errors{fault}
	case content == "":
		f.Errors = data.Errors{emptyFile()}
	case content[0] == '<':
		f.Root, f.Errors = decodeXMLFile(s, f.text, options)
	case strings.IndexByte("{[/", content[0]) >= 0:
		f.Format = JSON
		f.Root, f.Errors = decodeJSON(s, f.text, options, true)
	default:
		err := data.Errorf(data.MalformedMessage, `the file is neither XML, which starts with "<", nor JSON, which starts with "{"`)
		f.Errors = data.Errors{err.AtOffset(strings.Index(f.text, content))}
	}
	if len(f.Errors) == 0 && f.Root.IsEmpty() {
		f.Errors = data.Errors{{Tag: data.MissingElement, Warning: true, Message: "the file holds no data"}}
	}
	f.Errors = f.Locate(f.Errors)
	return f
}

func emptyFile() *data.Error {
	return data.Errorf(data.MalformedMessage, "the file is empty; an empty configuration is written {} or <config/>")
}

func decodeXMLFile(s *schema.Schema, text string, options Options) (*data.Node, data.Errors) {
	// A reply saved from a NETCONF 1.0 session ends with the message delimiter.
	text = strings.TrimSuffix(strings.TrimRight(text, " \t\r\n"), "]]>]]>")
	d := newXMLDecoder(s, xmltext.NewScanner(text), options)
	if !d.wrapped() && d.in.Err() == nil && len(d.errors) == 0 {
		return nil, data.Errors{emptyFile()}
	}
	return d.finish(0)
}

// wrapped reads top-level nodes and the wrappers around them, and reports whether it met any element.
func (d *xmlDecoder) wrapped() (found bool) {
	for {
		switch d.in.NextTag() {
		case xmltext.Start:
			found = true
			module := d.schema.ModuleByNamespace(d.in.Namespace)
			switch name := d.in.Name; {
			case module != nil && d.Parent.Child(module, name) != nil:
				d.element(d.Parent, data.OpInherit)
			case name == "config" || name == "data" || name == "rpc-reply":
				d.wrapped()
			case name == "rpc-error" || name == "ok":
				d.report(d.in.Offset, data.Errorf(data.UnknownElement, "this is a saved reply that holds <%s>, not data", name))
				d.in.Skip()
			case name == "rpc":
				d.report(d.in.Offset, data.Errorf(data.UnknownElement, "this is a saved request; keep only its <config> element"))
				d.in.Skip()
			default:
				d.element(d.Parent, data.OpInherit)
			}
		case xmltext.Text:
			d.strayText(d.Parent)
		default:
			return found
		}
	}
}
