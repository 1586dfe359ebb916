package compile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xpath"
)

// Directory parses the .yang files of a folder. Of several revisions of one
// module, it keeps the newest.
func Directory(dir string) ([]*Statement, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var sources []*Statement
	var faults []error
	for _, entry := range entries {
		if entry.IsDir() || !strings.EqualFold(filepath.Ext(entry.Name()), ".yang") {
			continue
		}
		source, err := File(filepath.Join(dir, entry.Name()))
		if err != nil {
			faults = append(faults, err)
			continue
		}
		switch i := slices.IndexFunc(sources, func(s *Statement) bool { return s.Argument == source.Argument }); {
		case i < 0:
			sources = append(sources, source)
		case source.Revision() > sources[i].Revision():
			sources[i] = source
		}
	}
	if len(sources)+len(faults) == 0 {
		return nil, fmt.Errorf("%s holds no .yang file", dir)
	}
	return sources, errors.Join(faults...)
}

// File parses a module or submodule from a file.
func File(path string) (*Statement, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, string(text))
}

// Extend compiles base together with the modules in some folders. New modules
// are implemented, with all of their features. A file for a module that base
// has replaces its text, and keeps its features.
func Extend(base *schema.Schema, dirs ...string) (*schema.Schema, error) {
	if len(dirs) == 0 {
		return base, nil
	}
	sources, added, err := gather(base, dirs)
	if err != nil {
		return nil, err
	}
	options := Options{Features: map[string][]string{}}
	for _, m := range base.Modules {
		options.Features[m.Name] = m.Features
		if m.Implemented {
			options.Implement = append(options.Implement, m.Name)
		}
	}
	for _, name := range added {
		if base.Module(name) == nil {
			options.Implement = append(options.Implement, name)
		}
	}
	return withExpressionsChecked(Modules(sources, options))
}

// Replace compiles the modules in some folders alone, with all of their
// features. It takes from library only the imports that the folders lack.
func Replace(library *schema.Schema, dirs ...string) (*schema.Schema, error) {
	sources, added, err := gather(library, dirs)
	if err != nil {
		return nil, err
	}
	return withExpressionsChecked(Modules(sources, Options{Implement: added}))
}

// withExpressionsChecked reports a faulty when or must now, and not at the first edit that meets it.
func withExpressionsChecked(s *schema.Schema, err error) (*schema.Schema, error) {
	if err == nil {
		err = xpath.CheckSchema(s)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// gather parses the texts of base and then the folders, whose modules it also names.
func gather(base *schema.Schema, dirs []string) (sources []*Statement, added []string, err error) {
	for _, m := range base.Modules {
		names := []string{m.Name}
		for _, submodule := range m.Submodules {
			names = append(names, submodule.Name)
		}
		for _, name := range names {
			source, err := Parse(name+" (built in)", base.Text(name))
			if err != nil {
				return nil, nil, err
			}
			sources = append(sources, source)
		}
	}
	for _, dir := range dirs {
		found, err := Directory(dir)
		if err != nil {
			return nil, nil, err
		}
		for _, source := range found {
			if source.Keyword == "module" {
				added = append(added, source.Argument)
			}
		}
		sources = append(sources, found...)
	}
	return sources, added, nil
}
