package catalog

import (
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
)

var _ sql.AutoIncrementTable = (*table)(nil)

func (t *table) PeekNextAutoIncrementValue(ctx *sql.Context) (uint64, error) {
	if t.autoIncrement < 0 {
		return 0, sql.ErrNoAutoIncrementCol
	}
	last, err := t.db.catalog.sequences.update(t.counter(autoIncrementCounter), func(last uint64) uint64 { return last })
	// A column that has run out of numbers repeats its last.
	if _, inRange, _ := t.codecs[t.autoIncrement].Type().Convert(ctx, last+1); inRange != sql.InRange || last+1 == 0 {
		return last, err
	}
	return last + 1, err
}

// GetNextAutoIncrementValue only takes a number if none is given. One that is
// given moves the counter when its row is written.
func (t *table) GetNextAutoIncrementValue(ctx *sql.Context, given any) (uint64, error) {
	if given != nil {
		return t.autoIncrementNumber(ctx, given), nil
	}
	return t.db.catalog.sequences.take(txnOf(ctx), t.counter(autoIncrementCounter))
}

func (t *table) useAutoIncrement(ctx *sql.Context, value any) error {
	return t.db.catalog.sequences.skipTo(txnOf(ctx), t.counter(autoIncrementCounter), t.autoIncrementNumber(ctx, value))
}

// autoIncrementNumber returns 0 for a value that does not move the counter.
func (t *table) autoIncrementNumber(ctx *sql.Context, value any) uint64 {
	converted, inRange, err := types.Uint64.Convert(ctx, value)
	if n, ok := converted.(uint64); ok && err == nil && inRange == sql.InRange {
		return n
	}
	return 0
}

func (t *table) AutoIncrementSetter(*sql.Context) sql.AutoIncrementSetter { return &editor{table: t} }

func (*editor) AcquireAutoIncrementLock(*sql.Context) (func(), error) { return func() {}, nil }

// SetAutoIncrementValue can lower the counter, but not below a stored value.
func (e *editor) SetAutoIncrementValue(ctx *sql.Context, next uint64) error {
	t, txn := e.table, txnOf(ctx)
	if err := t.LockDefinition(ctx); err != nil {
		return err
	}
	last := max(next, 1) - 1
	err := t.eachRow(ctx, func(_ []byte, row sql.Row) error {
		last = max(last, t.autoIncrementNumber(ctx, row[t.autoIncrement]))
		return nil
	})
	if err != nil {
		return err
	}
	key := t.counter(autoIncrementCounter)
	stored, _, err := txn.Counter(key)
	if err != nil {
		return err
	}
	txn.Add(key, int64(last-stored))
	_, err = t.db.catalog.sequences.update(key, func(uint64) uint64 { return last })
	return err
}
