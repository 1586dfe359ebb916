package audit

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/internal/yang/data"
)

// spot is a node of a router's configuration. Where the file leaves it to a
// default, it is located at its nearest ancestor.
type spot struct {
	router *router
	path   data.Path
}

// child follows a path of names, and then selects the entry with the keys, if any.
func (s spot) child(names string, keys ...string) spot {
	parent := s.router.file.Root.Schema
	if len(s.path) > 0 {
		parent = s.path.Last().Schema
	}
	for name := range strings.SplitSeq(names, "/") {
		if parent = parent.Child(nil, name); parent == nil {
			return s
		}
		s.path = s.path.Append(data.Step{Schema: parent})
	}
	if keys != nil {
		s.path[len(s.path)-1].Key, s.path[len(s.path)-1].Entry = data.JoinKey(keys...), true
	}
	return s
}

func (s spot) node() *data.Node { return s.router.file.Root.At(s.path) }

// entries returns the spots of a list's entries.
func (s spot) entries() []spot {
	var all []spot
	for entry := range s.node().Entries() {
		all = append(all, spot{s.router, s.path[:len(s.path)-1].Append(entry.Step())})
	}
	return all
}

func (s spot) position() string {
	located := s.router.file.Locate(data.Errors{{Path: s.path}})[0]
	return fmt.Sprintf("%s:%d:%d", located.File, located.Line, located.Column)
}

func (r *router) at(names string, keys ...string) spot { return spot{router: r}.child(names, keys...) }

func (r *router) linkAt(name string) spot { return r.at("interfaces/interface", name) }

func (r *router) addressAt(link string, address netip.Addr) spot {
	if address.Is4() {
		return r.linkAt(link).child("ipv4/address", address.String())
	}
	return r.linkAt(link).child("ipv6/address", address.String())
}

func (in *instance) at() spot {
	return in.router.at("routing/control-plane-protocols/control-plane-protocol", in.Key.Type, in.Key.Name).child("ospf")
}

func (in *instance) routerIDAt() spot {
	if explicit := in.at().child("explicit-router-id"); explicit.node() != nil {
		return explicit
	}
	return in.router.at("routing/router-id")
}

func (in *instance) areaAt(id packet.AreaID) spot { return in.at().child("areas/area", id.String()) }

func (s speaker) at(leaf string) spot {
	return s.instance.areaAt(s.Area).child("interfaces/interface", s.Name).child(leaf)
}
