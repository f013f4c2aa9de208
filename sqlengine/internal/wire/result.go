package wire

import (
	"errors"
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"
)

// Rows are sent when they reach either size.
const (
	batchRows  = 256
	batchBytes = 1 << 16
)

// Result sends one statement's outcome. The first batch of rows goes through
// vitess, and so do the rest unless the protocol is text.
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

	// own is set once we write the packets ourselves, the first numbered firstOwn.
	own      *packets
	firstOwn byte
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
	if r.own != nil {
		if err := r.own.addTextRow(ctx, r.schema, r.batch.Fields, row); err != nil || len(r.own.buf) < batchBytes {
			return err
		}
		return errors.Join(r.writeOwn(), ctx.Err())
	}
	if types.IsOkResult(row) {
		ok := types.GetOkResult(row)
		r.batch = sqltypes.Result{RowsAffected: ok.RowsAffected, InsertID: ok.InsertID}
		if ok.Info != nil {
			r.batch.Info = ok.Info.String()
		}
		return nil
	}
	if err := r.addToBatch(ctx, row); err != nil || !r.streams || (len(r.batch.Rows) < batchRows && r.bytes < batchBytes) {
		return err
	}
	if err := r.flush(); err != nil || r.binary {
		return errors.Join(err, ctx.Err())
	}
	var err error
	r.firstOwn, err = r.conn.skipPackets(1, r.send)
	r.own = &packets{sequence: r.firstOwn}
	return err
}

func (r *Result) addToBatch(ctx *sql.Context, row sql.Row) (err error) {
	first := len(r.values)
	for i, field := range r.batch.Fields {
		value := sqltypes.NULL
		if n, ok := plainInteger(field.Type, row[i]); ok {
			start := len(r.text)
			r.text = strconv.AppendInt(r.text, n, 10)
			value = sqltypes.MakeTrusted(field.Type, r.text[start:])
		} else if row[i] != nil {
			if value, err = format(ctx, r.schema[i].Type, row[i]); err != nil {
				return err
			}
		}
		r.values, r.bytes = append(r.values, value), r.bytes+value.Len()
	}
	r.batch.Rows = append(r.batch.Rows, r.values[first:])
	return nil
}

// flush hands the batch over for good: a cursor keeps it.
func (r *Result) flush() error {
	batch := r.batch
	r.sent, r.bytes = true, 0
	r.batch.Rows, r.values, r.text = nil, nil, nil
	return r.send(&batch)
}

func (r *Result) writeOwn() error {
	_, err := r.conn.Conn.Write(r.own.buf)
	r.own.buf = r.own.buf[:0]
	return err
}

// End sends what is left, and then the statement's error, if any. It returns what
// vitess should be told.
func (r *Result) End(err error) error {
	if err != nil && !r.sent {
		return err
	}
	if err := r.flush(); err != nil {
		return err
	}
	if r.own != nil {
		if err := r.writeOwn(); err != nil {
			return err
		}
		// vitess has counted one packet of ours, and sequence numbers wrap at 256.
		if _, err := r.conn.skipPackets(int(r.own.sequence-r.firstOwn-1), r.send); err != nil {
			return err
		}
	}
	if failure, ok := errors.AsType[*mysql.SQLError](err); ok && !r.conn.hasCursor() {
		return r.conn.endRowsWith(failure)
	}
	return err
}
