package message

import (
	"io"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// Enclose streams the children of parent between two texts.
func Enclose(w io.Writer, opening string, parent *data.Node, style codec.Style, closing string) error {
	if _, err := io.WriteString(w, opening); err != nil {
		return err
	}
	if err := codec.WriteChildren(w, parent, style); err != nil {
		return err
	}
	_, err := io.WriteString(w, closing)
	return err
}
