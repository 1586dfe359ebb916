package main

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/schema"
)

// routerModules are the published modules that configure and describe a router.
var routerModules = []string{
	"iana-if-type", "iana-routing-types", "ietf-interfaces", "ietf-ip", "ietf-ipv4-unicast-routing",
	"ietf-ipv6-unicast-routing", "ietf-key-chain", "ietf-mpls", "ietf-ospf", "ietf-ospf-admin-tags",
	"ietf-ospf-sr-mpls", "ietf-ospfv3-extended-lsa", "ietf-routing", "ietf-routing-policy", "ietf-routing-types",
	"ietf-segment-routing", "ietf-segment-routing-common", "ietf-segment-routing-mpls",
}

type input struct {
	locked, own []*compile.Statement
	// implemented holds the lines of served.txt: a module and its features.
	implemented [][]string
}

func readInput(root, moduleDir string) (*input, error) {
	var in input
	lock, err := readTable(filepath.Join(root, "yang", "modules.lock"))
	if err != nil {
		return nil, err
	}
	if in.locked, err = readLocked(lock, moduleDir); err != nil {
		return nil, err
	}
	if err := respell(in.locked); err != nil {
		return nil, err
	}
	if in.own, err = compile.Directory(filepath.Join(root, "yang", "modules")); err != nil {
		return nil, err
	}
	in.implemented, err = readTable(filepath.Join(root, "yang", "served.txt"))
	return &in, err
}

// readTable returns the words of each line. An indented line continues the one before.
func readTable(path string) ([][]string, error) {
	text, err := os.ReadFile(path)
	var rows [][]string
	for line := range strings.Lines(string(text)) {
		line, _, _ = strings.Cut(line, "#")
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case line[0] == ' ' && rows != nil:
			rows[len(rows)-1] = append(rows[len(rows)-1], words...)
		default:
			rows = append(rows, words)
		}
	}
	return rows, err
}

// readLocked finds each pinned module below dir by its checksum.
func readLocked(lock [][]string, dir string) ([]*compile.Statement, error) {
	paths := map[string][]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && filepath.Ext(path) == ".yang" {
			paths[entry.Name()] = append(paths[entry.Name()], filepath.Join(dir, path))
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", dir, err)
	}
	var modules []*compile.Statement
	for _, row := range lock {
		if len(row) != 3 {
			return nil, fmt.Errorf("modules.lock: the line of %s needs a name, a revision and a checksum", row[0])
		}
		name, revision, checksum := row[0], row[1], row[2]
		candidates := slices.Concat(paths[name+"@"+revision+".yang"], paths[name+".yang"])
		i := slices.IndexFunc(candidates, func(path string) bool {
			text, err := os.ReadFile(path)
			return err == nil && fmt.Sprintf("%x", sha256.Sum256(text)) == checksum
		})
		if i < 0 {
			return nil, fmt.Errorf("%s has no %s@%s.yang with the SHA-256 in modules.lock", dir, name, revision)
		}
		module, err := compile.File(candidates[i])
		if err != nil {
			return nil, err
		}
		// The facts of a published module are built in, but not its prose.
		module.Text = module.String()
		modules = append(modules, module)
	}
	return modules, nil
}

func (in *input) published() (*schema.Schema, error) {
	return compile.Modules(in.locked, compile.Options{
		Implement: append([]string{"iana-bfd-types", "ietf-bfd-types", "ietf-netconf-acm", "ietf-system"}, routerModules...),
	})
}

func (in *input) served() (*schema.Schema, error) {
	options := compile.Options{Features: map[string][]string{}}
	for _, m := range in.locked {
		options.Features[m.Argument] = nil
	}
	for _, row := range in.implemented {
		options.Implement = append(options.Implement, row[0])
		options.Features[row[0]] = row[1:]
	}
	for _, m := range in.own {
		options.Implement = append(options.Implement, m.Argument)
	}
	return compile.Modules(slices.Concat(in.locked, in.own), options)
}
