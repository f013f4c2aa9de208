package correct

import (
	"fmt"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/expression"
	"github.com/dolthub/go-mysql-server/sql/types"

	"github.com/tqdb/tqdb/internal/codec"
)

// dateOfNumber returns the text of a date written as 20240229 or 20240229103000, or any other value as it is.
func dateOfNumber(value any) any {
	n, _ := codec.Integer(value)
	if n >= 1000_01_01 && n <= 9999_12_31 {
		n *= 1e6
	}
	if n < 1000_01_01_000000 || n > 9999_12_31_235959 {
		return value
	}
	return fmt.Sprintf("%d-%02d-%02d %02d:%02d:%02d", n/1e10, n/1e8%100, n/1e6%100, n/1e4%100, n/100%100, n%100)
}

// compareWithNumericDate reads such a number as a date beside one. The stock comparison makes it NULL.
func compareWithNumericDate(ctx *sql.Context, e sql.Expression) sql.Expression {
	comparison, ok := e.(expression.Comparer)
	if !ok {
		return nil
	}
	sides := []sql.Expression{comparison.Left(), comparison.Right()}
	for i, side := range sides {
		if literal, ok := side.(*expression.Literal); ok && types.IsInteger(literal.Typ) && types.IsTime(sides[1-i].Type(ctx)) {
			if text, isDate := dateOfNumber(literal.Value()).(string); isDate {
				sides[i] = expression.NewLiteral(text, types.LongText)
				corrected, _ := e.WithChildren(ctx, sides...) // A comparison has two.
				return corrected
			}
		}
	}
	return nil
}
