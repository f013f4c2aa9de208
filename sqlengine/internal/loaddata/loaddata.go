// Package loaddata reads the file of a LOAD DATA statement, and makes the rows that it inserts.
package loaddata

import (
	"cmp"
	dbsql "database/sql"
	"io"
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/sqlexpr"
	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// loader makes the rows of LOAD DATA. The stock reader splits lines within quotes, keeps
// doubled quotes, takes the text NULL for NULL, and ignores the character set.
type loader struct {
	*plan.LoadData
	file    io.Closer
	records recordReader
	ahead   readAhead
	charset sql.CharacterSetID
	// lenient says that a fault in the file is a warning, and not an error.
	lenient bool

	// targets has, for each field, its column's position, or -1 for a user variable.
	targets []int
	// columns are the positions of the columns that INSERT expects, in its order.
	columns []int
	// These have an expression or nil for each column.
	sets, defaults, generated []sql.Expression
	stores                    []*sqlexpr.Target

	skipped, row int64
	warnings     int
}

// Rows opens the statement's file and returns its rows.
func Rows(ctx *sql.Context, n *plan.LoadData) (_ sql.RowIter, err error) {
	if n.FieldsTerminatedBy == parse.FixedWidth {
		return nil, sql.ErrUnsupportedFeature.New("LOAD DATA with FIELDS TERMINATED BY ''; read each line into a variable, and SET the columns with SUBSTRING")
	}
	l := &loader{LoadData: n, lenient: n.Local || n.IsIgnore || !sql.LoadSqlMode(ctx).Strict()}
	if l.charset, err = fileCharset(ctx, n.Charset); err != nil {
		return nil, err
	}
	if err := l.bindColumns(ctx); err != nil {
		return nil, err
	}
	l.findTargets()
	file, err := openInfile(ctx, n)
	if err != nil {
		return nil, err
	}
	l.file, l.records = file, newRecordReader(file, n)
	return l, nil
}

func (l *loader) bindColumns(ctx *sql.Context) (err error) {
	for _, name := range l.ColNames {
		l.columns = append(l.columns, l.DestSch.IndexOfColName(name))
	}
	bind := func(list []sql.Expression, e sql.Expression, present bool) []sql.Expression {
		if !present || err != nil {
			return append(list, nil)
		}
		e, err = byPosition(ctx, e, l.DestSch)
		return append(list, e)
	}
	sets := append(slices.Clone(l.SetExprs), make([]sql.Expression, len(l.DestSch))...)
	for at, col := range l.DestSch {
		if len(l.ColNames) == 0 {
			l.columns = append(l.columns, at)
		}
		l.stores = append(l.stores, sqlexpr.NewTarget(col, !l.lenient))
		l.sets = bind(l.sets, sets[at], sets[at] != nil)
		l.defaults = bind(l.defaults, sqlexpr.NewTarget(col, !l.lenient).Default(col.Default), col.Default != nil)
		l.generated = bind(l.generated, sqlexpr.NewTarget(col, !l.lenient).Default(col.Generated), col.Generated != nil)
	}
	return err
}

// findTargets recovers the statement's column list. The planner splits it into names and
// variables, pads the variables to the table's width, and adds to both for each column that only SET names.
func (l *loader) findTargets() {
	variables := len(slices.DeleteFunc(slices.Clone(l.UserVars), func(e sql.Expression) bool { return e == nil }))
	rest := slices.DeleteFunc(slices.Clone(l.columns), func(at int) bool { return l.DestSch[at].HiddenSystem })
	switch {
	case len(l.ColNames) == 0 && variables > 0:
		rest = nil
	case len(l.ColNames) > 0 && len(l.UserVars) > len(rest)+variables:
		rest = rest[:len(rest)-(len(l.UserVars)-len(l.DestSch))]
	}
	for _, variable := range l.UserVars {
		if variable != nil {
			l.targets = append(l.targets, -1)
		} else if len(rest) > 0 {
			l.targets, rest = append(l.targets, rest[0]), rest[1:]
		}
	}
}

func byPosition(ctx *sql.Context, e sql.Expression, schema sql.Schema) (sql.Expression, error) {
	e, _, err := transform.Expr(ctx, e, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		switch e := e.(type) {
		case *expression.GetField:
			return e.WithIndex(schema.IndexOfColName(e.Name())), transform.NewTree, nil
		case *expression.UserVar:
			// Its type was taken from the value that it had before the statement.
			return expression.NewUserVarWithType(e.Name, types.LongText), transform.NewTree, nil
		case *plan.Subquery:
			return nil, transform.SameTree, sql.ErrUnsupportedFeature.New("a subquery in the SET of LOAD DATA")
		}
		return e, transform.SameTree, nil
	})
	return e, err
}

