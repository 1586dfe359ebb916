// Package atomicfile replaces small private files durably.
package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
)

// Write replaces a file. After a crash it has either its old or its new content.
func Write(path string, content []byte) error {
	draft, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(content)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return err
	}
	// Not every system can sync a directory, and the file is in place either way.
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
	return nil
}
