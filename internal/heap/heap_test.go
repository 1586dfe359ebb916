package heap

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestARoutersPaceFollowsItsLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	awaitPace := func(want uint64) {
		t.Helper()
		pace := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		for deadline := time.Now().Add(time.Minute); ; runtime.GC() {
			if metrics.Read(pace); pace[0].Value.Uint64() == want {
				return
			} else if time.Now().After(deadline) {
				t.Fatalf("the pace is %d%%, not %d%%", pace[0].Value.Uint64(), want)
			}
		}
	}
	ForRouter()
	awaitPace(100)
	database := make([]byte, 200<<20)
	awaitPace(50)
	runtime.KeepAlive(database)
	awaitPace(100)
}
