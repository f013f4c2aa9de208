package session

import (
	"cmp"
	"errors"
	"io"

	gms "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/query"
	"github.com/tqdb/tqdb/kv"
	"github.com/tqdb/tqdb/operators"
	"github.com/tqdb/tqdb/optimizer"
)

// Output takes a statement's rows. Begin starts them again, unless they stream.
type Output interface {
	Begin(ctx *sql.Context, schema sql.Schema, streams bool)
	Add(ctx *sql.Context, row sql.Row) error
}

// streamingOutput may send rows before the statement has ended.
type streamingOutput interface {
	HasSent() bool
}

// drain runs a statement, and gives out its rows. If a threshold operator has no room, the statement starts again on operators that spill.
func (s *Session) drain(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) error {
	if s.isShortOfMemory {
		ctx = optimizer.ShortOfMemory(ctx)
	}
	err := s.send(s.narrowListing(ctx, stmt), engine, stmt, out)
	// What a procedure has done stays, and so do the rows that a client has.
	stream, streams := out.(streamingOutput)
	isRepeatable := s.kind != calls && s.nested == 0 && (!streams || !stream.HasSent())
	if err != nil && isRepeatable && !s.isShortOfMemory && errors.As(Cause(err), new(query.NoRoomError)) {
		s.isShortOfMemory = true
		return kv.ErrStale
	}
	return err
}

func (s *Session) send(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) (err error) {
	defer func(outer literals) { s.literals, s.showsStored, s.template = outer, false, nil }(s.literals)
	s.literals, s.showsStored = s.literalsOf(stmt), showsStored(stmt.Parsed)
	schema, rows, err := s.start(ctx, engine, stmt)
	if err != nil {
		return err
	}
	s.built = true
	diverted := 0
	defer func() {
		err = cmp.Or(err, rows.Close(ctx))
		ctx.GetLastQueryInfo().FoundRows.Add(int64(diverted))
		if counted := operators.CountedRows(rows); counted != nil {
			ctx.GetLastQueryInfo().FoundRows.Store(*counted)
		}
	}()
	// A write may have to run again, so its rows are held back.
	out.Begin(ctx, schema, s.kind == Reads)
	if sink, ok := out.(operators.VectorSink); ok {
		var isDone bool
		if diverted, isDone, err = operators.SendVectors(ctx, rows, sink); isDone {
			return err
		}
	}
	for {
		row, err := rows.Next(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && (s.kind == Writes || s.kind == calls) && types.IsOkResult(row) {
			row = sql.Row{s.completeOutcome(ctx, types.GetOkResult(row))}
		}
		if err == nil {
			err = out.Add(ctx, row)
		}
		if err != nil {
			return err
		}
	}
}

// completeOutcome gives a write's outcome its insert id. It also counts the rows that an UPDATE found, if
// the client asks for that, which go-mysql-server does not do for a join.
func (s *Session) completeOutcome(ctx *sql.Context, outcome types.OkResult) types.OkResult {
	if outcome.InsertID = s.ids.reported(); s.ids.unseenRows > 0 {
		outcome.RowsAffected, s.ids.unseenRows = outcome.RowsAffected+s.ids.unseenRows, 0
		ctx.GetLastQueryInfo().RowCount.Store(int64(outcome.RowsAffected))
	}
	if info, ok := outcome.Info.(plan.UpdateInfo); ok && ctx.Client().Capabilities&mysql.CapabilityClientFoundRows != 0 {
		outcome.RowsAffected = uint64(info.Matched)
		ctx.GetLastQueryInfo().RowCount.Store(int64(info.Matched))
	}
	return outcome
}
