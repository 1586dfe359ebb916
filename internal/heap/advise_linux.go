package heap

import "golang.org/x/sys/unix"

// adviseHugePages does nothing on a kernel that has them turned off.
func adviseHugePages(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
