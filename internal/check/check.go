// Package check is what yospf validate does: it finds every fault in
// configuration files and lab files, and reports them for people and programs.
package check

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	_ "github.com/yospf/yospf/backend" // sets package semantic
	"github.com/yospf/yospf/internal/compiled"
	"github.com/yospf/yospf/internal/semantic"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/validate"
)

// Stdin is the file name that stands for standard input.
const Stdin = "-"

// Checker checks files against one schema.
type Checker struct {
	// MaxRouters bounds a lab. Zero stands for the default.
	MaxRouters int

	schema *schema.Schema
	// semantic adds the checks that a router makes beyond its schema.
	semantic bool
	stdin    io.Reader
}

// New returns a Checker for what a router accepts, or with schemaOnly for what
// the published modules accept. The folders hold further modules.
func New(schemaOnly bool, yangDirs []string, stdin io.Reader) (*Checker, error) {
	base := compiled.Served
	if schemaOnly {
		base = compiled.Published
	}
	s, err := compile.Extend(base(), yangDirs...)
	if err == nil {
		return &Checker{schema: s, semantic: !schemaOnly, stdin: stdin}, nil
	}
	// Another set of models may redefine modules in ways that the built-in ones cannot live with.
	alone, aloneErr := compile.Replace(compiled.Published(), yangDirs...)
	switch {
	case aloneErr != nil:
		return nil, err
	case !schemaOnly:
		return nil, fmt.Errorf("%w\nthe modules do not go with those of a router: add --schema-only to use them alone", err)
	}
	return &Checker{schema: alone, stdin: stdin}, nil
}

// Result is the verdict on one file, or on a lab file with its configurations.
type Result struct {
	File     string
	Findings data.Errors
	// Unreadable is why the file could not be checked at all.
	Unreadable error
}

// Valid reports whether the file was read, and has at most warnings.
func (r Result) Valid() bool { return r.Unreadable == nil && r.Findings.Err() == nil }

// File checks a configuration or a lab file.
func (c *Checker) File(name string) Result {
	shown, raw, err := c.read(name)
	switch {
	case err != nil:
		return Result{File: shown, Unreadable: err}
	case !isLab(name, raw):
		_, findings := c.configuration(shown, raw)
		return Result{File: shown, Findings: findings}
	case name == Stdin:
		return Result{File: shown, Unreadable: errors.New("a lab file must be given by name, since its configurations lie beside it")}
	}
	return c.lab(name)
}

// read also returns the name by which the file is reported.
func (c *Checker) read(name string) (shown, raw string, err error) {
	if name == Stdin {
		raw, err = codec.ReadAll(c.stdin)
		return "<stdin>", raw, err
	}
	file, err := os.Open(name)
	if err == nil {
		defer file.Close()
		raw, err = codec.ReadAll(file)
	}
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		err = pathErr.Err
	}
	return name, raw, err
}

func (c *Checker) configuration(name, raw string) (*codec.File, data.Errors) {
	file := codec.DecodeFile(c.schema, name, raw, codec.Options{})
	if file.Root == nil {
		return file, file.Errors
	}
	findings := slices.Concat(file.Errors, validate.Tree(c.schema, file.Root))
	switch {
	case !c.semantic:
	case findings.Err() == nil:
		findings = append(findings, contradictions(file.Root)...)
	default:
		findings = append(findings, c.contradictionsInValidPart(file.Root)...)
	}
	return file, file.Locate(findings)
}

// contradictions makes the checks that a running router makes on a tree that is valid by its schema.
func contradictions(root *data.Node) data.Errors {
	return semantic.Router(root)
}
