package validate_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/yospf/yospf/internal/testenv"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/validate"
	"github.com/yospf/yospf/internal/yang/yangtest"
)

func summaries(errs data.Errors) []string {
	var list []string
	for _, e := range errs {
		list = append(list, strings.TrimSuffix(string(e.Tag)+"/"+e.AppTag, "/")+" "+e.Path.String())
	}
	slices.Sort(list)
	return list
}

func TestTreeReportsTheErrorsOfRFC7950(t *testing.T) {
	s := yangtest.Schema(t)
	for _, c := range []struct{ json, want, message string }{
		{`{}`, "", ""},
		{`{"base:settings":{"mode":"c","tuning":{"level":1}}}`, "unknown-element /base:settings/tuning",
			`tuning is allowed only when mode is not c, but mode is "c"`},
		{`{"base:settings":{"low":1}}`, "unknown-element /base:settings/low", "kind is a kind of mammal, but kind is not set"},
		{`{"base:settings":{"kind":"extension:lion","high":0}}`, "operation-failed/must-violation /base:settings/high",
			`high is at least low; here high is "0", and low is "1" by default`},
		{`{"base:settings":{"mode":"b"}}`, "missing-element /base:settings/reason", "reason is mandatory"},
		{`{"base:settings":{"cipher":"a"}}`, "data-missing/missing-choice /base:settings", "add one of token, anonymous"},
		{`{"base:settings":{"port":1,"token":1}}`, "bad-element /base:settings/token", "port and token are different cases"},
		{`{"base:port":[{"name":0},{"name":1},{"name":2},{"name":3}]}`, "operation-failed/too-many-elements /base:port", "at most 3"},
		{`{"base:port":[{"name":0,"address":{"slot":1}},{"name":1,"address":{"slot":1}}]}`,
			"operation-failed/data-not-unique /base:port[name='1']", "port 0 has the same"},
		{`{"base:groups":{"group":[{"name":"a","rank":1,"quota":{}}]}}`,
			"operation-failed/too-few-elements /base:groups/group[name='a'][rank='1']/quota/share", "at least 1"},
		{`{"base:groups":{"group":[{"name":"a","rank":1,"member":[2]}]}}`,
			"data-missing/instance-required /base:groups/group[name='a'][rank='1']/member[.='2']", "/base:port/name"},
		// A default counts, unless the when above it is false.
		{`{"base:port":[{"name":0,"turbo":true}]}`, "", ""},
		{`{"base:settings":{"tuning":{"level":0}},"base:port":[{"name":0,"turbo":true}]}`,
			"unknown-element /base:port[name='0']/turbo", "boost is not set"},
		// Only the active case has defaults.
		{`{"base:port":[{"name":0,"speed":3}]}`, "", ""},
		{`{"base:settings":{"token":1},"base:port":[{"name":0,"speed":3}]}`, "operation-failed/must-violation /base:port[name='0']", ""},
	} {
		errs := validate.Tree(s, yangtest.Tree(t, s, c.json))
		if got := strings.Join(summaries(errs), "; "); got != c.want || !strings.Contains(errs.Error(), c.message) {
			t.Errorf("%s\n got %q: %v\nwant %q: %s", c.json, got, errs, c.want, c.message)
		}
	}
}

func TestMessagesNameTheNodesTheyReveal(t *testing.T) {
	s := yangtest.Schema(t)
	for text, cited := range map[string]string{
		`{"base:settings":{"mode":"c","tuning":{"level":1}}}`: "/base:settings/mode",
		`{"base:settings":{"low":1}}`:                         "/base:settings/kind",
	} {
		e := validate.Tree(s, yangtest.Tree(t, s, text))[0]
		if len(e.Cites) != 1 || e.Cites[0].String() != cited || strings.Contains(e.Uncited, "but") || e.Uncited == "" {
			t.Errorf("%s: cites %v, uncited %q", text, e.Cites, e.Uncited)
		}
	}
}

func TestEditDeletesWhatItsWhenNoLongerAllows(t *testing.T) {
	s := yangtest.Schema(t)
	before := yangtest.Tree(t, s, `{"base:settings":{"tuning":{"level":3}},"base:port":[{"name":0,"turbo":true}]}`)
	edit := func(text string) (*data.Node, data.Errors) {
		change := yangtest.Tree(t, s, text)
		applied, _ := data.Apply(before, change, data.OpMerge)
		return validate.Edit(s, before, applied, change, data.OpMerge)
	}
	// turbo depends on tuning, so it goes in a second round.
	after, errs := edit(`{"base:settings":{"mode":"c"}}`)
	if want := `{"base:settings":{"mode":"c"},"base:port":[{"name":0}]}`; errs != nil || yangtest.JSON(after) != want {
		t.Errorf("got %s, %v", yangtest.JSON(after), errs)
	}
	// RFC 7950 8.3.1: naming the node is an error, even with the value it already has.
	_, errs = edit(`{"base:settings":{"mode":"c","tuning":{"level":3}}}`)
	if !slices.Equal(summaries(errs), []string{"unknown-element /base:settings/tuning"}) {
		t.Errorf("got %v", errs)
	}
}

