package compile

import (
	"cmp"
	"iter"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/yospf/yospf/internal/yang/schema"
)

type module struct {
	*schema.Module
	// texts are the module statement and then its submodules.
	texts statements
}

// file is the scope of prefixes: a module or a submodule.
type file struct {
	module  *module
	imports map[string]*module
	// renamed maps a submodule's prefixes that mean something else in its
	// module to those that the compiled module knows them by.
	renamed map[string]string
}

// all yields the module's top-level statements of one kind.
func (m *module) all(keyword string) iter.Seq[*Statement] {
	return func(yield func(*Statement) bool) {
		for _, text := range m.texts {
			for s := range text.all(keyword) {
				if !yield(s) {
					return
				}
			}
		}
	}
}

func (c *compiler) loadModules(implement []string) {
	for _, name := range implement {
		if m := c.load(name, nil); m != nil {
			m.Implemented = true
		}
	}
	namespaces := map[string]string{}
	for _, m := range c.order {
		if other, taken := namespaces[m.Namespace]; taken {
			c.fail(m.texts[0], "module %s has the namespace of module %s", m.Name, other)
		}
		namespaces[m.Namespace] = m.Name
	}
}

// source finds what an import or include asks for.
func (c *compiler) source(keyword, name string, by *Statement) *Statement {
	source := c.available[name]
	if source == nil || source.Keyword != keyword {
		c.fail(by, "%s %s is not among the YANG files", keyword, name)
		return nil
	}
	if by != nil {
		if want := by.value("revision-date"); want > source.Revision() {
			c.fail(by, "revision %s of %s is needed, but the file has revision %q", want, name, source.Revision())
		}
	}
	return source
}

func (c *compiler) load(name string, by *Statement) *module {
	source := c.source("module", name, by)
	if source == nil || !c.enter(source) {
		return nil
	}
	defer c.leave(source)
	if m := c.modules[name]; m != nil {
		return m
	}
	m := &module{Module: &schema.Module{
		Name: name, Revision: source.Revision(), Namespace: source.value("namespace"), Prefix: source.value("prefix"),
		Version: cmp.Or(source.value("yang-version"), "1"), Imports: map[string]*schema.Module{},
	}}
	c.modules[name] = m
	c.loadFile(m, source, m.Prefix)
	c.order = append(c.order, m)
	return m
}

func (c *compiler) loadFile(m *module, text *Statement, ownPrefix string) {
	f := &file{module: m, imports: map[string]*module{}, renamed: map[string]string{}}
	c.files[text] = f
	m.texts = append(m.texts, text)
	f.bind(ownPrefix, m)
	for s := range text.all("import") {
		if prefix := s.value("prefix"); f.imports[prefix] != nil {
			c.fail(s, "prefix %s is declared twice", prefix)
		} else if imported := c.load(s.Argument, s); imported != nil {
			f.bind(prefix, imported)
		}
	}
	for s := range text.all("include") {
		submodule := c.source("submodule", s.Argument, s)
		if submodule == nil || c.files[submodule] != nil {
			continue
		}
		owner := submodule.first("belongs-to")
		if owner.Argument != m.Name {
			c.fail(s, "submodule %s belongs to %s, not to %s", s.Argument, owner.Argument, m.Name)
			continue
		}
		m.Submodules = append(m.Submodules, schema.Submodule{Name: s.Argument, Revision: submodule.Revision()})
		c.loadFile(m, submodule, owner.value("prefix"))
	}
}

func (f *file) bind(prefix string, to *module) {
	f.imports[prefix] = to
	known, name := f.module.Imports, prefix
	for known[name] != nil && known[name] != to.Module {
		name += "_"
		f.renamed[prefix] = name
	}
	known[name] = to.Module
}

func (c *compiler) sortedModules() []*schema.Module {
	var sorted []*schema.Module
	for _, m := range c.order {
		sorted = append(sorted, m.Module)
	}
	slices.SortFunc(sorted, func(a, b *schema.Module) int { return strings.Compare(a.Name, b.Name) })
	return sorted
}

func (c *compiler) fileOf(s *Statement) *file { return c.files[s.top()] }

// Resolve implements schema.Prefixes for the values written in the file.
func (f *file) Resolve(prefix string) *schema.Module {
	if prefix == "" {
		return f.module.Module
	}
	if m := f.imports[prefix]; m != nil {
		return m.Module
	}
	return nil
}

// qualify splits a name written at a statement. The module is nil, and the
// fault reported, when the prefix is unknown.
func (c *compiler) qualify(at *Statement, reference string) (*module, string) {
	prefix, name := schema.SplitName(reference)
	f := c.fileOf(at)
	if prefix == "" {
		return f.module, name
	}
	if f.imports[prefix] == nil {
		c.fail(at, "prefix %s is not declared by an import", prefix)
	}
	return f.imports[prefix], name
}

// definition finds the typedef, grouping, identity or feature that is in scope
// under a name (RFC 7950 5.5).
func (c *compiler) definition(at *Statement, keyword, reference string) *Statement {
	m, name := c.qualify(at, reference)
	if m == nil {
		return nil
	}
	var scopes statements
	if m == c.fileOf(at).module {
		for scope := at.Parent; scope.Parent != nil; scope = scope.Parent {
			scopes = append(scopes, scope)
		}
	}
	for _, scope := range append(scopes, m.texts...) {
		for s := range scope.all(keyword) {
			if s.Argument == name {
				return s
			}
		}
	}
	c.fail(at, "module %s has no %s %s", m.Name, keyword, name)
	return nil
}

var prefixInExpression = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[A-Za-z_][\w.-]*::?`) })

func (c *compiler) expression(s *Statement) schema.Expr {
	f, text := c.fileOf(s), s.Argument
	if len(f.renamed) > 0 {
		text = prefixInExpression().ReplaceAllStringFunc(text, func(match string) string {
			if name, renamed := f.renamed[strings.TrimSuffix(match, ":")]; renamed {
				return name + ":"
			}
			return match
		})
	}
	return schema.Expr{Text: text, Module: f.module.Module}
}
