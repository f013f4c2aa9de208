package limit

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sysvar"
)

// Kept counts the memory that a session keeps between statements. The zero value is empty.
type Kept struct {
	items map[Item]int64
	total int64
}

// Item is one thing that a session keeps.
type Item struct {
	Kind ItemKind
	Name string
}

// ItemKind is a space of names.
type ItemKind int

// The kinds of item.
const (
	UserVariable ItemKind = iota
	SystemVariable
	// NamedStatement is made by PREPARE.
	NamedStatement
	// ProtocolStatements stands for all that the client has prepared by the protocol.
	ProtocolStatements
	// Savepoints stands for all those of the transaction.
	Savepoints
	// UserLocks stands for all that GET_LOCK has taken.
	UserLocks
)

// Set gives an item a new size, or returns an error if the session or the server has no room for it.
func (k *Kept) Set(ctx *sql.Context, item Item, bytes int64) error {
	const perItem = 128
	bytes += perItem + int64(len(item.Name))
	total := k.total + bytes - k.items[item]
	if total > k.total && total > smallHolding {
		most, err := sysvar.SessionMemory.Get(ctx)
		if err != nil {
			return err
		}
		if total > most {
			return mysql.NewSQLError(erCapacityExceeded, mysql.SSUnknownSQLState,
				"The session's variables, prepared statements, savepoints and named locks would take more than %d bytes (tqdb_session_memory)", most)
		}
		if !HasRoom(total, 0) {
			return ErrShortOfMemory
		}
	}
	if k.items == nil {
		k.items = map[Item]int64{}
	}
	k.items[item], k.total = bytes, total
	return nil
}

// SetValue is Set for an item that holds a value.
func (k *Kept) SetValue(ctx *sql.Context, item Item, value any) error {
	return k.Set(ctx, item, valueBytes(value))
}

// Drop forgets an item.
func (k *Kept) Drop(item Item) {
	k.total -= k.items[item]
	delete(k.items, item)
}
