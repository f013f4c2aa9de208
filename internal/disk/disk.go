// Package disk is where a data directory meets the machine, so that tests can put a
// failing disk under a whole server.
package disk

import (
	"os"
	"sync"

	"github.com/cockroachdb/pebble/v2/vfs"
)

// Volume holds data directories.
type Volume struct {
	vfs.FS
	// Halt ends the process once the volume has failed. It must not return.
	Halt func()
	// MemTableBytes is how much is logged before it is written to a table.
	MemTableBytes uint64
	// TxnBytes is how much memory a transaction's writes take before they spill, and TxnLocks how many locks it holds before they become spans.
	TxnBytes, TxnLocks int
}

// On returns an ordinary volume on a file system.
func On(files vfs.FS) Volume {
	return Volume{FS: files, Halt: func() { os.Exit(1) }, MemTableBytes: 16 << 20, TxnBytes: 32 << 20, TxnLocks: 1 << 17}
}

var mounts sync.Map

// Mount puts a directory on a volume, for the rest of the process.
func Mount(dir string, volume Volume) { mounts.Store(dir, volume) }

// Of returns a directory's volume.
func Of(dir string) Volume {
	if volume, mounted := mounts.Load(dir); mounted {
		return volume.(Volume)
	}
	return On(vfs.Default)
}
