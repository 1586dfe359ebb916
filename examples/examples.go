// Package examples builds the demo lab into the yospf command.
package examples

import "embed"

// DemoLab is the path in Demo of the lab that `yospf lab` starts without a file.
const DemoLab = "two-areas/lab.yaml"

// Demo holds the files of that lab.
//
//go:embed two-areas
var Demo embed.FS
