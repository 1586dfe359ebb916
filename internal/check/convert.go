package check

import (
	"fmt"
	"io"

	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// Convert writes a file's configuration or state as "xml" or "json", or, when to
// is empty, in the encoding that it does not have. Names and values must be
// right, but the file may be a fragment. Faults in it are a data.Errors.
func (c *Checker) Convert(w io.Writer, name, to string) error {
	shown, raw, err := c.read(name)
	if err != nil {
		return fmt.Errorf("%s: %w", data.Printable(shown), err)
	}
	file := codec.DecodeFile(c.schema, shown, raw, codec.Options{State: true})
	if faults := file.Errors.Err(); faults != nil {
		// The file may come from a router with features that yospf lacks.
		published := codec.DecodeFile(compiled.Published(), shown, raw, codec.Options{State: true})
		if published.Errors.Err() != nil {
			return faults
		}
		file = published
	}
	style := codec.Style{Format: codec.XML, Indent: true, Origin: true}
	if to == "json" || to == "" && file.Format == codec.XML {
		style.Format = codec.JSON
	}
	if style.Format == codec.XML && file.Root.IsEmpty() {
		_, err := fmt.Fprintf(w, "<config xmlns=%q/>\n", codec.NetconfNamespace)
		return err
	}
	return codec.WriteChildren(w, file.Root, style)
}
