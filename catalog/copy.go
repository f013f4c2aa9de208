package catalog

import (
	"errors"
	"slices"
	"strings"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/transform"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"
	"github.com/dolthub/vitess/go/sqltypes"

	"github.com/tqdb/tqdb/internal/sqlexpr"
)

// copiedColumn says how a rewrite fills one column of the new table.
type copiedColumn struct {
	*sql.Column
	target *sqlexpr.Target
	// source is the column of the old table, at the position from. It is nil for a column that is added.
	source *sql.Column
	from   int
	// converted reads a row of the old table. It is nil if the column's type is unchanged.
	converted sql.Expression
	// computed reads the new row. It is a generated column's expression, or an added column's default.
	computed sql.Expression
}

// rowCopier turns the rows of a table into those of its new definition.
type rowCopier struct {
	from    *layout
	to      *table
	columns []copiedColumn
	strict  bool
	// numbers says that the AUTO_INCREMENT column is new, and lastNumber is its greatest value so far.
	numbers    bool
	lastNumber uint64
	rows       int64
}

// newRowCopier takes the expressions from bound, which is the new table's schema as the statement has it.
// renamed gives the new name of an old column.
func newRowCopier(ctx *sql.Context, from *layout, to *table, bound sql.Schema, renamed func(string) string) (_ *rowCopier, err error) {
	c := &rowCopier{from: from, to: to, strict: sql.LoadSqlMode(ctx).Strict()}
	before := from.describe(to.db).Schema
	for i, col := range to.schema().Schema {
		copied := copiedColumn{Column: col, target: sqlexpr.NewTarget(col, c.strict)}
		for at, old := range before {
			if strings.EqualFold(renamed(old.Name), col.Name) {
				copied.source, copied.from = old, at
			}
		}
		switch generated := bound[i].Generated; {
		case generated != nil && generated.Resolved():
			copied.computed, err = bindToRow(ctx, copied.target.Default(generated), to.schema().Schema)
		case copied.source == nil && bound[i].Default != nil:
			copied.computed, err = bindToRow(ctx, copied.target.Default(bound[i].Default), to.schema().Schema)
		case copied.source != nil && changesValues(copied.source, col):
			copied.converted = copied.target.Copy(ctx, copied.from, copied.source)
		}
		if err != nil {
			return nil, err
		}
		c.numbers = c.numbers || col.AutoIncrement && (copied.source == nil || !copied.source.AutoIncrement)
		c.columns = append(c.columns, copied)
	}
	return c, nil
}

// bindToRow points an expression's columns at a row of a schema, and gives them its types.
func bindToRow(ctx *sql.Context, e sql.Expression, schema sql.Schema) (sql.Expression, error) {
	e, _, err := transform.Expr(ctx, e, func(_ *sql.Context, e sql.Expression) (sql.Expression, transform.TreeIdentity, error) {
		field, ok := e.(*expression.GetField)
		if !ok {
			return e, transform.SameTree, nil
		}
		at := schema.IndexOfColName(field.Name())
		if at < 0 {
			return nil, transform.SameTree, sql.ErrColumnNotFound.New(field.Name())
		}
		return sqlexpr.Field(at, schema[at]), transform.NewTree, nil
	})
	return e, err
}

// computesKey reports whether the new primary key has a generated column.
func (c *rowCopier) computesKey() bool {
	return c.to.primary != nil && slices.ContainsFunc(c.to.primary.Parts, func(part keyPart) bool { return c.columns[part.Column].computed != nil })
}

// copy returns the new table's row for one of the old table's.
func (c *rowCopier) copy(ctx *sql.Context, old sql.Row) (row sql.Row, err error) {
	row = make(sql.Row, len(c.columns))
	c.rows++
	for i := range c.columns {
		if row[i], err = c.carry(ctx, &c.columns[i], old); err != nil {
			return nil, err
		}
	}
	if at := c.to.autoIncrement; c.numbers {
		if row[at], err = c.number(ctx, &c.columns[at], row[at]); err != nil {
			return nil, err
		}
	}
	for i := range c.columns {
		if col := &c.columns[i]; col.computed != nil {
			if row[i], err = col.computed.Eval(ctx, row); err != nil {
				return nil, err
			}
		}
	}
	return row, nil
}

// carry returns the value that a column has before any is computed.
func (c *rowCopier) carry(ctx *sql.Context, col *copiedColumn, old sql.Row) (value any, err error) {
	if col.converted != nil {
		value, err = col.convert(ctx, old)
	} else if col.source != nil {
		value = old[col.from]
	}
	switch {
	case value != nil || err != nil || col.Nullable || col.computed != nil || col.AutoIncrement:
		return value, err
	case col.source == nil:
	case c.strict:
		return nil, mysql.NewSQLError(mysql.ERInvalidUseOfNull, "22004", "Invalid use of NULL value")
	default:
		ctx.Warn(erDataTruncated, dataTruncated, col.Name, c.rows)
	}
	return col.target.AtRow(c.rows).Store(ctx, expression.NewLiteral(col.target.Zero(col.source != nil), col.Type))
}

const erDataTruncated, dataTruncated = 1265, "Data truncated for column '%s' at row %d"

func (c *copiedColumn) convert(ctx *sql.Context, old sql.Row) (any, error) {
	value, err := c.converted.Eval(ctx, old)
	if failure, ok := errors.AsType[*mysql.SQLError](err); ok && failure.Num == mysql.ERDataTooLong && isShortened(c.source.Type, c.Type) {
		return nil, mysql.NewSQLError(erDataTruncated, "01000", "%s", strings.Replace(failure.Message, "too long", "truncated", 1))
	} else if err != nil || !types.IsGeometry(c.Type) && c.Type.Type() != sqltypes.Vector {
		return value, err
	}
	// go-mysql-server checks these types.
	if value, _, err = c.Type.Convert(ctx, value); sql.ErrNotMatchingSRID.Is(err) {
		err = sql.ErrNotMatchingSRIDWithColName.New(c.Name, err)
	}
	return value, err
}

// isShortened reports whether a CHAR, VARCHAR, BINARY or VARBINARY changes only its length. MySQL has another error for that.
func isShortened(from, to sql.Type) bool {
	before, wasText := from.(sql.StringType)
	after, isText := to.(sql.StringType)
	return wasText && isText && from.Type() == to.Type() && before.Collation() == after.Collation() && !types.IsTextBlob(to)
}

// number returns the next number in place of NULL or 0.
func (c *rowCopier) number(ctx *sql.Context, col *copiedColumn, value any) (_ any, err error) {
	order := 0
	if value != nil {
		order, err = col.Type.Compare(ctx, value, col.Type.Zero())
	}
	if err == nil && (value == nil || order == 0 && !sql.LoadSqlMode(ctx).ModeEnabled(sql.NoAutoValueOnZero)) {
		value, err = col.target.AtRow(c.rows).StoreValue(ctx, c.lastNumber+1)
	}
	c.lastNumber = max(c.lastNumber, c.to.autoIncrementNumber(ctx, value))
	return value, err
}
