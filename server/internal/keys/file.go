// Package keys makes and loads a server's credentials. They are kept in the
// formats of OpenSSH and OpenSSL, so that users can read and replace them.
package keys

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// loadOrCreate returns the content of a file, which it first makes if there is
// none. The file appears whole or not at all, and of several servers that
// start at once on one directory, all get the same content.
func loadOrCreate(path string, mode fs.FileMode, generate func() ([]byte, error)) ([]byte, error) {
	if content, err := os.ReadFile(path); !errors.Is(err, fs.ErrNotExist) {
		return content, err
	}
	content, err := generate()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	draft, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return nil, err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(content)
	if err := errors.Join(err, draft.Chmod(mode), draft.Sync(), draft.Close()); err != nil {
		return nil, err
	}
	err = os.Link(draft.Name(), path)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		// Some file systems have no hard links.
		if err := os.Rename(draft.Name(), path); err != nil {
			return nil, err
		}
	}
	return os.ReadFile(path)
}
