package driver

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"github.com/yospf/yospf/internal/atomicfile"
)

const (
	memoryFile    = "ospf.json"
	memoryVersion = 1
)

// Memory is what the engine carries from one run to the next.
type Memory struct {
	path    string // empty if nothing is kept
	log     *slog.Logger
	stored  storedMemory
	failure error // of the last write
}

type storedMemory struct {
	Version int `json:"version"`
	// BootCount is the high half of authentication's sequence numbers (RFC 7474 2).
	BootCount uint32 `json:"boot-count"`
	// Restarts has the end of the grace period of each instance that is restarting.
	Restarts map[string]time.Time `json:"restarts,omitempty"`
}

// LoadMemory reads a state directory's memory, and writes nothing. With an
// empty dir, nothing is kept.
func LoadMemory(dir string, log *slog.Logger) (*Memory, error) {
	m := &Memory{log: log, stored: storedMemory{Version: memoryVersion}}
	if dir == "" {
		return m, nil
	}
	m.path = filepath.Join(dir, memoryFile)
	text, err := os.ReadFile(m.path)
	if errors.Is(err, fs.ErrNotExist) {
		return m, nil
	} else if err != nil {
		return nil, err
	}
	m.stored.Version = 0
	err = json.Unmarshal(text, &m.stored)
	switch {
	case m.stored.Version > memoryVersion:
		return nil, fmt.Errorf("%s has format %d, from a newer yospf; this one reads up to %d", m.path, m.stored.Version, memoryVersion)
	case err != nil || m.stored.Version < 1:
		return nil, fmt.Errorf("%s is corrupt; it holds no configuration, so if the clock is right, delete it", m.path)
	}
	return m, nil
}

// begin returns a new boot count, and the end of the instance's grace period,
// which it forgets: a crash from now on is no graceful restart.
func (m *Memory) begin(instance string, now time.Time) (bootCount uint32, restartUntil time.Time) {
	restartUntil = m.stored.Restarts[instance]
	delete(m.stored.Restarts, instance)
	// The clock keeps the count rising even if the file is lost, and the file
	// does if the clock is set back.
	m.raiseBootCount(max(m.stored.BootCount+1, uint32(max(now.Unix(), 0))))
	return m.stored.BootCount, restartUntil
}

func (m *Memory) raiseBootCount(count uint32) {
	m.stored.BootCount = max(m.stored.BootCount, count)
	m.save()
}

func (m *Memory) noteRestart(instance string, until time.Time) {
	if m.stored.Restarts == nil {
		m.stored.Restarts = map[string]time.Time{}
	}
	m.stored.Restarts[instance] = until
	m.save()
}

func (m *Memory) save() {
	if m.path == "" {
		return
	}
	text, err := json.Marshal(m.stored)
	if err == nil {
		err = atomicfile.Write(m.path, append(text, '\n'))
	}
	if m.failure = nil; err != nil {
		m.failure = fmt.Errorf("cannot store the boot count and restart state: %w", err)
		m.log.Error(m.failure.Error())
	}
}
