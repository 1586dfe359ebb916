package prefault

import (
	"syscall"
	"unsafe"
)

// marker lies where the heap ends as the program starts.
var marker *[8 << 10]byte

func init() {
	marker = new([8 << 10]byte)
	go populate(uintptr(unsafe.Pointer(marker)) &^ uintptr(syscall.Getpagesize()-1))
}

// populate changes no content. It fails harmlessly before Linux 5.14, and where the heap is not mapped yet.
func populate(start uintptr) {
	const populateWrite, step, total = 23, 64 << 10, 3 << 20 // MADV_POPULATE_WRITE
	for at := start; at < start+total; at += step {
		_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, at, step, populateWrite)
	}
}
