// Package running lists the labs that run from a state directory, so that a
// client needs only a router's name.
package running

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/yospf/yospf/internal/atomicfile"
)

const version = 1

// Lab is the content of a file in STATE-DIR/running.
type Lab struct {
	Version int       `json:"version"`
	Name    string    `json:"name"`
	Process int       `json:"process"`
	Started time.Time `json:"started"`
	// HostKey, which all the routers share, is as in a known_hosts line.
	HostKey string `json:"host-key"`
	// ClientKey is the path of admin's private key; empty if the user brought their own.
	ClientKey string   `json:"client-key,omitempty"`
	Routers   []Router `json:"routers"`
}

// Router is where a router's NETCONF server listens.
type Router struct {
	Name    string `json:"name"`
	Address string `json:"address"`
}

// Add lists a lab of this process, and returns the file to remove when it
// stops. The file is named after the first port, which no other lab can have.
func Add(stateDir string, lab Lab) (path string, err error) {
	lab.Version, lab.Process, lab.Started = version, os.Getpid(), time.Now()
	_, port, err := net.SplitHostPort(lab.Routers[0].Address)
	if err != nil {
		return "", err
	}
	text, err := json.MarshalIndent(lab, "", "  ")
	if err != nil {
		return "", err
	}
	path = filepath.Join(stateDir, "running", port+".json")
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return "", err
	}
	return path, atomicfile.Write(path, append(text, '\n'))
}

// All returns the running labs, the newest first. It passes over the files of
// labs that were killed, and those that it cannot read.
func All(stateDir string) (labs []Lab) {
	files, _ := os.ReadDir(filepath.Join(stateDir, "running"))
	for _, file := range files {
		var lab Lab
		text, err := os.ReadFile(filepath.Join(stateDir, "running", file.Name()))
		if err == nil && json.Unmarshal(text, &lab) == nil && lab.Version == version && alive(lab.Process) {
			labs = append(labs, lab)
		}
	}
	slices.SortFunc(labs, func(a, b Lab) int { return b.Started.Compare(a.Started) })
	return labs
}

func alive(id int) bool {
	process, err := os.FindProcess(id)
	if err != nil {
		return false
	}
	defer func() { _ = process.Release() }()
	return !errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}

// ErrNotFound says that no running lab has the router.
var ErrNotFound = errors.New("no running lab has such a router")

// Find returns a router by its name, or by LAB/ROUTER where several labs have one.
func Find(stateDir, name string) (found Lab, router Router, err error) {
	var matches []string
	for _, lab := range All(stateDir) {
		for _, r := range lab.Routers {
			if r.Name == name || lab.Name+"/"+r.Name == name {
				found, router, matches = lab, r, append(matches, fmt.Sprintf("%s/%s at %s", lab.Name, r.Name, r.Address))
			}
		}
	}
	switch len(matches) {
	case 0:
		return Lab{}, Router{}, fmt.Errorf("%q: %w", name, ErrNotFound)
	case 1:
		return found, router, nil
	}
	return Lab{}, Router{}, fmt.Errorf("%q is ambiguous: it may be %s", name, strings.Join(matches, " or "))
}
