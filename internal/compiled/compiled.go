// Package compiled holds the schemas that are built into yospf. Its data files
// are the output of go generate.
package compiled

import (
	"archive/zip"
	_ "embed"
	"io/fs"
	"strings"
	"sync"

	"github.com/yospf/yospf/internal/yang/blob"
	"github.com/yospf/yospf/internal/yang/schema"
)

var (
	//go:embed served.bin
	servedBlob string
	//go:embed published.bin
	publishedBlob string
	//go:embed texts.zip
	textArchive string

	served    = sync.OnceValue(func() *schema.Schema { return load(servedBlob) })
	published = sync.OnceValue(func() *schema.Schema { return load(publishedBlob) })
	texts     = sync.OnceValues(func() (*zip.Reader, error) {
		return zip.NewReader(strings.NewReader(textArchive), int64(len(textArchive)))
	})
)

// Served returns what a yospf router implements: the published modules with
// its features and deviations, its own modules, and the management modules.
func Served() *schema.Schema { return served() }

// Published returns the IETF data modules with every feature and no deviation.
func Published() *schema.Schema { return published() }

func load(encoded string) *schema.Schema {
	s := blob.Decode(encoded)
	s.Text = func(name string) string {
		archive, err := texts()
		if err != nil {
			panic("compiled: " + err.Error())
		}
		text, err := fs.ReadFile(archive, name+".yang")
		if err != nil {
			return ""
		}
		return string(text)
	}
	return s
}
