// Command generate builds the folder generated/ from the published YANG
// modules and yospf's own.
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
	"os"
	"path/filepath"

	"github.com/yospf/yospf/internal/yang/blob"
)

func main() {
	root := flag.String("root", ".", "the top folder of the repository")
	flag.Parse()
	if err := run(*root, flag.Arg(0)); err != nil {
		fmt.Fprintln(os.Stderr, "generate:", err)
		os.Exit(1)
	}
}

func run(root, moduleDir string) error {
	moduleDir = cmp.Or(moduleDir, os.Getenv("YOSPF_YANG_DIR"))
	if shared := os.Getenv("YOSPF_SHARED"); moduleDir == "" && shared != "" {
		moduleDir = filepath.Join(shared, "yang")
	}
	if moduleDir == "" {
		return errors.New("set YOSPF_YANG_DIR to a folder with the modules of yang/modules.lock, such as a clone of github.com/YangModels/yang")
	}
	files, err := generate(root, moduleDir)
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

// generate returns the files of generated/ by name.
func generate(root, moduleDir string) (map[string][]byte, error) {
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
	return map[string][]byte{
		"compiled/served.bin":    blob.Encode(served),
		"compiled/published.bin": blob.Encode(published),
		"compiled/texts.zip":     texts,
	}, nil
}

// sameContent sees through compression, whose output varies between releases of Go.
func sameContent(name string, a, b []byte) bool {
	if filepath.Ext(name) == ".zip" {
		return sameArchive(a, b)
	}
	return bytes.Equal(a, b)
}
