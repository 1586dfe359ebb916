package structs

import (
	"encoding/base64"
	"fmt"
	"reflect"
	"strconv"

	"github.com/openconfig/ygot/ygot"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Tree returns the root, container or list entry that a struct stands for. Each
// value is checked against its type, and a field that is set must exist in s.
func Tree(s *schema.Node, from ygot.GoStruct) (*data.Node, error) {
	return writeStruct(s, reflect.ValueOf(from))
}

func writeStruct(s *schema.Node, pointer reflect.Value) (*data.Node, error) {
	if pointer.IsNil() {
		return nil, fmt.Errorf("%s: the struct is nil", s.Path())
	}
	from := pointer.Elem()
	l := layoutOf(from.Type(), s)
	var children []*data.Node
	for i := range from.NumField() {
		if from.Field(i).IsZero() {
			continue
		}
		child, err := l.writeField(s, from, i)
		if err != nil {
			return nil, err
		}
		children = append(children, child)
	}
	node := data.New(s, children...)
	for _, key := range s.Keys {
		if node.Child(key) == nil {
			return nil, fmt.Errorf("%s: an entry lacks its key %s", s.Path(), key.Name)
		}
	}
	return node, nil
}

// writeField takes the first of the namesakes that accepts the value.
func (l *layout) writeField(parent *schema.Node, from reflect.Value, field int) (node *data.Node, err error) {
	for i, s := range parent.DataChildren {
		if l.fields[i] == field {
			if node, err = write(s, from.Field(field)); err == nil {
				return node, nil
			}
		}
	}
	if err == nil {
		err = fmt.Errorf("%s has no node %s in this schema", parent.Path(), from.Type().Field(field).Tag.Get("path"))
	}
	return nil, err
}

func write(s *schema.Node, field reflect.Value) (*data.Node, error) {
	writeOne := writeStruct
	if s.HasValue() {
		writeOne = writeValue
	}
	if !s.IsCollection() {
		return writeOne(s, field)
	}
	if field.Type().Implements(orderedList) {
		field = field.MethodByName("Values").Call(nil)[0]
	}
	entries := make([]*data.Node, 0, field.Len())
	for _, item := range field.Seq2() {
		entry, err := writeOne(s, item)
		if err != nil {
			return nil, err
		}
		entries = append(entries, entry)
	}
	return data.NewCollection(s, entries...), nil
}

func writeValue(s *schema.Node, value reflect.Value) (*data.Node, error) {
	leaf, err := data.ParseLeaf(s, text(s, value))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Path(), err)
	}
	return leaf, nil
}

func text(s *schema.Node, value reflect.Value) string {
	switch kind := value.Kind(); {
	case kind == reflect.Invalid, kind == reflect.Bool && s.Type.Base == schema.Empty:
		return ""
	case kind == reflect.Pointer, kind == reflect.Interface:
		return text(s, value.Elem())
	case kind == reflect.Struct: // ygot's UnionUnsupported
		return text(s, value.Field(0))
	case kind == reflect.Slice:
		return base64.StdEncoding.EncodeToString(value.Bytes())
	case value.Type().Implements(goEnum):
		return enumerationOf(value.Type()).names[value.Int()]
	case value.CanFloat():
		return strconv.FormatFloat(value.Float(), 'f', -1, 64)
	}
	return fmt.Sprint(value.Interface())
}
