package main

import (
	"archive/zip"
	"bytes"
	"io"
	"maps"
	"slices"

	"github.com/yospf/yospf/internal/yang/schema"
)

// textArchive packs the text of every module and submodule of the schemas.
func textArchive(schemas ...*schema.Schema) ([]byte, error) {
	texts := map[string]string{}
	for _, s := range schemas {
		for _, m := range s.Modules {
			texts[m.Name+".yang"] = s.Text(m.Name)
			for _, submodule := range m.Submodules {
				texts[submodule.Name+".yang"] = s.Text(submodule.Name)
			}
		}
	}
	return zipFiles(texts)
}

func zipFiles(files map[string]string) ([]byte, error) {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		w, err := archive.Create(name)
		if err != nil {
			return nil, err
		}
		if _, err := io.WriteString(w, files[name]); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return out.Bytes(), err
}

func sameArchive(a, b []byte) bool {
	first, errA := zip.NewReader(bytes.NewReader(a), int64(len(a)))
	second, errB := zip.NewReader(bytes.NewReader(b), int64(len(b)))
	return errA == nil && errB == nil && slices.EqualFunc(first.File, second.File, func(x, y *zip.File) bool {
		return x.Name == y.Name && x.UncompressedSize64 == y.UncompressedSize64 && x.CRC32 == y.CRC32
	})
}
