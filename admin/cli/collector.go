package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// tuneCollector fits the collector to the live heap, now and after each
// collection, unless the operator has set it.
func tuneCollector() {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	live := int64(sample[0].Value.Uint64())
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbagePercent(live))
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(softLimit(live))
	}

	// Nothing refers to this object, so the next collection runs its cleanup.
	runtime.AddCleanup(new(*byte), func(struct{}) { tuneCollector() }, struct{}{})
}

// softLimit makes the collector work harder when a flood fills a small server.
// For a large wiki it rises out of the way.
func softLimit(live int64) int64 {
	const least = 100 << 20
	return max(least, 3*live-least)
}

// garbagePercent says how much garbage may gather between collections. Go's
// own rule, as much as is live, collects a middling wiki more often than it
// need, and makes the visitor table count twice though it has nothing to scan.
func garbagePercent(live int64) int {
	const (
		small        = 8 << 20  // below this, collecting is cheap anyway
		comfortable  = 40 << 20 // a heap that any machine can spare; a larger one leaves gaps when the visitor table grows
		leastGarbage = 6 << 20
		fixed        = 48 << 20 // the visitor table at its default ceiling, the caches and a middling index
	)
	if live < small {
		return 100
	}
	return int(100 * max(min(2*live, comfortable-live), leastGarbage, live-fixed) / live)
}
