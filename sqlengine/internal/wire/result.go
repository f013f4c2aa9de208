package wire

import (
	"errors"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
)

// A batch is sent when it reaches either size.
const (
	batchRows  = 1024
	batchBytes = 1 << 20
)

// Result sends one statement's outcome in batches.
type Result struct {
	conn   *Conn
	send   func(*sqltypes.Result) error
	binary bool

	schema  sql.Schema
	streams bool
	sent    bool

	batch sqltypes.Result
	// values and text are the memory of the batch's rows.
	values []sqltypes.Value
	text   []byte
	bytes  int
}

// TextResult returns a Result for a query.
func (c *Conn) TextResult(send func(*sqltypes.Result) error) *Result {
	return &Result{conn: c, send: send}
}

// BinaryResult returns a Result for a prepared statement.
func (c *Conn) BinaryResult(send func(*sqltypes.Result) error) *Result {
	return &Result{conn: c, send: send, binary: true}
}

// Begin starts the result, or starts it again if nothing has been sent. Unless it
// streams, nothing is sent before End.
func (r *Result) Begin(ctx *sql.Context, schema sql.Schema, streams bool) {
	r.schema, r.streams, r.batch = schema, streams, sqltypes.Result{}
	if !types.IsOkResultSchema(schema) {
		r.batch.Fields = Fields(ctx, schema)
	}
}

// Add adds a row, or a count of affected rows.
func (r *Result) Add(ctx *sql.Context, row sql.Row) error {
	if types.IsOkResult(row) {
		ok := types.GetOkResult(row)
		r.batch = sqltypes.Result{RowsAffected: ok.RowsAffected, InsertID: ok.InsertID}
		if ok.Info != nil {
			r.batch.Info = ok.Info.String()
		}
		return nil
	}
	first := len(r.values)
	for i, col := range r.schema {
		value, err := r.encode(ctx, col.Type, row[i])
		if err != nil {
			return err
		}
		r.values, r.bytes = append(r.values, value), r.bytes+value.Len()
	}
	r.batch.Rows = append(r.batch.Rows, r.values[first:])
	if !r.streams || (len(r.batch.Rows) < batchRows && r.bytes < batchBytes) {
		return nil
	}
	if err := r.flush(); err != nil {
		return err
	}
	return ctx.Err()
}

func (r *Result) encode(ctx *sql.Context, typ sql.Type, value any) (sqltypes.Value, error) {
	start, wireType := len(r.text), typ.Type()
	switch v := value.(type) {
	case nil:
		return sqltypes.NULL, nil
	case int32:
		if wireType == sqltypes.Int32 || wireType == sqltypes.Int64 {
			r.text = strconv.AppendInt(r.text, int64(v), 10)
		}
	case int64:
		if wireType == sqltypes.Int64 {
			r.text = strconv.AppendInt(r.text, v, 10)
		}
	}
	if len(r.text) > start {
		return sqltypes.MakeTrusted(wireType, r.text[start:]), nil
	}
	return typ.SQL(ctx, nil, value)
}

func (r *Result) flush() error {
	batch := r.batch
	r.sent, r.bytes = true, 0
	r.batch.Rows, r.values, r.text = r.batch.Rows[:0], r.values[:0], r.text[:0]
	if r.binary {
		// A cursor keeps the batch.
		r.batch.Rows, r.values, r.text = nil, nil, nil
	}
	return r.send(&batch)
}

// End sends what is left, or else the statement's error. It returns what vitess
// should be told.
func (r *Result) End(err error) error {
	if err == nil {
		return r.flush()
	}
	failure, ok := errors.AsType[*mysql.SQLError](err)
	if !r.sent || !ok {
		return err
	}
	r.batch.Rows = nil
	if r.flush() != nil || r.conn.hasCursor() {
		return err
	}
	return r.conn.endRowsWith(failure)
}
