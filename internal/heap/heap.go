// Package heap fits Go's memory management to a command's work. GOGC, if it is
// set, overrides the pace of collection.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// ForFiles suits a command that reads files of up to size bytes, and then ends.
func ForFiles(size int64) {
	// Nearly all that is allocated for a file stays live until its verdict.
	if !paceIsGiven() {
		debug.SetGCPercent(400)
	}
	// Page faults would take nearly half of the time.
	const worthwhile, heapPerByte = 256 << 10, 12
	if size >= worthwhile {
		useHugePages(heapPerByte * uint64(size))
	}
}

// ForRouter suits a server, most of whose heap lives long. Go would let garbage
// grow as large as that, so that reading a database doubled the router's memory.
func ForRouter() {
	if !paceIsGiven() {
		followLiveHeap(0)
	}
}

// ForLab trades some processor time for memory in a large lab.
func ForLab(routers int) {
	const largeLab, growthPercent = 100, 35
	if routers >= largeLab && !paceIsGiven() {
		debug.SetGCPercent(growthPercent)
	}
}

// followLiveHeap sets the pace, and does so again after every collection.
func followLiveHeap(int) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(routerPace(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), followLiveHeap, 0)
}

// routerPace allows 32 MiB of garbage, but at least half of what is live, so
// that the work stays linear. It never exceeds Go's default, since it takes effect
// late, when a large request may have multiplied the heap.
func routerPace(live uint64) (percent int) {
	const garbage = 32 << 20
	return int(min(max(100*garbage/max(live, 1), 50), 100))
}

func paceIsGiven() bool { return os.Getenv("GOGC") != "" }
