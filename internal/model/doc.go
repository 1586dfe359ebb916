// Package model holds the structs in which the router reads its configuration.
//
// They are ygot's, as in package generated, less the state and the methods that
// need ygot at run time. ygot brings gRPC, protobuf and go-cmp, whose start-up
// takes longer than validating a small file. A union is held as its text, and a
// list that the user orders as a slice.
package model

import "strings"

func unqualified(name string) string { return name[strings.IndexByte(name, ':')+1:] }
