package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/yospf/yospf/internal/yang/compile"
)

// respellings say the same in other words, for the sake of yuma123's compiler.
// Its yangcli fetches every module of a server, and crashes after one that it
// cannot compile. The tests with yanglint show that the meaning is kept.
var respellings = []struct{ module, pattern, replacement string }{
	// It miscounts the steps up to the top.
	{"ietf-ospf", `"(\.\./)+rt:ribs/`, `"/rt:routing/rt:ribs/`},
	// It looks up the prefixes in a grouping's leafref where the grouping is used.
	{"ietf-ospf-sr-mpls", `  import ietf-segment-routing-common `, "  import ietf-segment-routing {\n    prefix sr;\n  }\n$0"},
	// It lacks YANG 1.1's restrictions of derived enumerations and leafrefs.
	{"ietf-routing-policy", `( +)type match-set-options-type \{\n +enum any;\n +enum invert;`,
		"${1}default any;\n${1}type enumeration {\n${1}  enum any;\n${1}  enum invert { value 2; }"},
	{"ietf-subscribed-notifications", `type stream-ref \{\n( +)`, "type leafref {\n${1}path \"/sn:streams/sn:stream/sn:name\";\n$1"},
	// It cannot refine what an augment has added. These only changed descriptions.
	{"ietf-subscribed-notifications", ` +refine "[^"]*";\n`, ""},
	{"ietf-yang-push", ` +refine "[^"]*";\n`, ""},
	// It compiles a submodule a second time, alone, and frees what that added to
	// other modules. So the augments move to the module, with their imports.
	{"ietf-ipv6-unicast-routing", `  include `, "  import ietf-interfaces {\n    prefix if;\n  }\n  import ietf-ip {\n    prefix ip;\n  }\n$0"},
}

var topLevelAugment = regexp.MustCompile(`(?ms)^  augment .*?^  \}\n`)

// respell changes the texts that get-schema serves, not what is compiled.
func respell(modules []*compile.Statement) error {
	text := func(name string) *string {
		if i := slices.IndexFunc(modules, func(m *compile.Statement) bool { return m.Argument == name }); i >= 0 {
			return &modules[i].Text
		}
		return new("")
	}
	for _, r := range respellings {
		pattern, t := regexp.MustCompile(r.pattern), text(r.module)
		if !pattern.MatchString(*t) {
			return fmt.Errorf("%s no longer has %s: revise its respelling", r.module, r.pattern)
		}
		*t = pattern.ReplaceAllString(*t, r.replacement)
	}
	module, submodule := text("ietf-ipv6-unicast-routing"), text("ietf-ipv6-router-advertisements")
	*module = strings.TrimSuffix(*module, "}\n") + strings.Join(topLevelAugment.FindAllString(*submodule, -1), "") + "}\n"
	*submodule = topLevelAugment.ReplaceAllString(*submodule, "")
	return nil
}
