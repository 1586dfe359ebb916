// Package labfile reads a lab's description, which follows containerlab's
// layout. It reports every fault with its line, and starts nothing.
package labfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/yospf/yospf/internal/yang/codec"
)

// DefaultMaxRouters bounds a lab, unless the user says otherwise.
const DefaultMaxRouters = 1000

// MaxFileSize is 4 MiB for each thousand routers that are allowed, or part of one.
func MaxFileSize(maxRouters int) int { return (maxRouters + 999) / 1000 * (4 << 20) }

// Lab is a checked lab file.
type Lab struct {
	Path    string
	Name    string
	Routers []Router // in file order, without the bridges
	// Segments has one entry for each cable between routers, and one for each
	// set of joined bridges.
	Segments []Segment

	files fs.FS // nil for the host's files
}

// Router is a node that is not a bridge.
type Router struct {
	Name string
	// Config is the path of its startup configuration, or empty.
	Config string
	// ConfigAt is where the lab file names Config.
	ConfigAt Position
}

// Segment is a broadcast domain.
type Segment struct {
	Endpoints []Endpoint
	Bridged   bool
}

// Endpoint is a node's interface.
type Endpoint struct {
	Node, Interface string
	At              Position
}

// Position is a place in a file. Line and Column are 0 where unknown.
type Position struct {
	File         string
	Line, Column int
}

func (p Position) String() string {
	switch {
	case p.Line == 0:
		return p.File
	case p.Column == 0:
		return fmt.Sprintf("%s:%d", p.File, p.Line)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Fault is something wrong in a lab file. Load joins them with errors.Join.
type Fault struct {
	Position
	Message string
}

func (f *Fault) Error() string { return f.String() + ": " + f.Message }

// Load reads a lab file of the host, within the default limits.
func Load(name string) (*Lab, error) { return LoadFS(nil, name, DefaultMaxRouters) }

// LoadFS reads a lab whose files are in a file system, such as an embedded one. Nil is the host's.
func LoadFS(files fs.FS, name string, maxRouters int) (*Lab, error) {
	lab := &Lab{Path: name, files: files}
	file, err := lab.open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, int64(MaxFileSize(maxRouters))+1))
	if err != nil {
		return nil, err
	}
	if err := parse(lab, text, maxRouters); err != nil {
		return nil, err
	}
	return lab, nil
}

// ReadConfig returns a router's startup configuration, or nil if it has none.
func (l *Lab) ReadConfig(r Router) ([]byte, error) {
	if r.Config == "" {
		return nil, nil
	}
	var text []byte
	file, err := l.open(r.Config)
	if err == nil {
		defer file.Close()
		text, err = readConfig(file)
	}
	if err != nil {
		return nil, &Fault{r.ConfigAt, fmt.Sprintf("startup-config of %s: %v", r.Name, err)}
	}
	return text, nil
}

func readConfig(file fs.File) ([]byte, error) {
	// Each router reads its file anew, which a pipe or a device does not allow.
	if info, err := file.Stat(); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("not a regular file")
	}
	text, err := codec.ReadAll(file)
	return []byte(text), err
}

func (l *Lab) open(name string) (fs.File, error) {
	if l.files != nil {
		return l.files.Open(name)
	}
	return os.Open(name)
}

// resolve takes a path as relative to the lab file.
func (l *Lab) resolve(name string) string {
	switch {
	case l.files != nil:
		return path.Join(path.Dir(l.Path), name)
	case filepath.IsAbs(name):
		return name
	}
	return filepath.Join(filepath.Dir(l.Path), name)
}
