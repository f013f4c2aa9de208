package sqlexpr

import (
	"slices"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"

	"github.com/tqdb/tqdb/internal/expr"
)

// declaredColumn is an operand with the parts of its type that only its column's declaration has.
type declaredColumn struct {
	sql.Expression
	typ expr.Type
}

func (d declaredColumn) Children() []sql.Expression { return []sql.Expression{d.Expression} }

func (d declaredColumn) WithChildren(_ *sql.Context, children ...sql.Expression) (sql.Expression, error) {
	return declaredColumn{children[0], d.typ}, nil
}

// Field returns a column at some position in a row, with the parts of its type that only its declaration has.
func Field(at int, col *sql.Column) sql.Expression {
	return declaredColumn{expression.NewGetField(at, col.Type, col.Name, true), ColumnType(col)}
}

// WithDeclaredTypes returns a call that knows the ZEROFILL and the places of those of its operands for which
// typeOf has a type, or nil if there is no change. A comparison is left for the planners to read.
func WithDeclaredTypes(ctx *sql.Context, e sql.Expression, typeOf func(sql.Expression) *expr.Type) (sql.Expression, error) {
	switch e := e.(type) {
	case *Call:
		if IsComparison(e.name) || e.name == "in" || e.name == "between" {
			return nil, nil
		}
	case *Aggregate:
		if e.name != groupConcat && e.name != "sum" && e.name != "avg" {
			return nil, nil
		}
	default:
		return nil, nil
	}
	operands, changed := slices.Clone(e.Children()), false
	for i, operand := range operands {
		if typ := typeOf(operand); typ != nil {
			operands[i], changed = declaredColumn{operand, *typ}, true
		}
	}
	if !changed {
		return nil, nil
	}
	return e.WithChildren(ctx, operands...)
}

// HiddenType returns the aggregate's type if [SQLType] loses a part of it: the places of a DOUBLE, or that its
// collation yields to any other. It returns nil otherwise.
func (a *Aggregate) HiddenType() *expr.Type {
	if typ := a.exprType(); typ.Kind == expr.Double && typ.Scale != expr.Unscaled || typ.Kind == expr.Text && typ.Coercibility == expr.Ignorable {
		return typ
	}
	return nil
}
