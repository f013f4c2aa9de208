package wire

import (
	"cmp"
	"errors"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/sqlengine/internal/upstream"
)

// batchBytes is the size at which rows are sent.
const batchBytes = 1 << 15

// Result sends one statement's outcome. We write the packets of its rows ourselves, unless they are a cursor's.
type Result struct {
	conn           *Conn
	session        Session
	send           func(*sqltypes.Result) error
	binary, cursor bool

	columns []column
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
func (c *Conn) TextResult(session Session, send func(*sqltypes.Result) error) *Result {
	return &Result{conn: c, session: session, send: send}
}

// BinaryResult returns a Result for a prepared statement.
func (c *Conn) BinaryResult(session Session, send func(*sqltypes.Result) error) *Result {
	return &Result{conn: c, session: session, send: send, binary: true, cursor: c.OpensCursor()}
}

// Begin starts the result, or starts it again if nothing has been sent. Unless it
// streams, nothing is sent before End.
func (r *Result) Begin(_ *sql.Context, schema sql.Schema, streams bool) {
	r.streams, r.batch, r.bytes, r.own = streams, sqltypes.Result{}, 0, nil
	if types.IsOkResultSchema(schema) {
		return
	}
	r.columns, r.batch.Fields = describe(schema, r.session)
	if !r.cursor {
		r.own = &packets{buf: r.conn.spare[:0], columns: r.columns, binary: r.binary}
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
		err = r.own.addRow(ctx, row)
		r.bytes = len(r.own.buf)
	default:
		err = r.addToBatch(ctx, row)
	}
	if err != nil {
		return err
	}
	return r.flushIfFull(ctx)
}

// HasSent reports whether the client has been sent any of the result.
func (r *Result) HasSent() bool { return r.sent }

// IsFetched reports whether the result is an open cursor's. From then on vitess answers
// the client on another goroutine, and the connection's status flags are that one's.
func (r *Result) IsFetched() bool { return r.cursor && r.sent }

// addToBatch encodes a cursor's row. vitess copies the bytes of a value whose type it does not know.
func (r *Result) addToBatch(ctx *sql.Context, row sql.Row) error {
	values := make([]sqltypes.Value, len(r.columns))
	for i := range values {
		if row[i] != nil {
			encoded, err := r.columns[i].appendValue(ctx, nil, row[i], true)
			if err != nil {
				return err
			}
			if encoded != nil {
				values[i] = sqltypes.MakeTrusted(sqltypes.Expression, encoded)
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
		r.own.renumber(*upstream.Sequence(r.conn.vitess))
	}
	_, err := upstream.Writer(r.conn.vitess).Write(r.own.buf)
	r.own.buf, *upstream.Sequence(r.conn.vitess) = r.own.buf[:0], r.own.sequence
	return err
}

// SendAhead sends a procedure's result, which comes before the outcome of its CALL.
func (r *Result) SendAhead(ctx *sql.Context, schema sql.Schema, rows []sql.Row) error {
	vitess := r.conn.vitess
	ahead := &Result{conn: r.conn, session: r.session, binary: r.binary, send: func(batch *sqltypes.Result) error { return upstream.WriteFields(vitess, batch) }}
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
	return errors.Join(upstream.WriteEndResult(vitess, true, 0, 0, ctx.WarningCount()), vitess.FlushBuffer())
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
