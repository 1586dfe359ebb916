//go:build unix && !aix

package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

// abandon frees a file on which bbolt has panicked. Closing it would not
// release the lock, which the mapping that bbolt left behind keeps alive.
func abandon(file *os.File) {
	_ = unix.Flock(int(file.Fd()), unix.LOCK_UN)
	_ = file.Close()
}
