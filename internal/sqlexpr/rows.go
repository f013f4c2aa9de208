package sqlexpr

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/expr"
)

// partsOf returns the values of a row, or else the one expression.
func partsOf(e sql.Expression) []sql.Expression {
	if row, ok := e.(expression.Tuple); ok {
		return row
	}
	return []sql.Expression{e}
}

// appendFlat appends the values of a row, which must nest as another does.
func appendFlat(flat []sql.Expression, row, like sql.Expression) (_ []sql.Expression, err error) {
	parts, wanted := partsOf(row), partsOf(like)
	if len(parts) != len(wanted) {
		return nil, sql.ErrInvalidOperandColumns.New(len(wanted), len(parts))
	} else if len(parts) == 1 {
		return append(flat, parts[0]), nil
	}
	for i := 0; i < len(parts) && err == nil; i++ {
		flat, err = appendFlat(flat, parts[i], wanted[i])
	}
	return flat, err
}

// flatten returns the values of some rows of one shape, one row after the other.
func flatten(rows []sql.Expression) (flat []sql.Expression, err error) {
	for i := 0; i < len(rows) && err == nil; i++ {
		flat, err = appendFlat(flat, rows[i], rows[0])
	}
	return flat, err
}

// compareRows translates IN, or a comparison, of rows.
func compareRows(ctx *sql.Context, name string, rows []sql.Expression) (*expr.Expr, error) {
	flat, err := flatten(rows)
	if err != nil {
		return nil, err
	}
	width := len(flat) / len(rows)
	typed, err := translateAll(ctx, flat)
	if err != nil {
		return nil, err
	} else if name == "in" {
		typed = slices.Insert(typed, 0, expr.IntLiteral(int64(width)))
	}
	return expr.Call(Session{lasting(ctx)}, "row "+name, typed...)
}

// spellOutRows returns a comparison of two rows in terms of their values.
func spellOutRows(name string, left, right []sql.Expression) sql.Expression {
	first := stockComparisons[name](left[0], right[0])
	if len(left) == 1 {
		return first
	}
	rest := spellOutRows(name, left[1:], right[1:])
	if name == "=" || name == "<=>" {
		return expression.NewAnd(first, rest)
	}
	strictly := stockComparisons[name[:1]](left[0], right[0])
	return expression.NewOr(strictly, expression.NewAnd(expression.NewEquals(left[0], right[0]), rest))
}
