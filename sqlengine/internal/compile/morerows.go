package compile

import (
	"errors"
	"slices"

	"github.com/cockroachdb/apd/v3"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/plan"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/sqlengine/internal/parse"
)

// addRows gives a bound INSERT, in place, the rows that were cut out of its text.
func addRows(ctx *sql.Context, root sql.Node, rows parse.Rows) error {
	var values *plan.Values
	if insert, ok := root.(*plan.InsertInto); ok {
		values, _ = insert.Source.(*plan.Values)
	}
	if values == nil || len(values.ExpressionTuples[0]) != rows.Width {
		return errors.New("internal error: the rows of a long INSERT do not fit its plan")
	}
	var text sql.Type = types.CreateLongText(ctx.GetCollation())
	literals, exprs := make([]expression.Literal, len(rows.Values)), make([]sql.Expression, len(rows.Values))
	for i, value := range rows.Values {
		literal := &literals[i]
		switch literal.Val, exprs[i] = value, literal; value.(type) {
		case int64:
			literal.Typ = types.Int64
		case *apd.Decimal:
			literal.Typ = types.InternalDecimalType
		case string:
			literal.Typ = text
		default:
			literal.Typ = types.Null
		}
	}
	values.ExpressionTuples = slices.AppendSeq(values.ExpressionTuples, slices.Chunk(exprs, rows.Width))
	return nil
}