func (l *loader) Close(*sql.Context) error {
	l.ahead.reading.Wait()
	return l.file.Close()
}

func (l *loader) Next(ctx *sql.Context) (sql.Row, error) {
	for ; l.skipped < l.IgnoreNum; l.skipped++ {
		_, err := l.records.skipLine()
		if _, end := l.records.Peek(1); cmp.Or(err, end, ctx.Err()) != nil {
			return nil, cmp.Or(err, end, ctx.Err())
		}
	}
	line, err := l.nextLine()
	if l.row++; err != nil {
		return nil, err
	}
	row, given := make(sql.Row, len(l.DestSch)), make([]bool, len(l.DestSch))
	for i, at := range l.targets {
		if i < len(line.plain) && line.plain[i] != nil {
			row[at] = line.plain[i]
		} else if err := l.assign(ctx, row, i, line.fields); err != nil {
			return nil, err
		}
		if at >= 0 {
			given[at] = true
		}
	}
	if line.cut {
		if err := l.warnOrFail(ctx, 1262, "01000", "Row %d was truncated; it contained more data than there were input columns", l.row); err != nil {
			return nil, err
		}
	}
	if err := l.fillMissing(ctx, row, given); err != nil {
		return nil, err
	}
	out := make(sql.Row, len(row))
	for i, at := range l.columns {
		out[i] = row[at]
	}
	return out, nil
}

// assign gives the i-th target its field, which the line may lack.
func (l *loader) assign(ctx *sql.Context, row sql.Row, i int, fields []dbsql.NullString) (err error) {
	at := l.targets[i]
	switch {
	case at < 0:
		var value any
		if i < len(fields) && fields[i].Valid {
			value = l.decode(fields[i].String)
		}
		return ctx.SetUserVariable(ctx, l.UserVars[i].Children()[0].(*expression.UserVar).Name, value, types.LongText)
	case i >= len(fields):
		// As in MySQL, the column's default only decides between NULL and zero.
		if col := l.DestSch[at]; !col.AutoIncrement && (!col.Nullable || (col.Default != nil && col.Default.String() != "NULL")) {
			row[at] = col.Type.Zero()
		}
		if l.sets[at] != nil {
			return nil
		}
		return l.warnOrFail(ctx, 1261, "01000", "Row %d doesn't contain data for all columns", l.row)
	case l.generated[at] != nil:
		return nil
	case !fields[i].Valid:
		row[at], err = l.null(ctx, l.DestSch[at])
	default:
		row[at], err = l.store(ctx, at, fields[i].String)
	}
	return err
}

// fillMissing works out the values that the file does not give.
func (l *loader) fillMissing(ctx *sql.Context, row sql.Row, given []bool) (err error) {
	for at, col := range l.DestSch {
		switch {
		case given[at] || col.AutoIncrement:
		case l.defaults[at] != nil:
			row[at], err = l.defaults[at].Eval(ctx, row)
		case !col.Nullable:
			row[at] = col.Type.Zero()
		}
		if err != nil {
			return err
		}
	}
	for _, expressions := range [][]sql.Expression{l.sets, l.generated} {
		for at, e := range expressions {
			if e == nil {
				continue
			}
			if row[at], err = e.Eval(ctx, row); err != nil {
				return err
			}
			if row[at], err = l.convert(ctx, at, expression.NewLiteral(row[at], e.Type(ctx))); err != nil {
				return err
			}
		}
	}
	return nil
}

// warnOrFail returns a fault of the file as an error, or else makes it a warning.
func (l *loader) warnOrFail(ctx *sql.Context, number int, state, format string, args ...any) error {
	const maxErrorCount = 1024
	if !l.lenient {
		return mysql.NewSQLError(number, state, format, args...)
	}
	if l.warnings++; l.warnings <= maxErrorCount {
		ctx.Warn(number, format, args...)
	}
	return nil
}
