// Package kv provides ordered, durable transactions over a key-value engine.
// It knows no SQL.
//
// An engine offers only snapshots and the atomic commit of a write set. The
// rest is built here, once, for every engine:
//
//   - A [Txn] buffers its writes with sequence numbers. That gives savepoints,
//     statement rollback, and scans that do not see their own statement's writes.
//   - Writers lock the keys they change, and locking scans the spans they pass. A
//     locked read gets the latest value. A statement that has relied on an older one
//     gets [ErrStale], and is undone and run again by its caller.
//   - The [Store] commits waiting transactions as one synced batch, and only then
//     takes the snapshot that later readers use. Nobody reads what a crash could undo.
//
// The engines are Pebble, in a directory, and TiKV. On TiKV one store writes, under a lease,
// and any number of others follow it: each of their snapshots starts with a look at the cluster.
//
// The API meant for users of tqdb is [github.com/tqdb/tqdb/sqlengine].
package kv
