package compiled

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/openconfig/goyang/pkg/yang"

	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/schema"
)

// facts holds, by schema path, one line for each property of a node. Namesakes
// from different modules share a path, since yanglint prints no namespaces.
type facts map[string][]string

func TestPublishedAgreesWithYanglintOnThePublishedFiles(t *testing.T) {
	compareWithYanglint(t, Published(), testenv.Shared(t, "yang"))
}

// With the test above, this shows that get-schema's texts are equivalent to the published files.
func TestSchemasAgreeWithYanglintOnTheirOwnTexts(t *testing.T) {
	for name, s := range map[string]*schema.Schema{"published": Published(), "served": Served()} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			write := func(name, revision string) {
				if err := os.WriteFile(filepath.Join(dir, name+"@"+revision+".yang"), []byte(s.Text(name)), 0o600); err != nil {
					t.Fatal(err)
				}
			}
			for _, m := range s.Modules {
				write(m.Name, m.Revision)
				for _, submodule := range m.Submodules {
					write(submodule.Name, submodule.Revision)
				}
			}
			compareWithYanglint(t, s, dir)
		})
	}
}

func compareWithYanglint(t *testing.T, s *schema.Schema, dir string) {
	args := []string{"-Q", "-f", "info", "-p", dir}
	var files []string
	for _, m := range s.Modules {
		if m.Implemented {
			args = append(args, "-F", m.Name+":"+strings.Join(m.Features, ","))
			files = append(files, filepath.Join(dir, m.Name+"@"+m.Revision+".yang"))
		}
	}
	command := exec.CommandContext(t.Context(), testenv.Tool(t, "yanglint"), append(args, files...)...)
	command.Stderr = t.Output()
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	modules, err := yang.Parse(string(out), "yanglint")
	if err != nil {
		t.Fatal(err)
	}
	ours, theirs := facts{}, facts{}
	for _, module := range modules {
		theirs.addStatements("/"+module.Argument, module, true)
	}
	for _, n := range s.Root.Children {
		ours.addNode("/"+n.Module.Name, n)
	}
	if len(theirs) < 2500 {
		t.Errorf("yanglint printed only %d nodes", len(theirs))
	}
	all := maps.Clone(ours)
	maps.Copy(all, theirs)
	differences := 0
	for _, path := range slices.Sorted(maps.Keys(all)) {
		if a, b := slices.Sorted(slices.Values(ours[path])), slices.Sorted(slices.Values(theirs[path])); !slices.Equal(a, b) {
			t.Errorf("%s\n   yospf: %q\nyanglint: %q", path, a, b)
			if differences++; differences == 10 {
				t.FailNow()
			}
		}
	}
}

var upToRIBs = regexp.MustCompile(`^(\.\./)+rt:ribs/`)

// expression evens out white space, the one correction that yospf makes, and
// the path that get-schema respells.
func expression(text string) string {
	text = upToRIBs.ReplaceAllString(text, "/rt:routing/rt:ribs/")
	return strings.ReplaceAll(strings.Join(strings.Fields(text), ""), "'ospf:stub-nssa-area'", "'stub-nssa-area'")
}

func (f facts) addNode(parent string, n *schema.Node) {
	if (n.Kind == schema.Input || n.Kind == schema.Output || n.Kind == schema.Case) && len(n.Children) == 0 {
		return
	}
	path := parent + "/" + n.Name
	add := func(holds bool, fact ...any) {
		if holds {
			f[path] = append(f[path], fmt.Sprint(fact...))
		}
	}
	add(true, n.Kind)
	add(n.Config, "config")
	add(n.Mandatory, "mandatory")
	add(n.Presence, "presence")
	add(n.UserOrdered && n.Config, "ordered-by user")
	add(n.MinElements > 0, "min-elements ", n.MinElements)
	add(n.MaxElements > 0, "max-elements ", n.MaxElements)
	add(n.Keys != nil, "key ", names(n.Keys))
	for _, unique := range n.Uniques {
		add(true, "unique ", names(unique))
	}
	for _, value := range n.Defaults {
		add(true, "default ", local(value))
	}
	if n.DefaultCase != nil {
		add(true, "default ", n.DefaultCase.Name)
	}
	for _, when := range n.When {
		add(true, "when ", expression(when.Text))
	}
	for _, must := range n.Must {
		add(true, "must ", expression(must.Text), must.AppTag)
	}
	if n.Type != nil {
		add(true, describeType(n.Type, true))
	}
	for _, child := range n.Children {
		f.addNode(path, child)
	}
}

func names(nodes []*schema.Node) (text string) {
	for _, n := range nodes {
		text += n.Name // yanglint 2.1 prints no space between them
	}
	return text
}

