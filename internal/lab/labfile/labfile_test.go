package labfile

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/text/encoding/unicode"
)

const good = `name: démo-free
topology:
  nodes:
    r2: {startup-config: r2.xml}
    s1: {kind: bridge}
    s2: {kind: bridge}
    r1:
  links:
    - endpoints: ["r1:e1", "r2:e1"]
    - endpoints: ["r1:e2", "s1:a"]
    - endpoints: ["s2:a", "r2:e2"]
    - endpoints: ["s1:b", "s2:b"]
`

var clean = strings.Replace(good, "démo-free", "demo # démo", 1)

func load(text string) (*Lab, error) {
	return LoadFS(fstest.MapFS{"d/lab.yaml": {Data: []byte(text)}}, "d/lab.yaml", DefaultMaxRouters)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	for name, text := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean, "CRLF": strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16": utf16, "closing marker": clean + "---\n", "no last newline": strings.TrimSpace(clean),
	} {
		lab, err := load(text)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		const want = "demo [{r2 d/r2.xml d/lab.yaml:4:26} {r1  }] " +
			"[{[{r1 e1 d/lab.yaml:9:19} {r2 e1 d/lab.yaml:9:28}] false} {[{r1 e2 d/lab.yaml:10:19} {r2 e2 d/lab.yaml:11:27}] true}]"
		if got := fmt.Sprint(lab.Name, " ", lab.Routers, lab.Segments); got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	var many strings.Builder
	for i := range DefaultMaxRouters {
		fmt.Fprintf(&many, "    n%d:\n", i)
	}
	for _, c := range []struct{ old, new, want string }{
		{clean, "", "lab.yaml:1: the file is empty"},
		{clean, good, `lab.yaml:1:7: "démo-free" is not a name`},
		{clean, "name: x", "lab.yaml:1:1: the lab has no routers"},
		{"é", "\xe9", "lab.yaml:1: YAML must be UTF-8"},
		{"    r1:", "\tr1:", "not tabs"},
		{"    r1:", "    r1:\n    r1:", `:8:5: "r1" is already in nodes, on line 7`},
		{"    r1:", "    r1:\n    R1:", `:8:5: "R1" differs from "r1" only in case`},
		{"    r1:", "    r1:\n    ../x:", `:8:5: "../x" is not a name`},
		{"    r1:\n", many.String(), "at most 1000 routers"},
		{"startup-config", "startup_config", `:4:10: unknown key "startup_config" in a node, which takes kind and startup-config`},
		{"s1: {kind: bridge", "s1: {kind: ceos", `:5:16: unknown kind "ceos"`},
		{`"r2:e1"`, `"r3:e1"`, `:9:28: there is no node "r3"`},
		{`"r2:e1"`, `"r2"`, `:9:28: an endpoint is a string`},
		{`, "r2:e1"`, ``, `:9:18: a link has two endpoints`},
		{`"r1:e2"`, `"r1:e1"`, `:10:19: "r1:e1" already has a link, on line 9`},
		{clean, clean + "---\nname: b\n", ":13:1: a second YAML document"},
		{clean, strings.Repeat("#", MaxFileSize(DefaultMaxRouters)+1), "at most 4 MiB"},
	} {
		if _, err := load(strings.Replace(clean, c.old, c.new, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v\nwant %s", err, c.want)
		}
	}
}

func TestAMissingConfigurationIsPlacedInTheLabFile(t *testing.T) {
	lab, _ := load(clean)
	if _, err := lab.ReadConfig(lab.Routers[0]); err == nil || !strings.HasPrefix(err.Error(), "d/lab.yaml:4:26: startup-config of r2: open d/r2.xml") {
		t.Errorf("got %v", err)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(clean)
	f.Add("name: &a x\ntopology: &t {nodes: {x: *t}, links: [*t, {endpoints: [*a, *a]}]}")
	f.Fuzz(func(t *testing.T, text string) {
		if lab, err := load(text); err == nil && len(lab.Routers) == 0 {
			t.Error("accepted a lab without routers")
		}
	})
}
