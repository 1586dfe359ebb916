// Package labtest runs a lab for the length of a test.
package labtest

import (
	"log/slog"
	"testing"

	"github.com/yospf/yospf/internal/lab"
	"github.com/yospf/yospf/internal/lab/labfile"
	"github.com/yospf/yospf/internal/nctest"
)

// Lab is a running lab. Its routers listen on free ports of 127.0.0.1.
type Lab struct {
	*lab.Lab
	StateDir string
	t        testing.TB
}

// Start runs the lab of a file. Its warnings go to the test's log.
func Start(t testing.TB, path string, changes ...func(*lab.Options)) *Lab {
	t.Helper()
	file, err := labfile.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	l := &Lab{StateDir: t.TempDir(), t: t}
	log := slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	options := lab.Options{StateDir: l.StateDir, Logger: log}
	for _, change := range changes {
		change(&options)
	}
	if l.Lab, err = lab.Start(file, options); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := l.Close(); err != nil {
			t.Error(err)
		}
	})
	return l
}

// Address returns where a router's NETCONF server listens.
func (l *Lab) Address(router string) string { return l.Router(router).Server.NETCONFAddr() }

// KeyFile returns the path of admin's private key.
func (l *Lab) KeyFile() string { return l.Routers[0].Server.ClientKeyFile() }

// Dial logs in to a router.
func (l *Lab) Dial(router string) *nctest.Client {
	l.t.Helper()
	return nctest.Dial(l.t, l.Address(router), l.KeyFile())
}
