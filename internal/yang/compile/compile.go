// Package compile turns YANG modules into a schema.Schema.
//
// goyang supplies the parser alone. Its resolver drops an augment inside a
// uses, ignores refine, and confuses nodes of one name from different modules.
package compile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
)

// Options selects from the modules that Modules is given.
type Options struct {
	// Implement names the modules whose nodes, augments and deviations count;
	// nil names all. A module that one of these augments or refers to is
	// implemented too (RFC 7950 5.6.5). Of the others, only imports are kept.
	Implement []string
	// Features lists the enabled features by module. A module without an entry
	// has all of its features.
	Features map[string][]string
}

// Sources compiles module texts, all implemented and with every feature on.
func Sources(texts ...string) (*schema.Schema, error) {
	modules := make([]*Statement, len(texts))
	for i, text := range texts {
		var err error
		if modules[i], err = Parse(fmt.Sprintf("source-%d.yang", i+1), text); err != nil {
			return nil, err
		}
	}
	return Modules(modules, Options{})
}

// Modules compiles parsed modules and submodules, and leaves them unchanged.
// Of two with one name, the later counts.
func Modules(sources []*Statement, options Options) (*schema.Schema, error) {
	available := map[string]*Statement{}
	for _, source := range sources {
		available[source.Argument] = source
	}
	implement := slices.Clone(options.Implement)
	if implement == nil {
		for _, source := range sources {
			if source.Keyword == "module" {
				implement = append(implement, source.Argument)
			}
		}
	}
	for {
		c := &compiler{
			available: available, selected: options.Features,
			modules: map[string]*module{}, files: map[*Statement]*file{},
			features: map[*Statement]bool{}, identities: map[*Statement]*schema.Identity{},
			patterns: map[*Statement]*schema.Pattern{}, active: map[*Statement]bool{},
		}
		compiled := c.run(implement)
		if len(c.alsoImplement) > 0 {
			implement = append(implement, c.alsoImplement...)
			continue
		}
		if len(c.faults) > 0 {
			return nil, errors.New(strings.Join(c.faults, "\n"))
		}
		texts := map[string]string{}
		for source := range c.files {
			texts[source.Argument] = source.Text
		}
		compiled.Text = func(name string) string { return texts[name] }
		return compiled, nil
	}
}

type compiler struct {
	available map[string]*Statement
	selected  map[string][]string

	modules map[string]*module
	// order has each module after those that it imports.
	order []*module
	files map[*Statement]*file

	features   map[*Statement]bool
	identities map[*Statement]*schema.Identity
	patterns   map[*Statement]*schema.Pattern
	// active holds the definitions being expanded, to catch those that use themselves.
	active map[*Statement]bool

	root      *node
	nodeCount int
	leaves    []*node

	alsoImplement []string
	faults        []string
}

// run stops after the first phase that finds a fault, since later ones would
// only report its consequences.
func (c *compiler) run(implement []string) (compiled *schema.Schema) {
	for _, phase := range []func(){
		func() { c.loadModules(implement) },
		c.defineFeatures,
		c.defineIdentities,
		c.expandModules,
		c.applyAugments,
		c.applyDeviations,
		func() { compiled = schema.New(c.sortedModules(), c.buildChildren(c.root, true, false)) },
		func() { compiled.Root.Omitted = c.root.omitted() },
		func() { c.checkNames(c.root, compiled.Root) },
		c.resolveLeafrefs,
		c.checkLeafrefCycles,
		c.resolveDefaults,
	} {
		if phase(); len(c.faults)+len(c.alsoImplement) > 0 {
			return nil
		}
	}
	return compiled
}

func (c *compiler) fail(at *Statement, format string, args ...any) {
	fault := fmt.Sprintf(format, args...)
	if at != nil {
		fault = at.Location + ": " + fault
	}
	// A fault in a grouping comes up once for each use.
	if !slices.Contains(c.faults, fault) {
		c.faults = append(c.faults, fault)
	}
}

// enter marks a definition as being expanded. It reports false for a cycle.
func (c *compiler) enter(definition *Statement) bool {
	if c.active[definition] {
		c.fail(definition, "%s %s depends on itself", definition.Keyword, definition.Argument)
		return false
	}
	c.active[definition] = true
	return true
}

func (c *compiler) leave(definition *Statement) { delete(c.active, definition) }

// require makes the next attempt implement a module whose nodes are referred to.
func (c *compiler) require(m *module) {
	if !m.Implemented && !slices.Contains(c.alsoImplement, m.Name) {
		c.alsoImplement = append(c.alsoImplement, m.Name)
	}
}
