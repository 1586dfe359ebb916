// Package heap fits Go's memory management to a command's work. GOGC, if it is
// set, overrides the pace of collection.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
)

// ForFiles suits a command that reads files of up to size bytes, and then ends.
func ForFiles(size int64) {
	// Nearly all that is allocated for a file stays live until its verdict.
	setPace(400)

	// Page faults would take nearly half of the time, and a huge page saves 511 of
	// them. The runtime asks for none, but hands out again the addresses that it has
	// freed. What is never touched takes no memory.
	const worthwhile, heapPerByte, most = 256 << 10, 12, 1 << 30
	if size >= worthwhile {
		adviseHugePages(make([]byte, min(heapPerByte*size, most)))
		runtime.GC()
	}
}

// ForRouters suits a server, most of whose heap lives long. Go would let garbage
// grow as large as that, so that reading a database doubled the router's memory.
func ForRouters() { setPace(50) }

func setPace(percent int) {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(percent)
	}
}
