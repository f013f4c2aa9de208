package sysvar

import (
	"math"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// MachineMemory returns the bytes of memory that the machine has, or the process's container if that has fewer.
var MachineMemory = sync.OnceValue(func() int64 {
	least := uint64(math.MaxInt64)
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := source(); err == nil && bytes > 0 {
			least = min(least, bytes)
		}
	}
	return int64(least)
})
