package disk

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/compile"
	"github.com/yospf/yospf/internal/yang/data"
	"github.com/yospf/yospf/internal/yang/schema"
	"github.com/yospf/yospf/internal/yang/xmltext"
)

const nodes = `
	leaf either { type union { type uint8; type string; } }
	leaf flag { type empty; }
	container on { presence "on"; leaf yes { type boolean; } }
	leaf-list tag { type string; }
	list pair { key "a b"; ordered-by user; leaf a { type string; } leaf b { type int8; } leaf note { type string; } }
	anydata blob;
	anydata json;`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func module(body string) *schema.Schema {
	return must(compile.Sources(`module m { yang-version 1.1; namespace "urn:m"; prefix m; container top {` + body + `} }`))
}

func parse(s *schema.Schema, members string) *data.Node {
	root, faults := codec.DecodeJSON(s, `{"m:top":{`+members+`}}`, codec.Options{})
	return must(root, faults.Err())
}

func show(root *data.Node) string {
	blob := root.Get("top/blob")
	if blob != nil {
		root = data.Set(root, must(data.ParsePath(root.Schema, "/top/blob")), nil)
		return show(root) + anyXML(blob.Any())
	}
	return codec.String(root, codec.Style{Format: codec.JSON})
}

// versions are the configurations of commits 1 to 4, with every kind of node between them.
func versions(s *schema.Schema) []*data.Node {
	blob, faults := codec.DecodeXML(s, xmltext.NewScanner(`<top xmlns="urn:m"><blob><a xmlns:p="urn:p">p:x</a></blob></top>`), codec.Options{})
	last, _ := data.Apply(parse(s, `"either":7,"tag":["z"],"json":{"m:x":[1]}`), must(blob, faults.Err()), data.OpMerge)
	return []*data.Node{
		parse(s, `"either":"7","flag":[null],"on":{},"tag":["b","a","c"],"pair":[{"a":"'\"","b":1},{"a":"","b":-1}]`),
		parse(s, `"either":7,"on":{"yes":true},"tag":["b","c"],"pair":[{"a":"","b":-1,"note":"é\n"},{"a":"'\"","b":1}]`),
		parse(s, `"tag":["c","b"],"pair":[{"a":"","b":-1,"note":"`+strings.Repeat("long", 2000)+`"}]`),
		last,
	}
}

func fill(t *testing.T, dir string, s *schema.Schema) {
	db, _, err := Open(dir, s, 10)
	check(t, err)
	for i, tree := range versions(s) {
		check(t, db.Write(Write{Commit: Commit{Time: time.Unix(1e9, 0).UTC(), User: "u", Operation: "commit"}, Tree: tree, Pending: i == 3}))
		if i == 0 { // as if the log had outgrown the snapshot
			db.head.LogBytes = minLogBytes
		}
	}
	check(t, db.WriteStartup(versions(s)[0]))
	check(t, db.Close())
}

// verify opens what fill wrote, and says what is amiss.
func verify(dir string, s *schema.Schema) error {
	db, stored, err := Open(dir, s, 10)
	if err != nil {
		return err
	}
	defer db.Close()
	want := versions(s)
	got := []*data.Node{stored.Startup, stored.Confirmed, stored.Running}
	expected := []*data.Node{want[0], want[2], want[3]}
	commits, err := db.History()
	if err != nil || len(commits) != len(want) {
		return fmt.Errorf("history %v: %w", commits, err)
	}
	for i, commit := range commits {
		got, expected = append(got, must(db.TreeAt(commit.ID))), append(expected, want[i])
	}
	for i := range got {
		if show(got[i]) != show(expected[i]) {
			return fmt.Errorf("tree %d is %s, want %s", i, show(got[i]), show(expected[i]))
		}
	}
	return nil
}

func TestRoundTrip(t *testing.T) {
	dir, s := filepath.Join(t.TempDir(), "new", "state"), module(nodes)
	fill(t, dir, s)
	check(t, verify(dir, s))
	if files := must(os.ReadDir(dir)); len(files) != 1 || must(files[0].Info()).Mode().Perm() != 0o600 {
		t.Errorf("want one private file, got %v", files)
	}
}

