// Package semantic lets yospf validate run the router's own checks, without
// package backend having to export them, and so promise them, with internal types.
//
// Importing package backend sets both functions.
package semantic

import (
	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

var (
	// Router returns what a router would refuse in a configuration that is valid
	// by its schema, and warnings about what is incomplete.
	Router func(root *data.Node) data.Errors
	// Lab returns the contradictions between the routers of a lab. It is given the
	// configurations that have passed Router, by router name.
	Lab func(lab *labfile.Lab, configurations map[string]*codec.File) data.Errors
)
