// Package audit finds the faults of a network that no router can see in its own
// configuration. Each finding lies in one file, and names the place in another
// that it conflicts with.
package audit

import (
	"fmt"
	"slices"

	"github.com/yospf/yospf/backend/internal/config"
	"github.com/yospf/yospf/backend/internal/network"
	"github.com/yospf/yospf/backend/internal/packet"
	"github.com/yospf/yospf/backend/internal/settings"
	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/internal/yang/codec"
	"github.com/yospf/yospf/internal/yang/data"
)

type router struct {
	name  string
	file  *codec.File
	links []network.LinkConfig
	// instances are those that run: enabled, and with a router ID.
	instances []*instance
}

type instance struct {
	router *router
	settings.InstanceChange
}

type auditor struct {
	routers []*router
	byName  map[string]*router
	// complete is false when a router's configuration is unknown, so that
	// nothing can be said about what the network lacks.
	complete bool
	// adjacent pairs the interfaces that share a link and an area, and
	// adjacentNow those of them whose links are enabled.
	adjacent, adjacentNow [][2]speaker
	findings              data.Errors
}

// Lab checks the routers of a lab against each other. A router without an entry
// in configurations is left out.
func Lab(lab *labfile.Lab, configurations map[string]*codec.File) data.Errors {
	a := &auditor{byName: map[string]*router{}, complete: true}
	for _, node := range lab.Routers {
		if file := configurations[node.Name]; file != nil {
			a.add(node.Name, file)
		} else {
			a.complete = false
		}
	}
	a.checkRouterIDs()
	a.checkAddresses()
	for _, segment := range lab.Segments {
		a.checkSegment(segment)
	}
	a.checkPrefixSIDs()
	if a.complete {
		a.checkAreasAsPlannedAndNow()
	}
	return a.findings
}

// checkAreasAsPlannedAndNow only warns of what enabling the links would mend,
// since a lab may start with a failed link on purpose.
func (a *auditor) checkAreasAsPlannedAndNow() {
	known := len(a.findings)
	a.checkAreas(a.adjacent)
	if len(a.findings) > known || len(a.adjacentNow) == len(a.adjacent) {
		return
	}
	down := &auditor{routers: a.routers}
	down.checkAreas(a.adjacentNow)
	for _, finding := range down.findings {
		finding.Warning, finding.Message = true, "while the interfaces with enabled false are down, "+finding.Message
	}
	a.findings = append(a.findings, down.findings...)
}

func (a *auditor) add(name string, file *codec.File) {
	_, all, _ := new(settings.Settings).Next(file.Root)
	r := &router{name: name, file: file, links: all.Links}
	for _, in := range all.Instances {
		if in.Config.Enabled && in.Config.RouterID != 0 {
			r.instances = append(r.instances, &instance{r, in})
		}
	}
	a.routers, a.byName[name] = append(a.routers, r), r
}

func (a *auditor) instances() []*instance {
	var all []*instance
	for _, r := range a.routers {
		all = append(all, r.instances...)
	}
	return all
}

func (in *instance) area(id packet.AreaID) config.Area {
	return in.Areas[slices.IndexFunc(in.Areas, func(area config.Area) bool { return area.ID == id })]
}

// conflict reports a fault at one spot. The message goes on to name the other.
func (a *auditor) conflict(at, other spot, format string, args ...any) {
	a.report(false, at, other, fmt.Sprintf(format, args...))
}

// doubt is conflict for what may be intended.
func (a *auditor) doubt(at, other spot, format string, args ...any) {
	a.report(true, at, other, fmt.Sprintf(format, args...))
}

// report stops where nobody would read on. Warnings leave room for errors.
func (a *auditor) report(warning bool, at, other spot, message string) {
	if len(a.findings) >= data.MaxErrors || warning && len(a.findings) >= data.MaxErrors/2 {
		return
	}
	finding := data.Errorf(data.InvalidValue, "%s (%s: %s)", message, other.router.name, other.position()).At(at.path, nil)
	finding.Warning = warning
	a.findings = append(a.findings, at.router.file.Locate(data.Errors{finding})...)
}
