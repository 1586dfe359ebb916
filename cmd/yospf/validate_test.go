package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/testenv"
)

func TestExitCodesOfValidateAndConvert(t *testing.T) {
	t.Chdir(testenv.Repo(t, "internal", "check", "testdata", "cases"))
	for _, c := range []struct {
		args   string
		code   int
		output string
	}{
		{"validate reference.xml reference.json", 0, "reference.xml: valid\nreference.json: valid\n"},
		{"validate -", 0, "<stdin>: valid, 1 warning"},
		{"validate reference.xml backbone-as-stub.xml", exitFailure, "backbone-as-stub.xml:98:13: "},
		{"validate --schema-only backbone-as-stub.xml", 0, "valid"},
		{"validate --format json tag-twice.json", exitFailure, `"valid": false`},
		{"validate absent.xml tag-twice.xml", exitUsage, "tag-twice.xml: invalid"},
		{"validate --format yaml reference.xml", exitUsage, ""},
		{"validate --yang-dir absent reference.xml", exitUsage, ""},
		{"validate --max-routers 4 ../../../../examples/two-areas/lab.yaml", exitFailure, "at most 4 routers"},
		{"validate --max-routers 5 ../../../../examples/two-areas/lab.yaml", 0, "valid"},
		{"validate - -", exitUsage, ""},
		{"convert reference.xml", 0, `"ietf-ospf:ospf": {`},
		{"convert --to xml reference.xml", 0, "<area-id>"},
		{"convert tag-negative.xml", exitFailure, "tag-negative.xml:115:19: "},
		{"convert absent.xml", exitUsage, ""},
	} {
		var out strings.Builder
		root := newRootCommand()
		root.SetArgs(strings.Fields(c.args))
		root.SetIn(strings.NewReader("{}"))
		root.SetOut(&out)
		root.SetErr(&out)
		err := root.ExecuteContext(t.Context())
		code := 0
		if exit, ok := errors.AsType[*exitError](err); ok {
			code = exit.code
		} else if err != nil {
			t.Errorf("%s: %v", c.args, err)
		}
		if code != c.code || !strings.Contains(out.String(), c.output) {
			t.Errorf("%s: exit code %d, want %d and %q in:\n%s", c.args, code, c.code, c.output, &out)
		}
	}
}
