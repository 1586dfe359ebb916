package heap

import (
	"math"
	"runtime"

	"golang.org/x/sys/unix"
)

// useHugePages asks for them for the next size bytes of heap. The runtime never
// does, but it hands out again the addresses that it has freed. What is never
// touched takes no memory.
func useHugePages(size uint64) {
	// Addresses that the kernel refuses would end the program.
	var machine unix.Sysinfo_t
	if unix.Sysinfo(&machine) != nil || isLimited(unix.RLIMIT_AS) || isLimited(unix.RLIMIT_DATA) {
		return
	}
	size = min(size, uint64(machine.Totalram)*uint64(machine.Unit)/4, math.MaxInt/4) //nolint:unconvert // Totalram is narrower on 32-bit systems.
	_ = unix.Madvise(make([]byte, size), unix.MADV_HUGEPAGE)                         // the kernel may have none
	runtime.GC()
}

func isLimited(resource int) bool {
	var limit unix.Rlimit
	return unix.Getrlimit(resource, &limit) != nil || limit.Cur != unix.RLIM_INFINITY
}
