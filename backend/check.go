package backend

import (
	"github.com/yospf/yospf/backend/internal/audit"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

// Check returns what a router would refuse in a configuration that is valid by
// its schema, and warnings about what is incomplete.
func Check(root *data.Node) data.Errors {
	_, _, faults := new(settings.Settings).Next(root)
	return faults
}

// CheckLab returns the contradictions between the routers of a lab. It is given
// the configurations that have passed Check, by router name.
func CheckLab(lab *labfile.Lab, configurations map[string]*codec.File) data.Errors {
	return audit.Lab(lab, configurations)
}
