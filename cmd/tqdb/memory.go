package main

import (
	"os"
	"runtime"
	"runtime/debug"
	runtimemetrics "runtime/metrics"

	"github.com/tqdb/tqdb/internal/metrics"
	"github.com/tqdb/tqdb/internal/sysvar"
)

// collectInTime has garbage collected before the machine is full. By default the heap may
// grow to twice what is in use. It is not for a program that embeds the engine.
func collectInTime() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(sysvar.MachineMemory() / 100 * 85)
	}
	if os.Getenv("GOGC") == "" {
		pace(struct{}{})
	}
}

// pace runs after each collection. The column cache makes little garbage, so it gets less room to grow than the rest of the heap.
func pace(struct{}) {
	const smallCache, cachePercent = 256 << 20, 15
	live := []runtimemetrics.Sample{{Name: "/gc/heap/live:bytes"}}
	runtimemetrics.Read(live)
	heap := max(int64(live[0].Value.Uint64()), 1)
	cached := min(max(metrics.CacheBytes.Load()-smallCache, 0), heap)
	debug.SetGCPercent(int(100 - (100-cachePercent)*cached/heap))
	runtime.AddCleanup(new(*byte), pace, struct{}{})
}
