package main

import (
	"os"
	"runtime/debug"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// collectInTime has garbage collected before the machine is full. By default the heap may
// grow to twice what is in use. It is not for a program that embeds the engine.
func collectInTime() {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(sysvar.MachineMemory() / 100 * 85)
	}
}
