//go:build interop

package store

import (
	"os"
	"syscall"
	"testing"

	"github.com/yospf/yospf/internal/testenv"
)

// Unlike a limit on its size, a full file system lets the file grow, and fails
// in the middle of a transaction's writes.
func TestNoSpaceLeftOnDevice(t *testing.T) {
	testenv.Root(t)
	dir := os.Getenv(childDirVariable)
	if dir == "" {
		child := inChild(t, t.TempDir())
		child.SysProcAttr = &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNS}
		if output, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	mount := func(flags uintptr, size string) { ok(t, syscall.Mount("tmpfs", dir, "tmpfs", flags, "size="+size)) }
	mount(0, "64m")
	f := fillDisk(t, dir, func() { mount(syscall.MS_REMOUNT, "1m") }, func() { mount(syscall.MS_REMOUNT, "64m") })
	f.admin.set(generation(1000))
	equal(t, f.restart(dir).generation(), 1000)
}
