package sqlexpr

import (
	"strconv"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"
	"github.com/dolthub/vitess/go/mysql"

	"github.com/tqdb/tqdb/internal/expr"
)

// Default returns the column's default, or the expression that generates it, with values as the column holds them.
func (t *Target) Default(value *sql.ColumnDefaultValue) *sql.ColumnDefaultValue {
	if value == nil {
		return nil
	}
	assigned := *value
	assigned.OutType, _ = Unmeasured(t.typ)
	literal, isLiteral := value.Expr.(*expression.Literal)
	if _, done := value.Expr.(*Assignment); done {
		return value
	} else if !isLiteral || !value.IsLiteral() {
		assigned.Expr = t.Assign(value.Expr)
		return &assigned
	}
	// A literal was checked under the sql_mode of the statement that defined it, so it is read without a session.
	// One that an earlier release accepted and that fails here is left to go-mysql-server.
	lax := Target{column: expr.Column{Type: t.column.Type}, typ: t.typ}
	if stored, err := lax.Store(nil, literal); err == nil {
		assigned.Expr = expression.NewLiteral(stored, t.typ)
	}
	return &assigned
}

// DefineDefault returns the literal that a column's definition keeps for a constant default.
// A value that does not fit is an error in every sql_mode.
func DefineDefault(ctx *sql.Context, col *sql.Column, value sql.Expression) (sql.Expression, error) {
	target := NewTarget(col, true)
	if target.isOpaque() || target.column.Type.Kind == expr.Enum && isWrittenNumber(value) {
		// A default cannot name a member by its number, which go-mysql-server checks.
		return value, nil
	}
	stored, err := target.Assign(value).Eval(ctx, nil)
	if err != nil && target.column.Type.HasDate() && !sql.LoadSqlMode(ctx).Strict() {
		// NO_ZERO_DATE and NO_ZERO_IN_DATE refuse a date only in strict mode.
		stored, err = target.Assign(value).Eval(nil, nil)
	}
	switch typ := &target.column.Type; {
	case err != nil:
		return nil, mysql.NewSQLError(mysql.ERInvalidDefault, "42000", "Invalid default value for '%s'", col.Name)
	case stored == nil || typ.Kind == expr.JSON || stored == any(types.ZeroTime) && isWrittenNumber(value):
		// These stay as they are written.
		return value, nil
	case typ.IsTemporal() || typ.Kind == expr.Enum || typ.Kind == expr.Set:
		return LiteralAsText(ctx, expression.NewLiteral(stored, SQLType(typ)))
	}
	return expression.NewLiteral(stored, col.Type), nil
}

func isWrittenNumber(e sql.Expression) bool {
	literal, ok := e.(*expression.Literal)
	if !ok {
		return false
	}
	text, isText := literal.Val.(string)
	_, err := strconv.Atoi(text)
	return isText && err == nil || types.IsNumber(literal.Typ)
}
