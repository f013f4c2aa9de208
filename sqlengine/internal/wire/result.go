package wire

import (
	"cmp"
	"errors"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	querypb "github.com/dolthub/vitess/go/vt/proto/query"
)

// batchBytes is the size at which rows are sent.
const batchBytes = 1 << 15

// Result sends one statement's outcome.
type Result struct {
	conn    *Conn
	session Session
	binary  bool
	// cursor, if set, takes the rows in place of the client.
	cursor *Cursor
	// flags are for the packets that end the columns and the rows.
	flags uint16

	fields        []*querypb.Field
	streams, sent bool
	// rows has those that are yet to be sent. If it is nil, the statement has an outcome in their place.
	rows    *packets
	outcome outcome
}

// TextResult returns a Result for a query.
func (c *Conn) TextResult(session Session) *Result { return &Result{conn: c, session: session} }

// BinaryResult returns a Result for a prepared statement. Any rows go to the cursor, unless that is nil.
func (c *Conn) BinaryResult(session Session, cursor *Cursor) *Result {
	return &Result{conn: c, session: session, binary: true, cursor: cursor}
}

// Begin starts the result, or starts it again if nothing has been sent. Unless it
// streams, nothing is sent before End.
func (r *Result) Begin(_ *sql.Context, schema sql.Schema, streams bool) {
	r.streams, r.rows, r.outcome = streams, nil, outcome{}
	if !types.IsOkResultSchema(schema) && len(schema) > 0 {
		r.rows = &packets{buf: r.conn.spare[:0], binary: r.binary}
		r.rows.columns, r.fields = describe(schema, r.session)
	}
}

// Add adds a row, or a count of affected rows.
func (r *Result) Add(ctx *sql.Context, row sql.Row) error {
	if types.IsOkResult(row) {
		ok := types.GetOkResult(row)
		if r.rows, r.outcome = nil, (outcome{affected: ok.RowsAffected, insertID: ok.InsertID}); ok.Info != nil {
			r.outcome.info = ok.Info.String()
		}
		return nil
	} else if r.rows == nil {
		return nil
	} else if err := r.rows.addRow(ctx, row); err != nil {
		return err
	}
	return r.flushIfFull(ctx)
}

// HasSent reports whether any of the result has been sent, or stored in its cursor.
func (r *Result) HasSent() bool { return r.sent }

func (r *Result) flushIfFull(ctx *sql.Context) error {
	if !r.streams || len(r.rows.buf) < batchBytes {
		return nil
	}
	return errors.Join(r.flush(), ctx.Err())
}

func (r *Result) writeFields() {
	r.conn.WriteMessage(appendLength(make([]byte, 0, 9), uint64(len(r.fields))))
	r.conn.writeFields(r.fields)
}

func (r *Result) flush() error {
	rows, isFirst := r.rows.buf, !r.sent
	if r.sent, r.rows.buf = true, rows[:0]; r.cursor != nil {
		return r.cursor.store(rows)
	} else if isFirst {
		if r.writeFields(); r.conn.hasEOF() {
			r.conn.writeEnd(r.flags, 0)
		}
	}
	r.conn.writeRows(rows)
	return r.conn.failure
}

// TakesResults reports whether SendAhead may be called.
func (r *Result) TakesResults() bool { return r.conn.TakesResults() }

// SendAhead sends a procedure's result, which comes before the outcome of its CALL.
func (r *Result) SendAhead(ctx *sql.Context, schema sql.Schema, rows []sql.Row) error {
	return r.sendAhead(ctx, schema, rows, 0)
}

// SendParameters sends the values of a procedure's OUT parameters, if the client takes those.
func (r *Result) SendParameters(ctx *sql.Context, schema sql.Schema, row sql.Row) error {
	if r.conn.claimed&clientPSMultiResults == 0 {
		return nil
	}
	return r.sendAhead(ctx, schema, []sql.Row{row}, outParameters)
}

func (r *Result) sendAhead(ctx *sql.Context, schema sql.Schema, rows []sql.Row, flags uint16) error {
	ahead := &Result{conn: r.conn, session: r.session, binary: r.binary, flags: flags}
	// Nothing is sent until all has been encoded, so an error never falls among the rows.
	ahead.Begin(ctx, schema, false)
	for _, row := range rows {
		if err := ahead.Add(ctx, row); err != nil {
			return err
		}
	}
	ahead.End(nil, true)
	return r.conn.Flush()
}

// End queues what is left, and then the statement's error, if any. more says that another result follows.
// It reports whether the result is now an open cursor's.
func (r *Result) End(err error, more bool) (isOpen bool) {
	c, warnings := r.conn, r.session.WarningCount()
	if more {
		r.flags |= moreResults
	}
	if r.rows != nil && (err == nil || r.sent) {
		if err = cmp.Or(err, r.flush()); cap(r.rows.buf) <= batchBytes {
			c.spare = r.rows.buf
		}
	}
	switch {
	case err != nil:
		c.Answer(err)
	case r.rows == nil:
		c.writeOK(mysql.OKPacket, r.outcome, r.flags, warnings)
	case r.cursor != nil:
		r.writeFields()
		c.writeEnd(r.flags|cursorExists, warnings)
		return true
	default:
		c.writeEnd(r.flags, warnings)
	}
	return false
}
