package store

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/store/build"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
)

// Capabilities returns what a NETCONF hello announces.
func (st *Store) Capabilities() []string {
	const prefix = "urn:ietf:params:netconf:capability:"
	capabilities := []string{"urn:ietf:params:netconf:base:1.0", "urn:ietf:params:netconf:base:1.1"}
	for _, name := range []string{
		"writable-running:1.0", "candidate:1.0", "confirmed-commit:1.0", "confirmed-commit:1.1", "rollback-on-error:1.0",
		"validate:1.0", "validate:1.1", "startup:1.0", "xpath:1.0", "notification:1.0", "interleave:1.0",
		"with-defaults:1.0?basic-mode=explicit&also-supported=report-all,report-all-tagged,trim", "with-operational-defaults:1.0",
	} {
		capabilities = append(capabilities, prefix+name)
	}
	if library := st.schema.Module("ietf-yang-library"); library != nil && library.Implemented {
		id := st.contentID()
		capabilities = append(capabilities,
			prefix+"yang-library:1.0?revision="+library.Revision+"&module-set-id="+id,
			prefix+"yang-library:1.1?revision="+library.Revision+"&content-id="+id)
	}
	// RFC 7950 5.6.4: only YANG 1 modules are announced here.
	for _, m := range st.schema.Modules {
		if m.Version != "1.1" {
			capabilities = append(capabilities, moduleCapability(m))
		}
	}
	return capabilities
}

func moduleCapability(m *schema.Module) string {
	uri := m.Namespace + "?module=" + m.Name
	if m.Revision != "" {
		uri += "&revision=" + m.Revision
	}
	if len(m.Features) > 0 {
		uri += "&features=" + strings.Join(m.Features, ",")
	}
	if len(m.Deviations) > 0 {
		uri += "&deviations=" + strings.Join(moduleNames(m.Deviations), ",")
	}
	return uri
}

func moduleNames(modules []*schema.Module) []string {
	names := make([]string, len(modules))
	for i, m := range modules {
		names[i] = m.Name
	}
	return names
}

// contentID changes whenever the YANG library does.
func (st *Store) contentID() string {
	digest := sha256.New()
	for _, m := range st.schema.Modules {
		fmt.Fprintln(digest, moduleCapability(m), m.Implemented, m.Submodules)
	}
	return hex.EncodeToString(digest.Sum(nil)[:8])
}

// yangLibrary is /yang-library (RFC 8525). All datastores share one schema.
func (st *Store) yangLibrary() []build.Field {
	const name = "complete"
	implemented := slices.DeleteFunc(slices.Clone(st.schema.Modules), func(m *schema.Module) bool { return !m.Implemented })
	imported := slices.DeleteFunc(slices.Clone(st.schema.Modules), func(m *schema.Module) bool { return m.Implemented })
	module := func(m *schema.Module) []build.Field {
		return []build.Field{
			build.Leaf("name", m.Name), build.If(m.Revision != "" || !m.Implemented, build.Leaf("revision", m.Revision)),
			build.Leaf("namespace", m.Namespace), build.Leaves("feature", m.Features), build.Leaves("deviation", moduleNames(m.Deviations)),
			build.List("submodule", m.Submodules, func(s schema.Submodule) []build.Field {
				return []build.Field{build.Leaf("name", s.Name), build.Optional("revision", s.Revision)}
			}),
		}
	}
	return []build.Field{
		build.Inner("module-set", build.Leaf("name", name),
			build.List("module", implemented, module), build.List("import-only-module", imported, module)),
		build.Inner("schema", build.Leaf("name", name), build.Leaves("module-set", []string{name})),
		build.List("datastore", datastoreNames, func(d string) []build.Field {
			return []build.Field{build.Leaf("name", datastorePrefix+d), build.Leaf("schema", name)}
		}),
		build.Leaf("content-id", st.contentID()),
	}
}

// modulesState is /modules-state, for clients of RFC 7895.
func (st *Store) modulesState() []build.Field {
	named := func(name, revision string) []build.Field {
		return []build.Field{build.Leaf("name", name), build.Leaf("revision", revision)}
	}
	return []build.Field{
		build.Leaf("module-set-id", st.contentID()),
		build.List("module", st.schema.Modules, func(m *schema.Module) []build.Field {
			conformance := "import"
			if m.Implemented {
				conformance = "implement"
			}
			return append(named(m.Name, m.Revision),
				build.Leaf("namespace", m.Namespace), build.Leaves("feature", m.Features), build.Leaf("conformance-type", conformance),
				build.List("deviation", m.Deviations, func(d *schema.Module) []build.Field { return named(d.Name, d.Revision) }),
				build.List("submodule", m.Submodules, func(s schema.Submodule) []build.Field { return named(s.Name, s.Revision) }))
		}),
	}
}

// source is a module or submodule that <get-schema> serves.
type source struct{ name, revision, namespace string }

const yangFormat = "ietf-netconf-monitoring:yang"

func (st *Store) sources() []source {
	var sources []source
	for _, m := range st.schema.Modules {
		sources = append(sources, source{m.Name, m.Revision, m.Namespace})
		for _, s := range m.Submodules {
			sources = append(sources, source{s.Name, s.Revision, m.Namespace})
		}
	}
	return sources
}

// getSchema is <get-schema> (RFC 6022 3.1).
func (st *Store) getSchema(input *data.Node) (*data.Node, error) {
	name, version := input.Get("identifier").Value(), input.Get("version").Value()
	sources := st.sources()
	found := slices.IndexFunc(sources, func(s source) bool { return s.name == name })
	switch format := input.Get("format"); {
	case found < 0 || st.schema.Text == nil:
		return nil, data.Errorf(data.InvalidValue, "there is no module %s; /netconf-state/schemas lists them", data.Quote(name))
	case version != "" && version != sources[found].revision:
		return nil, data.Errorf(data.InvalidValue, "the revision of %s is %s, not %s", name, sources[found].revision, data.Quote(version))
	case format != nil && format.Value() != yangFormat:
		return nil, data.Errorf(data.InvalidValue, "modules are served in the format yang only")
	}
	return build.Node(input.Schema.Parent.Output(), build.With("data", func(s *schema.Node) *data.Node {
		return data.NewAny(s, data.Any{Text: st.schema.Text(name)})
	})), nil
}
