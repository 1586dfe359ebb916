package main

import (
	"fmt"
	"regexp"
	"strings"
)

// shortNames replace the start of an alias. The first that matches counts.
var shortNames = [][2]string{
	{"RoutingControlPlaneProtocolOspf", "Ospf"},
	{"RoutingControlPlaneProtocolStaticRoutes", "Static"},
	{"RoutingControlPlaneProtocol", "ControlPlaneProtocol"},
	{"RoutingSegmentRoutingSrMpls", "SrMpls"},
	{"RoutingPolicyPolicyDefinition", "PolicyDefinition"},
	{"RoutingPolicyDefinedSets", "DefinedSets"},
}

// alias shortens a struct's name. It depends on that name alone, so a new
// module cannot change it. The module goes, and so does a container that is
// just the plural of its list.
func alias(name string) string {
	steps := strings.Split(name, "_")[1:]
	short := ""
	for i, step := range steps {
		if i+1 == len(steps) || step != steps[i+1]+"s" {
			short += step
		}
	}
	for _, pair := range shortNames {
		if rest, found := strings.CutPrefix(short, pair[0]); found {
			return pair[1] + rest
		}
	}
	return short
}

var enumType = regexp.MustCompile(`(?m)^type E_(\w+) int64`)

func aliasDeclarations(structs, enums []string) (string, error) {
	var out strings.Builder
	taken := map[string]string{}
	for _, name := range structs {
		short := alias(name)
		if short == "" {
			continue
		}
		if other, clash := taken[short]; clash {
			return "", fmt.Errorf("%s and %s would both have the alias %s", other, name, short)
		}
		taken[short] = name
		fmt.Fprintf(&out, "type %s = %s\n", short, name)
	}
	for _, code := range enums {
		out.WriteString(enumAliases(code))
	}
	return out.String(), nil
}

// enumAliases shortens an enumeration without a typedef, which is named after its long path.
func enumAliases(code string) string {
	name := enumType.FindStringSubmatch(code)[1]
	if strings.Count(name, "_") < 3 {
		return ""
	}
	var out strings.Builder
	fmt.Fprintf(&out, "\ntype E_%s = E_%s\n", alias(name), name)
	for _, value := range regexp.MustCompile(`(?m)^\s*`+name+`(_\w+) E_`).FindAllStringSubmatch(code, -1) {
		fmt.Fprintf(&out, "const %s%s = %s%[2]s\n", alias(name), value[1], name)
	}
	return out.String()
}
