// Command generate builds the structs in generated/ and internal/model, and the
// schemas in internal/compiled, from the published YANG modules and yospf's own.
//
// The folder of the published modules is the argument, or $YOSPF_YANG_DIR, or
// $YOSPF_SHARED/yang. It may be a clone of github.com/YangModels/yang.
package main

import (
	"bytes"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"

	"github.com/yospf/yospf/internal/yang/blob"
)

func main() {
	root := flag.String("root", ".", "the top folder of the repository")
	force := flag.Bool("force", false, "run ygot even if its input has not changed")
	flag.Parse()
	if err := run(*root, flag.Arg(0), *force); err != nil {
		fmt.Fprintln(os.Stderr, "generate:", err)
		os.Exit(1)
	}
}

func run(root, moduleDir string, force bool) error {
	moduleDir = cmp.Or(moduleDir, os.Getenv("YOSPF_YANG_DIR"))
	if shared := os.Getenv("YOSPF_SHARED"); moduleDir == "" && shared != "" {
		moduleDir = filepath.Join(shared, "yang")
	}
	if moduleDir == "" {
		return errors.New("set YOSPF_YANG_DIR to a folder with the modules of yang/modules.lock, such as a clone of github.com/YangModels/yang")
	}
	files, err := generate(root, moduleDir, force)
	if err != nil {
		return err
	}
	for name, content := range files {
		path := filepath.Join(root, "generated", name)
		if old, err := os.ReadFile(path); err == nil && sameContent(name, old, content) {
			continue
		}
		if err := os.WriteFile(path, content, 0o644); err != nil {
			return err
		}
	}
	return nil
}

// generate returns the files by their path from generated/. Unless forced, it leaves
// out the structs when their input has not changed, since ygot is slow.
func generate(root, moduleDir string, force bool) (map[string][]byte, error) {
	in, err := readInput(root, moduleDir)
	if err != nil {
		return nil, err
	}
	served, err := in.served()
	if err != nil {
		return nil, err
	}
	published, err := in.published()
	if err != nil {
		return nil, err
	}
	texts, err := textArchive(served, published)
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{
		"../internal/compiled/served.bin":    blob.Encode(served),
		"../internal/compiled/published.bin": blob.Encode(published),
		"../internal/compiled/texts.zip":     texts,
	}
	modules, whole, err := in.structInput()
	if err != nil || !force && structsAreCurrent(root, modules) {
		return files, err
	}
	structs, err := structFiles(modules, whole)
	maps.Copy(files, structs)
	return files, err
}

func structsAreCurrent(root string, modules map[string]string) bool {
	for _, name := range []string{"aliases.go", "enums.go", "structs.go", modelPath} {
		content, err := os.ReadFile(filepath.Join(root, "generated", name))
		if err != nil || !bytes.HasPrefix(content, []byte(structsHeader(modules))) {
			return false
		}
	}
	return true
}

// sameContent sees through compression, whose output varies between releases of Go.
func sameContent(name string, a, b []byte) bool {
	switch filepath.Ext(name) {
	case ".zip":
		return sameArchive(a, b)
	case ".gz":
		// RFC 1952 2.3.1: the trailer is the checksum and size of the content.
		const trailer = 8
		return len(a) > trailer && bytes.HasSuffix(b, a[len(a)-trailer:])
	}
	return bytes.Equal(a, b)
}
