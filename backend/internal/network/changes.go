package network

import (
	"bytes"
	"maps"
	"slices"
	"strings"
	"sync"
)

// Changes collects links' changes for a reader that may be busy. Only the
// latest state of each link is kept, so it never blocks or grows without bound.
type Changes struct {
	mu      sync.Mutex
	pending map[string]Link
	signal  chan struct{}
}

// NewChanges returns an empty collection.
func NewChanges() *Changes {
	return &Changes{pending: map[string]Link{}, signal: make(chan struct{}, 1)}
}

// Note records a link's new state.
func (c *Changes) Note(link Link) {
	c.mu.Lock()
	c.pending[link.Name] = link
	c.mu.Unlock()
	select {
	case c.signal <- struct{}{}:
	default:
	}
}

// Signal is ready after a Note.
func (c *Changes) Signal() <-chan struct{} { return c.signal }

// Take empties the collection, and returns its links by name.
func (c *Changes) Take() []Link {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.pending) == 0 {
		return nil
	}
	links := slices.SortedFunc(maps.Values(c.pending), func(a, b Link) int { return strings.Compare(a.Name, b.Name) })
	c.pending = map[string]Link{}
	return links
}

// Equal reports whether two states of a link are the same, LastChange apart.
func (l *Link) Equal(o *Link) bool {
	return l.Name == o.Name && l.Index == o.Index && l.Enabled == o.Enabled && l.Up == o.Up &&
		l.Loopback == o.Loopback && l.PointToPoint == o.PointToPoint && l.MTU == o.MTU && l.Speed == o.Speed &&
		l.Fault == o.Fault && bytes.Equal(l.Hardware, o.Hardware) && slices.Equal(l.Addresses, o.Addresses)
}
