package wire

import (
	"cmp"
	"errors"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"
)

// batchBytes is the size at which rows are sent.
const batchBytes = 1 << 15

// Result sends one statement's outcome. We encode the rows ourselves, apart from those of a
// cursor, and binary rows with times or floats, which go through vitess.
type Result struct {
	conn           *Conn
	send           func(*sqltypes.Result) error
	binary, cursor bool

	schema  sql.Schema
	streams bool
	sent    bool
	// refused is why send failed. A cursor that was closed would block another.
	refused error

	// own has the rows that are yet to be sent. If it is nil, batch has them, and bytes their size.
	own   *packets
	batch sqltypes.Result
	bytes int
}

// TextResult returns a Result for a query.
func (c *Conn) TextResult(send func(*sqltypes.Result) error) *Result {
	return &Result{conn: c, send: send}
}

// BinaryResult returns a Result for a prepared statement.
func (c *Conn) BinaryResult(send func(*sqltypes.Result) error) *Result {
	return &Result{conn: c, send: send, binary: true, cursor: c.OpensCursor()}
}

// Begin starts the result, or starts it again if nothing has been sent. Unless it
// streams, nothing is sent before End.
func (r *Result) Begin(ctx *sql.Context, schema sql.Schema, streams bool) {
	r.schema, r.streams, r.batch, r.bytes, r.own = schema, streams, sqltypes.Result{}, 0, nil
	if types.IsOkResultSchema(schema) {
		return
	}
	r.batch.Fields = Fields(ctx, schema)
	needsVitess := func(f *querypb.Field) bool { return binaryWidth(f.Type) == 0 && !isLengthEncoded(f.Type) }
	if !r.binary || (!r.cursor && !slices.ContainsFunc(r.batch.Fields, needsVitess)) {
		r.own = &packets{buf: r.conn.spare[:0], fields: r.batch.Fields, binary: r.binary}
	}
}

// Add adds a row, or a count of affected rows.
func (r *Result) Add(ctx *sql.Context, row sql.Row) (err error) {
	switch {
	case types.IsOkResult(row):
		ok := types.GetOkResult(row)
		r.batch, r.own = sqltypes.Result{RowsAffected: ok.RowsAffected, InsertID: ok.InsertID}, nil
		if ok.Info != nil {
			r.batch.Info = ok.Info.String()
		}
		return nil
	case r.own != nil:
		err = r.own.addRow(ctx, r.schema, row)
		r.bytes = len(r.own.buf)
	default:
		err = r.addToBatch(ctx, row)
	}
	if err != nil {
		return err
	}
	return r.flushIfFull(ctx)
}

// TakesIntegers reports whether the result that has begun can be given AddIntegers.
func (r *Result) TakesIntegers() bool { return r.own != nil }

// AddIntegers adds rows, one after the other, whose columns all have integer types.
func (r *Result) AddIntegers(ctx *sql.Context, values []int64) error {
	r.own.addIntegers(values)
	r.bytes = len(r.own.buf)
	return r.flushIfFull(ctx)
}

func (r *Result) addToBatch(ctx *sql.Context, row sql.Row) (err error) {
	values := make([]sqltypes.Value, len(r.schema))
	for i := range values {
		if row[i] != nil {
			if values[i], err = format(ctx, r.schema[i].Type, row[i]); err != nil {
				return err
			}
		}
		r.bytes += 1 + values[i].Len()
	}
	r.batch.Rows = append(r.batch.Rows, values)
	return nil
}

func (r *Result) flushIfFull(ctx *sql.Context) error {
	if !r.streams || r.bytes < batchBytes {
		return nil
	}
	return errors.Join(r.flush(), ctx.Err())
}

func (r *Result) flush() error {
	// A cursor keeps the batch that it is given.
	batch, isFirst := r.batch, !r.sent
	r.sent, r.bytes, r.batch.Rows = true, 0, nil
	if isFirst || r.own == nil {
		if r.refused = r.send(&batch); r.refused != nil || r.own == nil {
			return r.refused
		}
		r.own.renumber(*sequenceOf(r.conn.vitess))
	}
	_, err := writerOf(r.conn.vitess).Write(r.own.buf)
	r.own.buf, *sequenceOf(r.conn.vitess) = r.own.buf[:0], r.own.sequence
	return err
}

// SendAhead sends a procedure's result, which comes before the outcome of its CALL.
func (r *Result) SendAhead(ctx *sql.Context, schema sql.Schema, rows []sql.Row) error {
	vitess := r.conn.vitess
	ahead := &Result{conn: r.conn, binary: r.binary, send: func(batch *sqltypes.Result) error {
		if err := writeFields(vitess, batch); err != nil {
			return err
		}
		return writeBinaryRows(vitess, batch)
	}}
	// Nothing is sent until all has been encoded, so an error never falls among the rows.
	ahead.Begin(ctx, schema, false)
	for _, row := range rows {
		if err := ahead.Add(ctx, row); err != nil {
			return err
		}
	}
	if err := ahead.End(nil); err != nil {
		return err
	}
	return errors.Join(writeEndResult(vitess, true, 0, 0, ctx.WarningCount()), vitess.FlushBuffer())
}

// End sends what is left, and then the statement's error, if any. It returns what
// vitess should be told.
func (r *Result) End(err error) error {
	if r.refused != nil || (err != nil && !r.sent) {
		return cmp.Or(r.refused, err)
	}
	if err := r.flush(); err != nil {
		return err
	}
	if r.own != nil && cap(r.own.buf) <= batchBytes {
		r.conn.spare = r.own.buf
	}
	if failure, ok := errors.AsType[*mysql.SQLError](err); ok && !r.cursor {
		return r.conn.endRowsWith(failure)
	}
	return err
}
