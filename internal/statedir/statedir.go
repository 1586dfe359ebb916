// Package statedir names the default state directories.
package statedir

import (
	"errors"
	"os"
	"path/filepath"
)

// Serve is the directory of `yospf serve`: the system's for root, else the user's.
func Serve() (string, error) {
	if os.Geteuid() == 0 {
		return "/var/lib/yospf", nil
	}
	return users("serve")
}

// Lab is shared by a user's labs, so that their keys stay the same.
func Lab() (string, error) { return users("lab") }

func users(name string) (string, error) {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "yospf", name), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", errors.New("there is no home directory to keep state in: pass --state-dir")
	}
	return filepath.Join(home, ".local", "state", "yospf", name), nil
}
