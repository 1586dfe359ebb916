// Package heap fits Go's memory management to a command's work. GOGC, if it is
// set, overrides the pace of collection.
package heap

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// ForFiles suits a command that reads files of up to size bytes, and then ends.
func ForFiles(size int64) {
	const usualPace, minimumHeap, heapPerByte = 400, 4 << 20, 12
	expected := heapPerByte * uint64(size)
	// Page faults would take nearly half of the time.
	if worthwhile := int64(256 << 10); size >= worthwhile {
		pace := debug.SetGCPercent(-1) // or reserving them would start a collection of its own
		useHugePages(expected)
		debug.SetGCPercent(pace)
	}
	// Nearly all that is allocated for a file stays live until its verdict, so the first
	// collection waits for that much. Go starts it at the pace's share of 4 MiB.
	if !paceIsGiven() {
		debug.SetGCPercent(int(min(max(usualPace, 100*expected/minimumHeap), math.MaxInt32)))
		runtime.AddCleanup(new(*byte), func(pace int) { debug.SetGCPercent(pace) }, usualPace)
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
