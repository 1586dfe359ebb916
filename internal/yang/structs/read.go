package structs

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Reader fills structs from data trees. Nodes for which a struct has no field
// are passed over.
type Reader struct {
	// Defaults fills in the schema's defaults, whatever their when says. Those
	// inside a choice are left out. All results share them, so the struct must
	// then be treated as read-only.
	Defaults bool
	// Skip names descendants to leave out, so that a large list can be read
	// an entry at a time.
	Skip []*schema.Node
}

// Read fills the struct, given by its address, that stands for a root, container or list entry.
func (r Reader) Read(node *data.Node, into any) error {
	value := reflect.ValueOf(into).Elem()
	return r.readStruct(layoutOf(value.Type(), node.Schema), node, value)
}

func (r Reader) readStruct(l *layout, node *data.Node, into reflect.Value) error {
	for _, child := range node.Children() {
		if field := l.fields[child.Schema.Index]; field >= 0 && !slices.Contains(r.Skip, child.Schema) {
			if err := r.readField(l, child, into.Field(field)); err != nil {
				return err
			}
		}
	}
	if !r.Defaults || l.defaulted == nil {
		return nil
	}
	defaults, err := l.defaults()
	if err != nil {
		return err
	}
	for _, child := range l.defaulted {
		if i := l.fields[child.Index]; into.Field(i).IsZero() && !slices.Contains(r.Skip, child) {
			into.Field(i).Set(defaults.Field(i))
		}
	}
	return nil
}

func (l *layout) readDefaults(goType reflect.Type) (reflect.Value, error) {
	into := reflect.New(goType).Elem()
	for _, child := range l.defaulted {
		if err := (Reader{Defaults: true}).readField(l, defaultOf(child), into.Field(l.fields[child.Index])); err != nil {
			return into, err
		}
	}
	return into, nil
}

func defaultOf(s *schema.Node) *data.Node {
	switch s.Kind {
	case schema.Leaf:
		return data.NewLeaf(s, s.Defaults[0])
	case schema.LeafList:
		var entries []*data.Node
		for _, value := range s.Defaults {
			entries = append(entries, data.NewLeaf(s, value))
		}
		return data.NewCollection(s, entries...)
	}
	return data.New(s)
}

func (r Reader) readField(parent *layout, node *data.Node, field reflect.Value) error {
	switch node.Schema.Kind {
	case schema.Leaf:
		return readValue(node, field)
	case schema.LeafList:
		return readValues(node, field)
	case schema.Container:
		field.Set(reflect.New(field.Type().Elem()))
		return r.readStruct(parent.child(field.Type().Elem(), node.Schema), node, field.Elem())
	case schema.List:
		return r.readList(parent, node, field)
	}
	return nil
}

func readValues(leafList *data.Node, field reflect.Value) (err error) {
	entries := leafList.EntrySlice()
	field.Grow(len(entries))
	field.SetLen(len(entries))
	for i, entry := range entries {
		err = cmp.Or(err, readValue(entry, field.Index(i)))
	}
	return err
}

func (r Reader) readList(parent *layout, list *data.Node, field reflect.Value) error {
	entryType := field.Type().Elem().Elem()
	l := parent.child(entryType, list.Schema)
	if field.Kind() == reflect.Map {
		field.Set(reflect.MakeMap(field.Type()))
	}
	for node := range list.Entries() {
		entry := reflect.New(entryType)
		if err := r.readStruct(l, node, entry.Elem()); err != nil {
			return err
		}
		if field.Kind() == reflect.Map {
			field.SetMapIndex(l.mapKey(list.Schema, entry.Elem(), field.Type().Key()), entry)
		} else {
			field.Set(reflect.Append(field, entry))
		}
	}
	return nil
}

func (l *layout) mapKey(list *schema.Node, entry reflect.Value, keyType reflect.Type) reflect.Value {
	key := reflect.New(keyType).Elem()
	for i := range list.Keys {
		part := key
		if len(list.Keys) > 1 {
			part = key.Field(i)
		}
		if value := reflect.Indirect(entry.Field(l.fields[i])); value.IsValid() {
			part.Set(value)
		}
	}
	return key
}

func readValue(leaf *data.Node, into reflect.Value) error {
	if into.Kind() == reflect.Pointer {
		into.Set(reflect.New(into.Type().Elem()))
		into = into.Elem()
	}
	if !readScalar(leaf.Value(), into) {
		return fmt.Errorf("%s: the generated struct cannot hold %s", leaf.Schema.Path(), data.QuoteValue(leaf.Schema, leaf.Value()))
	}
	return nil
}

func readScalar(text string, into reflect.Value) bool {
	switch kind := into.Kind(); {
	case kind == reflect.String:
		into.SetString(text)
	case kind == reflect.Bool:
		into.SetBool(text != "false") // the type empty has no text
	case into.CanUint():
		n, err := strconv.ParseUint(text, 10, into.Type().Bits())
		into.SetUint(n)
		return err == nil
	case kind == reflect.Int64 && into.Type().Implements(enumType):
		n, known := numbersOf(into.Type())[text]
		into.SetInt(n)
		return known
	case into.CanInt():
		n, err := strconv.ParseInt(text, 10, into.Type().Bits())
		into.SetInt(n)
		return err == nil
	case into.CanFloat():
		n, err := strconv.ParseFloat(text, 64)
		into.SetFloat(n)
		return err == nil
	default:
		raw, err := base64.StdEncoding.DecodeString(text)
		into.SetBytes(raw)
		return err == nil
	}
	return true
}
