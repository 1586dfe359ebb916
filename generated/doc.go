// Package generated holds a Go struct for each container and list of the
// modules that configure and describe a yospf router, made by ygot.
package generated

//go:generate go run ../internal/generate -root ..
