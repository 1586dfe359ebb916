package generated

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"reflect"
	"sync"

	"github.com/openconfig/goyang/pkg/yang"
	"github.com/openconfig/ygot/ygot"
	"github.com/openconfig/ygot/ytypes"
)

//go:embed schema.json.gz
var zippedSchema []byte

// ygot would build these as the program starts, at a cost of over 100 ms.
var (
	enumNames  = sync.OnceValue(makeEnumNames)
	enumTypes  = sync.OnceValue(makeEnumTypes)
	schemaTree = sync.OnceValue(func() map[string]*yang.Entry {
		tree, err := ygot.GzipToSchema(zippedSchema)
		if err != nil {
			panic("generated: " + err.Error())
		}
		return tree
	})
)

// Schema returns an empty Device with its schema, for the functions of package ytypes.
func Schema() (*ytypes.Schema, error) {
	tree, err := ygot.GzipToSchema(zippedSchema)
	if err != nil {
		return nil, err
	}
	return &ytypes.Schema{Root: &Device{}, SchemaTree: tree, Unmarshal: Unmarshal}, nil
}

// Unmarshal fills a struct of this package from RFC 7951 JSON.
func Unmarshal(data []byte, into ygot.GoStruct, options ...ytypes.UnmarshalOpt) error {
	entry := schemaTree()[reflect.TypeOf(into).Elem().Name()]
	if entry == nil {
		return fmt.Errorf("%T is not a struct of package generated", into)
	}
	var tree any
	if err := json.Unmarshal(data, &tree); err != nil {
		return err
	}
	return ytypes.Unmarshal(entry, into, tree, options...)
}
