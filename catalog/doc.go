// Package catalog keeps databases, tables, indexes, views and accounts in kv,
// and presents them through go-mysql-server's storage interfaces.
//
// Everything is read through the session's transaction, definitions included,
// so a statement sees one consistent state and a failed one leaves nothing
// behind. Writers share a lock on a table's definition; a change to the
// definition takes that lock alone.
//
// Each table has a version counter that every writing commit raises. The
// version in a transaction's snapshot names its rows exactly, and so picks the
// entry of the column cache that the transaction may use.
//
// docs/storage.md describes the keys and values.
//
// The API meant for users of tqdb is [github.com/tqdb/tqdb/sqlengine].
package catalog
