package bench

import (
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"
)

// garbagePerCollection is what a Go program with a small heap allocates between two.
const garbagePerCollection = 4 << 20

// A collector runs the garbage collections itself, between turns, and times them.
// Left to the runtime they would fall into some turns, and the fastest turn would
// be one that had paid nothing for its garbage.
type collector struct {
	oldPercent int
	collected  uint64        // the bytes that had been allocated at the last collection
	fastest    time.Duration // zero before the first that had its fill of garbage
}

// collecting keeps runs at the same time from restoring each other's settings.
var collecting sync.Mutex

// takeOverCollecting returns a collector, which must hand back.
func takeOverCollecting() *collector {
	collecting.Lock()
	c := &collector{oldPercent: debug.SetGCPercent(-1)}
	runtime.GC()
	touchHeap()
	runtime.GC()
	c.collected = readHeap().bytes
	return c
}

// touched keeps the compiler from seeing that touchHeap's memory is of no use.
var touched atomic.Pointer[[heapPage]byte]

const heapPage = 8 << 10

// touchHeap writes to the free memory that the turns will allocate. The runtime may have
// given it back to the system, and a program that keeps allocating has no such page faults.
func touchHeap() {
	const systemPage = 4 << 10
	for range 2 * garbagePerCollection / heapPage { // a burst may end well past the mark
		page := new([heapPage]byte)
		page[0], page[systemPage] = 1, 1
		touched.Store(page)
	}
	touched.Store(nil)
}

func (c *collector) handBack() {
	debug.SetGCPercent(c.oldPercent)
	collecting.Unlock()
}

func (c *collector) collectIfDue(heap heapCount) {
	if heap.bytes-c.collected < garbagePerCollection {
		return
	}
	start := time.Now()
	runtime.GC()
	took := time.Since(start)
	c.collected = heap.bytes
	if c.fastest == 0 || took < c.fastest {
		c.fastest = took
	}
}

// A heapCount is the totals of the process so far.
type heapCount struct {
	bytes, allocations uint64
	collections        uint32
}

func readHeap() heapCount {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return heapCount{bytes: stats.TotalAlloc, allocations: stats.Mallocs, collections: stats.NumGC}
}
