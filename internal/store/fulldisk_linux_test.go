package store

import (
	"os"
	"syscall"
	"testing"

	"github.com/yospf/yospf/internal/yang/data"
)

// A limit on the size of files stands in for a full disk, which would take root.
// It binds the whole process, so the test runs in one of its own.
func TestFullDisk(t *testing.T) {
	dir := os.Getenv(childDirVariable)
	if dir == "" {
		if output, err := inChild(t, t.TempDir()).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	var original syscall.Rlimit
	ok(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &original))
	limit := func(size uint64) {
		ok(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: original.Max}))
	}
	defer limit(original.Cur)

	f := fillDisk(t, dir, func() { limit(1 << 20) }, func() { limit(original.Cur) })
	n := f.generation() + 1

	// A confirmed commit is undone even when that cannot be written down.
	for _, writeAgain := range []bool{false, true} {
		f.admin.commitLimit("1", CommitRequest{Confirmed: true})
		limit(0)
		ok(t, f.admin.CancelCommit(nil))
		equal(t, f.generation(), n-1)
		limit(original.Cur)
		if writeAgain {
			f.admin.set(generation(n))
			equal(t, f.Stats().WriteFailed, false)
			n++
		}
		f = f.restart(dir)
		equal(t, f.generation(), n-1)
	}
}

// fillDisk commits until there is no room, and returns the store as restarted with room again.
func fillDisk(t *testing.T, dir string, shrink, grow func()) *fixture {
	f := open(t, Options{Dir: dir})
	shrink()
	n := 0
	var err error
	for ; err == nil && n < 100; n++ {
		err = f.admin.edit(Running, top(generation(n+1)))
	}
	contains(t, refused(t, err, data.ResourceDenied).Message, "nothing has changed")
	equal(t, f.generation(), n-1)
	equal(t, data.Equal(f.device.applied, f.admin.get(GetRequest{})), true)
	equal(t, f.Stats().WriteFailed, true)
	grow()
	f = f.restart(dir)
	equal(t, f.generation(), n-1)
	return f
}
