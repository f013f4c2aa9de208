package limit

import (
	"runtime"
	"sync/atomic"

	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// ErrShortOfMemory is for a statement that gives way because all together need more than tqdb_server_memory.
var ErrShortOfMemory = mysql.NewSQLError(erCapacityExceeded, mysql.SSUnknownSQLState,
	"The server is short of memory (tqdb_server_memory); try the statement again when fewer are running")

// promised is what the running statements have been allowed for their texts. The heap
// would show that too late, when many large ones arrive at once.
var promised atomic.Int64

// heapExceeds collects before it says yes, since the figure is that of the last collection.
func heapExceeds(bytes int64) bool {
	if bytes < 0 {
		return true
	}
	if heapBytes(liveHeap) <= bytes {
		return false
	}
	runtime.GC()
	return heapBytes(liveHeap) > bytes
}

// promise sets memory aside, if the server has that much left.
func promise(bytes int64) error {
	if heapExceeds(sysvar.ServerMemory.Global() - promised.Add(bytes)) {
		promised.Add(-bytes)
		return ErrShortOfMemory
	}
	return nil
}

// HasRoom reports whether the server can let something that holds so many bytes take more.
func HasRoom(held, more int64) bool {
	return held+more <= smallHolding || !heapExceeds(sysvar.ServerMemory.Global()-more)
}

// IsExhausted reports whether the heap has grown well past tqdb_server_memory, although the
// statements that are known to be large have given way. Then any that lasts must stop.
func IsExhausted() bool {
	most := sysvar.ServerMemory.Global()
	return heapExceeds(most + most/8)
}
