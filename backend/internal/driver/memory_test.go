package driver

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func memoryOf(t *testing.T, content string) (*Memory, string, error) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, memoryFile), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	m, err := LoadMemory(dir, slog.Default())
	return m, dir, err
}

func TestFormat1OpensAndARestartIsUsedOnce(t *testing.T) {
	m, dir, err := memoryOf(t, `{"version":1,"boot-count":4000000000,"restarts":{"ospfv2 main":"2026-12-20T01:02:00Z"}}`)
	if err != nil {
		t.Fatal(err)
	}
	now := time.Date(2026, 12, 20, 1, 0, 0, 0, time.UTC)
	if count, until := m.begin("ospfv2 main", now); count != 4000000001 || until.Sub(now) != 2*time.Minute {
		t.Errorf("got %d, %v", count, until)
	}
	if m, err = LoadMemory(dir, slog.Default()); err != nil {
		t.Fatal(err)
	}
	if count, until := m.begin("ospfv2 main", now); count != 4000000002 || !until.IsZero() {
		t.Errorf("after a crash: got %d, %v", count, until)
	}
}

func TestAnUnreadableMemoryIsRefusedByName(t *testing.T) {
	for content, want := range map[string]string{`{"version":2,"boot-count":"x"}`: "newer yospf", `{"version":1,`: "corrupt", `{}`: "corrupt"} {
		if _, _, err := memoryOf(t, content); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), memoryFile) {
			t.Errorf("%s: got %v, want %s", content, err, want)
		}
	}
}