func local(name string) string { return name[strings.LastIndex(name, ":")+1:] }

func describeType(t *schema.Type, follow bool) string {
	var parts []string
	if t.Range != nil {
		var intervals []string
		for _, i := range t.Range.Intervals {
			intervals = append(intervals, strings.Join(slices.Compact([]string{t.FormatNumber(i.Min), t.FormatNumber(i.Max)}), ".."))
		}
		parts = append(parts, strings.Join(intervals, "|"))
	}
	for _, p := range t.Patterns {
		parts = append(parts, fmt.Sprint(p.Text, " ", p.Inverted))
	}
	for _, n := range t.Names {
		parts = append(parts, fmt.Sprint(n.Name, "=", n.Value))
	}
	for _, base := range t.Bases {
		parts = append(parts, base.Name)
	}
	if t.Base == schema.Leafref {
		parts = append(parts, expression(t.Path.Text))
	}
	if t.Base == schema.Leafref || t.Base == schema.InstanceIdentifier {
		parts = append(parts, fmt.Sprint(t.RequireInstance))
	}
	if t.Base == schema.Leafref && follow {
		target := t.Target.Type
		for target.Base == schema.Leafref {
			target = target.Target.Type
		}
		parts = append(parts, describeType(target, false))
	}
	for _, member := range flatten(t.Union) {
		parts = append(parts, describeType(member, follow))
	}
	return fmt.Sprint(t.Base.String(), parts)
}

func flatten(union []*schema.Type) (members []*schema.Type) {
	for _, t := range union {
		if t.Base == schema.Union {
			members = append(members, flatten(t.Union)...)
		} else {
			members = append(members, t)
		}
	}
	return members
}

func argument(s *yang.Statement, keyword string) string {
	for _, child := range s.SubStatements() {
		if child.Keyword == keyword {
			return child.Argument
		}
	}
	return ""
}

func (f facts) addStatements(parent string, holder *yang.Statement, inheritedConfig bool) (count int) {
	kinds := strings.Fields("container list leaf leaf-list anydata anyxml choice case rpc action input output notification")
	for _, s := range holder.SubStatements() {
		// yanglint implements ietf-network-instance for the sake of a leafref in
		// ietf-subscribed-notifications, although that leaf's feature is off.
		if !slices.Contains(kinds, s.Keyword) || s.Argument == "bind-ni-name" {
			continue
		}
		path := parent + "/" + s.Argument
		if !s.HasArgument {
			path += s.Keyword
		}
		config := argument(s, "config") == "true" || s.Keyword == "case" && inheritedConfig
		if children := f.addStatements(path, s, config); children > 0 || s.Keyword != "case" && s.HasArgument {
			f[path] = append(f[path], statementFacts(s, config, strings.Contains(argument(holder, "key"), s.Argument))...)
			count++
		}
	}
	return count
}

func statementFacts(s *yang.Statement, config, isKey bool) []string {
	lines := []string{s.Keyword}
	if config {
		lines = append(lines, "config")
	}
	for _, p := range s.SubStatements() {
		switch line := p.Keyword + " " + p.Argument; {
		case line == "mandatory true" && !isKey && s.Keyword != "container" && s.Keyword != "list" && s.Keyword != "leaf-list", line == "presence true":
			lines = append(lines, p.Keyword)
		case line == "min-elements 0", line == "max-elements 4294967295", line == "max-elements unbounded":
		case line == "ordered-by user" && config, p.Keyword == "min-elements", p.Keyword == "max-elements":
			lines = append(lines, line)
		case p.Keyword == "key", p.Keyword == "unique":
			lines = append(lines, p.Keyword+" "+expression(p.Argument))
		case p.Keyword == "default":
			lines = append(lines, "default "+local(p.Argument))
		case p.Keyword == "when", p.Keyword == "must":
			lines = append(lines, p.Keyword+" "+expression(p.Argument)+argument(p, "error-app-tag"))
		case p.Keyword == "type":
			lines = append(lines, describeTypeStatement(p, true))
		}
	}
	return lines
}

func describeTypeStatement(s *yang.Statement, follow bool) string {
	var parts []string
	for _, p := range s.SubStatements() {
		switch p.Keyword {
		case "range", "length", "path", "require-instance", "base":
			parts = append(parts, expression(p.Argument))
		case "pattern":
			parts = append(parts, fmt.Sprint(p.Argument, " ", argument(p, "modifier") != ""))
		case "enum", "bit":
			parts = append(parts, p.Argument+"="+argument(p, "value")+argument(p, "position"))
		case "type":
			if s.Argument == "union" || follow {
				parts = append(parts, describeTypeStatement(p, follow && s.Argument == "union"))
			}
		}
	}
	return fmt.Sprint(s.Argument, parts)
}
