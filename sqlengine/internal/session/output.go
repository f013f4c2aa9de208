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

	"github.com/tqdb/tqdb/operators"
)

// Output takes a statement's rows. Begin starts them again, unless they stream.
type Output interface {
	Begin(ctx *sql.Context, schema sql.Schema, streams bool)
	Add(ctx *sql.Context, row sql.Row) error
}

// integerOutput may also take many rows of integers at once.
type integerOutput interface {
	TakesIntegers() bool
	AddIntegers(ctx *sql.Context, values []int64) error
}

func (s *Session) drain(ctx *sql.Context, engine *gms.Engine, stmt Statement, out Output) (err error) {
	defer func(outer literals) { s.literals, s.showsStored = outer, false }(s.literals)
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
	if out, ok := out.(integerOutput); ok && out.TakesIntegers() {
		operators.DivertIntegers(rows, func(values []int64) error {
			diverted += len(values) / len(schema)
			return out.AddIntegers(ctx, values)
		})
	}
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
	outcome.InsertID = s.ids.reported()
	if info, ok := outcome.Info.(plan.UpdateInfo); ok && ctx.Client().Capabilities&mysql.CapabilityClientFoundRows != 0 {
		outcome.RowsAffected = uint64(info.Matched)
		ctx.GetLastQueryInfo().RowCount.Store(int64(info.Matched))
	}
	return outcome
}