var addFormat = flag.Bool("add-format", false, "write testdata for a new format; that of an old one must never change")

// Every format that was ever released must still open, and with later modules.
func TestEveryFormatOpens(t *testing.T) {
	if *addFormat {
		fill(t, fmt.Sprintf("testdata/format-%d", format), module(nodes))
	}
	later := module(`leaf first { type string; } ` + strings.Replace(nodes, `leaf a {`, `leaf added { type string; } leaf a {`, 1))
	for version := 1; version <= format; version++ {
		dir := t.TempDir()
		check(t, os.CopyFS(dir, os.DirFS(fmt.Sprintf("testdata/format-%d", version))))
		check(t, verify(dir, later))
	}
}

// refusal opens a store that must be refused by name, and left as it is.
func refusal(t *testing.T, dir string, s *schema.Schema) error {
	t.Helper()
	file := filepath.Join(dir, FileName)
	before := must(os.ReadFile(file))
	err := verify(dir, s)
	if err != nil && !strings.Contains(err.Error(), file) {
		t.Errorf("the error does not name the store: %v", err)
	}
	if !bytes.Equal(before, must(os.ReadFile(file))) {
		t.Errorf("the store was changed; error: %v", err)
	}
	return err
}

func TestRefusals(t *testing.T) {
	dir, s := t.TempDir(), module(nodes)
	fill(t, dir, s)
	for _, other := range []string{"", strings.Replace(nodes, "leaf-list tag", "leaf tag", 1), strings.Replace(nodes, "type boolean", "type int8", 1)} {
		if _, misfits := errors.AsType[*SchemaError](refusal(t, dir, module(other))); !misfits {
			t.Errorf("opened with the modules %q", other)
		}
	}
	other := must(bolt.Open(filepath.Join(dir, FileName), 0o600, nil))
	if err := refusal(t, dir, s); !errors.Is(err, ErrInUse) {
		t.Errorf("in use: %v", err)
	}
	check(t, other.Update(func(tx *bolt.Tx) error { return tx.Bucket(metaBucket).Put(formatKey, []byte("99")) }))
	check(t, other.Close())
	if err := refusal(t, dir, s); !errors.Is(err, ErrNewer) {
		t.Errorf("newer: %v", err)
	}
}

// Damage either hits unused space and does no harm, or is refused.
func TestDamageNeverGoesUnnoticed(t *testing.T) {
	dir, s, random := t.TempDir(), module(nodes), rand.New(rand.NewPCG(1, 2))
	const page = 4096
	file, intact := filepath.Join(dir, FileName), must(os.ReadFile(fmt.Sprintf("testdata/format-%d/%s", format, FileName)))
	isRefused := func(content []byte) bool {
		check(t, os.WriteFile(file, content, 0o600))
		err := refusal(t, dir, s)
		if err != nil && !errors.Is(err, ErrCorrupt) && !errors.Is(err, ErrNewer) { // the version has no checksum
			t.Fatalf("want the store whole or refused as corrupt: %v", err)
		}
		return err != nil
	}
	flipped := func(at int) []byte {
		content := bytes.Clone(intact)
		content[at] ^= 1 << random.IntN(8)
		return content
	}
	for i, content := range [][]byte{nil, []byte("text"), intact[:3*page], make([]byte, len(intact)), flipped(64), flipped(page + 64)} {
		if !isRefused(content) {
			t.Errorf("damage %d was accepted", i)
		}
	}
	refused := 0
	for range 300 {
		if isRefused(flipped(random.IntN(len(bytes.TrimRight(intact, "\x00"))/page)*page + random.IntN(300))) {
			refused++
		}
	}
	if refused == 0 {
		t.Error("no damage hit anything")
	}
}

func FuzzPatch(f *testing.F) {
	s := module(nodes)
	trees := versions(s)
	for _, tree := range trees {
		f.Add(must(unseal(encodeTree(tree))))
		f.Add(must(unseal(encodePatch(data.Diff(trees[0], tree)))))
	}
	f.Fuzz(func(t *testing.T, record []byte) {
		tree, err := applyPatch(trees[0], seal(bytes.Clone(record)))
		if err == nil {
			show(tree)
		}
	})
}
