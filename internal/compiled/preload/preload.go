// Package preload starts loading the served schema as the program starts, so
// that another core does it while the remaining packages are initialised.
// Nearly every command needs that schema. Only package main should import this.
package preload

import "github.com/yospf/yospf/internal/compiled"

func init() { go compiled.Served() }