func TestCandidateDefersAllButWhenAndChoices(t *testing.T) {
	s := yangtest.Schema(t)
	empty := data.New(s.Root)
	for text, faults := range map[string]int{
		`{"base:settings":{"mode":"b"}}`:         0,
		`{"base:settings":{"low":1}}`:            1,
		`{"base:settings":{"port":1,"token":1}}`: 1,
	} {
		edit := yangtest.Tree(t, s, text)
		if _, errs := validate.EditCandidate(s, empty, edit, edit, data.OpMerge); len(errs) != faults {
			t.Errorf("%s: %v", text, errs)
		}
	}
}

func TestChangeFindsWhatTreeFinds(t *testing.T) {
	s := yangtest.Schema(t)
	accepted, refused := 0, 0
	for seed := range uint64(150) {
		g := yangtest.NewGenerator(seed, 0.22, 0.2)
		valid := data.New(s.Root)
		for range 100 {
			edit := g.Node(s.Root)
			applied, _ := data.Apply(valid, edit, data.OpMerge)
			partial, full := summaries(validate.Change(s, valid, applied)), summaries(validate.Tree(s, applied))
			if !slices.Equal(partial, full) {
				t.Fatalf("seed %d\nfrom %s\n  to %s\nChange: %q\n  Tree: %q", seed, yangtest.JSON(valid), yangtest.JSON(applied), partial, full)
			}
			settled, errs := validate.Edit(s, valid, applied, edit, data.OpMerge)
			if full := summaries(validate.Tree(s, settled)); !slices.Equal(summaries(errs), full) {
				t.Fatalf("seed %d: %s\nEdit: %v\nTree: %q", seed, yangtest.JSON(settled), errs, full)
			}
			if refused++; errs == nil {
				valid, accepted, refused = settled, accepted+1, refused-1
			}
		}
	}
	if accepted < 1000 || refused < 1000 {
		t.Errorf("the edits are too one-sided to prove much: %d accepted, %d refused", accepted, refused)
	}
}

func TestVerdictsAgreeWithYanglint(t *testing.T) {
	yanglint, s, dir := testenv.Tool(t, "yanglint"), yangtest.Schema(t), t.TempDir()
	write := func(name, text string) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	base, extension := write("base.yang", yangtest.Base), write("extension.yang", yangtest.Extension)
	g, tree, valid := yangtest.NewGenerator(1, 0.22, 0.15), data.New(s.Root), 0
	const rounds = 200
	for range rounds {
		next, _ := data.Apply(tree, g.Node(s.Root), data.OpMerge)
		errs := validate.Tree(s, next)
		out, err := exec.Command(yanglint, "-t", "config", base, extension, write("data.json", yangtest.JSON(next))).CombinedOutput()
		if (err == nil) != (errs == nil) {
			t.Errorf("%s\nyospf: %v\nyanglint: %s", yangtest.JSON(next), errs, out)
		}
		if errs == nil {
			tree, valid = next, valid+1
		}
	}
	if valid < rounds/10 || valid > rounds*9/10 {
		t.Errorf("%d of %d trees are valid, which proves little", valid, rounds)
	}
}

func TestReferencesAndOperations(t *testing.T) {
	s, err := compile.Sources(`module m { yang-version 1.1; namespace "urn:m"; prefix m;
		leaf-list name { type string; }
		leaf pick { type union { type leafref { path "/name"; } type enumeration { enum none; } } }
		leaf node { type instance-identifier; }
		rpc go { input { leaf to { type leafref { path "/name"; } mandatory true; } leaf pace { type uint8; default 3; } } } }`)
	if err != nil {
		t.Fatal(err)
	}
	for members, faults := range map[string]int{
		`"m:pick":"x"`: 0, `"m:pick":"none"`: 0, `"m:pick":"y"`: 1,
		`"m:node":"/m:name[.='x']"`: 0, `"m:node":"/m:name[.='y']"`: 1,
	} {
		if errs := validate.Tree(s, yangtest.Tree(t, s, `{"m:name":["x"],`+members+`}`)); len(errs) != faults {
			t.Errorf("%s: %v", members, errs)
		}
	}
	root, input := yangtest.Tree(t, s, `{"m:name":["x"]}`), s.Root.MustFind("go/input")
	for to, want := range map[string]string{"x": "[]", "y": "[data-missing/instance-required /m:go/to]", "": "[missing-element /m:go/to]"} {
		call := data.New(input)
		if to != "" {
			call = data.New(input, data.NewLeaf(input.MustFind("to"), to))
		}
		filled, errs := validate.Operation(s, root, nil, call)
		if got := fmt.Sprint(summaries(errs)); got != want || filled.Get("pace").Value() != "3" {
			t.Errorf("to %q: %s, pace %q", to, got, filled.Get("pace").Value())
		}
	}
}
