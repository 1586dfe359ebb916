package main

import (
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"go/types"
	"reflect"
	"strconv"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// modelWriter copies the configuration's part of ygot's structs, without the
// methods that need ygot at run time.
type modelWriter struct {
	out strings.Builder
	// types, constants and values hold ygot's declarations by the name of their type.
	types     map[string]ast.Expr
	constants map[string][]*ast.ValueSpec
	values    map[string][]ast.Expr
	written   map[string]bool
}

// modelFile returns internal/model/model.go for the files of package generated.
func modelFile(header string, files map[string][]byte, root *schema.Node) ([]byte, error) {
	w := &modelWriter{types: map[string]ast.Expr{}, constants: map[string][]*ast.ValueSpec{}, values: map[string][]ast.Expr{}, written: map[string]bool{}}
	for _, name := range []string{"structs.go", "enums.go"} {
		file, err := parser.ParseFile(token.NewFileSet(), name, files[name], parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		ast.Inspect(file, w.collect)
	}
	w.out.WriteString(header + "package model\n")
	w.writeStruct("Device", root)
	return format.Source([]byte(w.out.String()))
}

func (w *modelWriter) collect(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.TypeSpec:
		w.types[node.Name.Name] = node.Type
	case *ast.ValueSpec:
		if enum, ok := node.Type.(*ast.Ident); ok && len(node.Values) == 1 {
			w.constants[enum.Name] = append(w.constants[enum.Name], node)
		}
	case *ast.KeyValueExpr: // in ygot's table of names: "E_Type": {1: {Name: …}}
		if table, ok := node.Value.(*ast.CompositeLit); ok && strings.HasPrefix(literal(node.Key), "E_") {
			w.values[literal(node.Key)] = table.Elts
		}
	}
	return true
}

func literal(e ast.Expr) string {
	if basic, ok := e.(*ast.BasicLit); ok {
		text, _ := strconv.Unquote(basic.Value)
		return text
	}
	return ""
}

// writeStruct writes the struct for a node and all that it needs. The struct of
// a list's keys is written with the list.
func (w *modelWriter) writeStruct(name string, node *schema.Node) {
	var fields, getters strings.Builder
	for _, field := range w.types[name].(*ast.StructType).Fields.List {
		path := reflect.StructTag(literal(field.Tag)).Get("path")
		child := node.Child(nil, path)
		if child == nil || !child.Config {
			continue
		}
		goType := w.writeType(field.Type, child)
		fmt.Fprintf(&fields, "%s %s `path:%q`\n", field.Names[0], goType, path)
		if child.Kind == schema.Container {
			fmt.Fprintf(&getters, "\nfunc (t *%s) Get%s() %s {\nif t == nil {\nreturn nil\n}\nreturn t.%[2]s\n}\n", name, field.Names[0], goType)
		}
	}
	fmt.Fprintf(&w.out, "\ntype %s struct {\n%s}\n%s", name, &fields, &getters)
	if short := alias(name); short != "" {
		fmt.Fprintf(&w.out, "\ntype %s = %s\n", short, name)
	}
}

// writeType returns the type of a node's field. A union becomes its text, and
// a list that the user orders a slice.
func (w *modelWriter) writeType(e ast.Expr, node *schema.Node) string {
	switch e := e.(type) {
	case *ast.StarExpr:
		if entry, ordered := strings.CutSuffix(types.ExprString(e.X), "_OrderedMap"); ordered {
			return "[]*" + w.writeType(ast.NewIdent(entry), node)
		}
		return "*" + w.writeType(e.X, node)
	case *ast.ArrayType:
		return "[]" + w.writeType(e.Elt, node)
	case *ast.MapType:
		return "map[" + w.writeType(e.Key, node) + "]" + w.writeType(e.Value, node)
	case *ast.InterfaceType:
		return "string"
	}
	name := types.ExprString(e)
	switch declared := w.types[name].(type) {
	case nil:
	case *ast.StructType:
		w.writeStruct(name, node)
	default:
		if w.values[name] == nil {
			return w.writeType(declared, node)
		}
		w.writeEnum(name)
	}
	return name
}

func (w *modelWriter) writeEnum(name string) {
	if w.written[name] {
		return
	}
	w.written[name] = true
	var constants, names strings.Builder
	for _, constant := range w.constants[name] {
		fmt.Fprintf(&constants, "%s %s = %s\n", constant.Names[0], name, types.ExprString(constant.Values[0]))
	}
	for _, value := range w.values[name] {
		pair, text := value.(*ast.KeyValueExpr), ""
		// The name comes first, and then an identity's module.
		for _, part := range pair.Value.(*ast.CompositeLit).Elts {
			text = strings.TrimSuffix(literal(part.(*ast.KeyValueExpr).Value)+":"+text, ":")
		}
		fmt.Fprintf(&names, "%s: %q,\n", types.ExprString(pair.Key), text)
	}
	code := fmt.Sprintf("\ntype %s int64\n\nconst (\n%s)\n", name, &constants)
	fmt.Fprintf(&w.out, "%s\nfunc (%s) Names() map[int64]string {\nreturn map[int64]string{\n%s}\n}\n", code, name, &names)
	fmt.Fprintf(&w.out, "\nfunc (e %s) String() string { return unqualified(e.Names()[int64(e)]) }\n", name)
	w.out.WriteString(enumAliases(code))
}
