// Package show turns a router's state into the tables of yospf show.
package show

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/yospf/yospf/internal/ospftree"
	"github.com/yospf/yospf/internal/yang/data"
)

// Source answers XPath queries on a router's operational state.
type Source interface {
	State(paths ...string) (*data.Node, error)
}

// Query narrows a table.
type Query struct {
	// Instance selects as in ospftree.Select.
	Instance string
	// Tag, for routes, keeps those that carry it.
	Tag *uint32
}

// View is one of the tables.
type View struct {
	Name, Summary string
	columns       []string
	// paths returns what to fetch, below an instance.
	paths func(Query) []string
	rows  func(ospftree.Instance) []row
}

// Views are all the tables.
var Views = []View{neighbors, interfaces, routes, database, labels}

// row is an object in JSON, and one or more lines of cells in a table.
type row interface {
	lines() [][]string
	owner() instance
}

// instance begins every row.
type instance struct {
	Protocol string `json:"protocol"`
	Instance string `json:"instance"`
}

func instanceOf(in ospftree.Instance) instance { return instance{in.Protocol, in.Name} }

func (i instance) owner() instance { return i }

// Table is the result of a query.
type Table struct {
	view View
	rows []row
	// several is set if the rows need to say which instance they are of.
	several bool
}

// Fetch asks a router for the table.
func (v View) Fetch(source Source, q Query) (*Table, error) {
	// Every instance has this leaf, so one without rows is still told from none.
	paths := []string{ospftree.XPath("enabled")}
	for _, path := range v.paths(q) {
		paths = append(paths, ospftree.XPath(path))
	}
	root, err := source.State(paths...)
	if err != nil {
		return nil, err
	}
	instances, err := ospftree.Select(root, q.Instance)
	if err != nil {
		return nil, err
	}
	t := &Table{view: v, rows: []row{}, several: len(instances) > 1}
	for _, in := range instances {
		t.rows = append(t.rows, v.rows(in)...)
	}
	return t, nil
}

// WriteText writes aligned columns under a heading. An empty cell is a dash.
func (t *Table) WriteText(w io.Writer) error {
	buffer := bufio.NewWriter(w)
	table := tabwriter.NewWriter(buffer, 0, 0, 2, ' ', 0)
	write := func(instance string, cells []string) {
		if cells = slices.Clone(cells); t.several {
			cells = slices.Insert(cells, 0, instance)
		}
		for i, cell := range cells {
			if cells[i] = data.Printable(cell); cell == "" {
				cells[i] = "-"
			}
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	write("INSTANCE", t.view.columns)
	for _, r := range t.rows {
		for _, cells := range r.lines() {
			write(r.owner().Protocol+"/"+r.owner().Instance, cells)
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	return buffer.Flush()
}

// WriteJSON writes an array with an object for each row.
func (t *Table) WriteJSON(w io.Writer) error {
	text, err := json.MarshalIndent(t.rows, "", "  ")
	if err != nil {
		return err
	}
	// The library passes the second range of control characters, which terminals obey.
	var safe strings.Builder
	for _, r := range string(text) {
		if r > '~' && r <= 0xffff && !unicode.IsPrint(r) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	_, err = fmt.Fprintln(w, safe.String())
	return err
}

func cell(n *uint32) string {
	if n == nil {
		return ""
	}
	return strconv.FormatUint(uint64(*n), 10)
}

func fixed(paths ...string) func(Query) []string { return func(Query) []string { return paths } }
