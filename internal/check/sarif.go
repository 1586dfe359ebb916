package check

import (
	"cmp"
	"io"
	"net/url"
	"path/filepath"
	"slices"
)

type object = map[string]any

// writeSARIF writes SARIF 2.1.0. A rule is a NETCONF error-app-tag, or else an error-tag.
func writeSARIF(w io.Writer, results []Result) error {
	var ruleIDs []string
	rules, findings := []object{}, []object{}
	allRead := true
	for _, r := range results {
		allRead = allRead && r.Unreadable == nil
		for _, e := range r.findings() {
			f := describe(e)
			id := cmp.Or(f.AppTag, f.Tag)
			if !slices.Contains(ruleIDs, id) {
				ruleIDs, rules = append(ruleIDs, id), append(rules, object{"id": id})
			}
			if f.Rule != "" {
				f.Message += "\nrule: " + f.Rule
			}
			findings = append(findings, object{
				"ruleId": id, "ruleIndex": slices.Index(ruleIDs, id), "level": f.Severity,
				"message": object{"text": f.Message}, "locations": []object{sarifLocation(f)},
			})
		}
	}
	return encode(w, object{
		"version": "2.1.0",
		"$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
		"runs": []object{{
			"tool":        object{"driver": object{"name": "yospf", "rules": rules}},
			"invocations": []object{{"executionSuccessful": allRead}},
			"columnKind":  "unicodeCodePoints",
			"results":     findings,
		}},
	})
}

func sarifLocation(f jsonFinding) object {
	uri := url.URL{Path: filepath.ToSlash(filepath.Clean(f.File))}
	if filepath.IsAbs(f.File) {
		uri.Scheme = "file"
	}
	physical := object{"artifactLocation": object{"uri": uri.String()}}
	if f.Line > 0 {
		physical["region"] = object{"startLine": f.Line, "startColumn": max(f.Column, 1)}
	}
	location := object{"physicalLocation": physical}
	if f.Path != "" {
		location["logicalLocations"] = []object{{"fullyQualifiedName": f.Path}}
	}
	return location
}
